"""Random instances."""

import random
from collections.abc import Callable, Iterable
from types import MappingProxyType

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.instance import MAX_JOBS, Instance

FAMILIES = MappingProxyType(
    {
        "consecutive": "rates 1 to n, shuffled",
        "integer": "whole rates from 1 to 98, repeats allowed",
        "u10": "rates uniform up to 10",
        "u1": "rates uniform up to 1",
        "u0.1": "rates uniform up to 0.1",
        "u0.01": "rates uniform up to 0.01",
        "paper": "distinct whole coefficients from 2 to 99, as in the paper; at most 98 jobs",
        "nearly-equal": "rates uniform between 1 and 1.000001",
        "general": "base times 1 to 100, weights 1 to 10, rates uniform up to 0.05",
        "general-steep": "as general, with rates uniform up to 1",
        "general-unweighted": "as general, with all weights 1",
    }
)
"""Each family's name and description."""

_STEPS = 10**6  # A uniform rate is a whole number of millionths of its range.


def generate(family: str, jobs: int, seed: int = 0) -> Instance:
    """A random instance. The same arguments give the same jobs on every machine and in every release."""
    check_family(family, jobs)
    # Python promises a stable sequence only for `random()`, so everything is drawn from that.
    draw = random.Random(f"{family} {jobs} {seed}").random

    def whole(highest: int) -> list[int]:
        return [1 + int(draw() * highest) for _ in range(jobs)]

    def uniform(top: str) -> list[mpq]:
        return [step * mpq(top) / _STEPS for step in whole(_STEPS)]

    if family in ("consecutive", "paper"):
        return Instance(_shuffled(range(1, 1 + (98 if family == "paper" else jobs)), draw)[:jobs])
    if family == "integer":
        return Instance(whole(98))
    if family == "nearly-equal":
        return Instance([1 + offset for offset in uniform("0.000001")])
    if family.startswith("general"):
        rates = uniform("1" if family == "general-steep" else "0.05")
        return Instance(
            rates, base_times=whole(100), weights=whole(1 if family == "general-unweighted" else 10)
        )
    return Instance(uniform(family.removeprefix("u")))


def check_family(family: str, jobs: int) -> None:
    if family not in FAMILIES:
        raise InputError(f"unknown family {quoted(family)}; choose from {', '.join(FAMILIES)}")
    most = 98 if family == "paper" else MAX_JOBS
    if not isinstance(jobs, int) or not 1 <= jobs <= most:
        raise InputError(f"the family {family} has 1 to {most:,} jobs, not {quoted(jobs)}")


def _shuffled(values: Iterable[int], draw: Callable[[], float]) -> list[int]:
    return sorted(values, key=lambda _: draw())
