"""A shop in the form that kernels read. Times count in ticks, so that the given ones are whole floats."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.interval import INTERVAL, Interval
from vshape.compiled.structs import FORGIVING, Floats, Integers, Struct
from vshape.model.jobs import Job

NO_JOB = -1

JOB_INTERVALS, JOB_FLOATS = (
    np.dtype([("number", "i8"), *((name, form) for name in Job._fields[1:])], align=True)
    for form in (INTERVAL, np.dtype("f8"))
)
SHOP_JOB = np.dtype(
    [
        ("release", INTERVAL),
        ("cap", INTERVAL),
        ("least_growth", "f8"),  # This and the next bound what a unit of delay adds to its time.
        ("most_growth", "f8"),
        ("family", "i8"),
        ("allowed", "i8"),  # Where its row of `ShopTables.allows` begins.
        ("first_after", "i8"),  # This and the next are its slice of `ShopTables.after`.
        ("stop_after", "i8"),
        ("charged", "i8"),
    ],
    align=True,
)
MACHINE = np.dtype(
    [("speed", INTERVAL), ("first_free", INTERVAL), ("hours", "i8"), ("kind", "i8")], align=True
)
"""`hours` is the address of its `Hours`, or 0. Machines of one `kind` are interchangeable."""


class Hours(Struct):
    """A calendar's `WorkingTime`, in whole ticks."""

    period: float
    opens: Floats
    lengths: Floats
    worked_before: Floats
    worked_per_period: float
    era_begins: Floats
    era_lengths: Floats
    era_worked: Floats
    era_shifts: Floats
    era_offsets: Floats
    reach: float  # No number in its sums is larger than the time by more than this.


class FormulaInputs(Struct):
    """What a law or an objective reads, in intervals and in floats. See `compiled_formula`."""

    parameters: int
    jobs: Annotated[np.ndarray, JOB_INTERVALS]
    columns: Annotated[np.ndarray, INTERVAL]
    rough_parameters: int
    rough_jobs: Annotated[np.ndarray, JOB_FLOATS]
    rough_columns: Floats
    tick: Interval  # In the formula's unit of time.
    ticks_per_unit: Interval
    is_rising: bool
    is_unit_free: bool  # Whether it counts in ticks.
    formula: Annotated[Callable[[int, Interval, Interval], Interval], FORGIVING]

    def __init__(self, **fields: Any) -> None:
        super().__init__(**fields)
        self.own_numbers: tuple[Struct, ...] = ()  # The owners of the two addresses.


class ShopTables(Struct):
    """Nothing here changes once it is built. Costs are in the units of the objective's score."""

    jobs: Annotated[np.ndarray, SHOP_JOB]
    machines: Annotated[np.ndarray, MACHINE]
    allows: Annotated[np.ndarray, np.bool_]  # Rows by machine.
    after: Integers
    setups: Annotated[np.ndarray, INTERVAL]  # Rows by family, and a last one for first jobs.
    families: int
    law: FormulaInputs
    objective: FormulaInputs
    worst: bool
    peak_share: Interval  # Of the worst cost, or else of the last end in ticks.
    has_precedences: bool
    has_restrictions: bool
    has_setups: bool
    earliest: float  # No job ends before.
    reach: float  # The largest of its calendars'.
    is_moderate: bool  # No number is so small that floats lose its products.
    place_in_hours: Callable[[int, int, Interval, Interval, Interval], tuple[Interval, Interval]]

    def __init__(self, tick: mpq, **fields: Any) -> None:
        super().__init__(**fields)
        self.tick = tick
        self.calendars: list[Hours] = []
        self.formulas: dict[str, Any] = {}  # In floats, by name.
        self.failure = ""  # Why a formula does not compile.


HOURS = Hours.compiled_type()
