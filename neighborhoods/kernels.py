"""What a compiled neighbourhood is written with. docs/library.md has an example."""

from neighborhoods.profile import job_at, job_count, kind_at, sensitivity, start_time
from neighborhoods.sheet import offer
from vshape.arithmetic.ball import Ball
from vshape.arithmetic.compiling import kernel
from vshape.blocks import Block, empty_block, exchange_delta, join, replacement_delta

__all__ = [
    "Ball",
    "Block",
    "empty_block",
    "exchange_delta",
    "job_at",
    "job_count",
    "join",
    "kernel",
    "kind_at",
    "offer",
    "replacement_delta",
    "sensitivity",
    "start_time",
]
