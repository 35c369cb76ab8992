"""How long a job takes. A new law is one file here, and one line in the table."""

from typing import Any

from vshape.durations.linear import Linear
from vshape.durations.protocol import Duration
from vshape.durations.step import Step
from vshape.durations.wear import SinceMaintenance, Wear
from vshape.plugins import Catalogue

__all__ = ["DURATIONS", "Duration", "Linear", "SinceMaintenance", "Wear", "find_duration"]

DURATIONS = Catalogue("duration law", "vshape.durations", {"linear": Linear, "step": Step, "wear": Wear})


def find_duration(choice: Any) -> Duration:
    """The law for a name, a `file.py:Name`, a class or an object."""
    return DURATIONS.build(choice, Duration)
