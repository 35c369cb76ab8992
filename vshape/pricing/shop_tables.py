"""A shop in the form that kernels read. Times count in ticks, so that the given ones are whole floats.

One machine is a shop of one. The same tables exist in floats, for searching, and in intervals, for
certifying.
"""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeAlias, get_args

import numpy as np

from vshape.arithmetic.interval import INTERVAL, Interval
from vshape.compiled.structs import FORGIVING, Floats, Integers, Struct
from vshape.model.jobs import Job

NO_JOB = -1
NEVER = 1e300  # A limit that no job has. Infinity would give intervals no number.

JOB_ROW = np.dtype(
    [
        ("release", "f8"),
        ("least_time", "f8"),  # For a job that has started, this and its cap are what remains of it.
        ("cap", "f8"),
        ("weight", "f8"),
        ("is_charged", "i8"),  # Whether the objective gives it a cost.
        ("has_started", "i8"),
        ("allowed", "i8"),  # Where its row of `allows` begins.
        (
            "kept_after",
            "i8",
        ),  # The job that it must follow, or NO_JOB to come first, or itself if it is free.
        ("first_after", "i8"),  # This and the next are its slice of `after`.
        ("stop_after", "i8"),
        ("latest_start", "f8"),
        ("latest_end", "f8"),
        ("max_pause", "i8"),  # Negative if it has none.
        ("is_optional", "i8"),
        ("skip_cost", "f8"),
        ("previous_machine", "i8"),  # Negative for a job that the previous plan lacked.
        ("postponed_from", "f8"),
    ],
    align=True,
)
MACHINE_ROW = np.dtype(
    [
        ("kind", "i8"),  # Machines of one kind are interchangeable.
        ("speed", "f8"),
        ("hours", "i8"),  # The address of its `Hours`, or 0.
        ("law_rows", "i8"),  # Where its jobs begin in `law_jobs`.
        ("places", "i8"),  # Where its jobs begin in `places`.
        ("home", "i8"),  # Its place before its first job. Negative if it is nowhere.
        ("setups", "i8"),  # Where its table begins in `setups`.
        ("side", "i8"),  # The length of that table's rows, or 0 if it travels between points.
        ("pace", "f8"),  # The time for a metre.
        ("first_free", "f8"),
        ("is_maintained", "i8"),
        ("maintenance_time", "f8"),
    ],
    align=True,
)
FORMULA_ROW = np.dtype([("number", "i8"), *((name, "f8") for name in Job._fields[1:])], align=True)

Outcome: TypeAlias = tuple[float, float, float, float, float, float, float]
"""A job's start, work and end, the wear after it, and its parts in the value, the overrun and the peak."""

Enclosure: TypeAlias = tuple[Interval, Interval, Interval, Interval, Interval, Interval, Interval]


class ShopTables(Struct):
    """Nothing here changes once it is built. Costs are in the units of the objective's score.

    The **peak** is the maximum that counts in some objectives: the worst cost, or else the last end.
    """

    job_count: int
    machine_count: int
    first_mark: int  # The items of a sequence from `job_count` up to this are separators.
    jobs: Annotated[np.ndarray, JOB_ROW]
    machines: Annotated[np.ndarray, MACHINE_ROW]
    allows: Annotated[np.ndarray, np.bool_]  # Rows by machine.
    after: Integers
    places: Integers  # A job's row and column in a table of setups, or its point.
    points: Integers  # Three coordinates each, in metres.
    setups: Floats
    law_parameters: int  # This and the next five are what `compiled_formula` reads.
    law_jobs: Annotated[np.ndarray, FORMULA_ROW]
    law_columns: Floats
    cost_parameters: int
    cost_jobs: Annotated[np.ndarray, FORMULA_ROW]
    cost_columns: Floats
    tick: float
    ticks_per_unit: float
    peak_share: float
    setup_cost: float
    change_cost: float
    worst: bool
    has_peak: bool
    has_setups: bool
    has_hours: bool
    has_precedences: bool
    has_restrictions: bool
    has_limits: bool
    has_changes: bool
    wears: bool
    time: Callable[[int, int, float, float], float]  # Of a machine, a job, its start and the wear.
    worn: Callable[[int, int, float, float], float]  # Of a machine, a job, the wear and its work.
    cost: Callable[[int, float], float]  # Of a job and its end.
    slope: Callable[[int, float], float]
    advance: Callable[[int, int, int, float, float, float, bool], Outcome]  # See `advance_with`.

    def __init__(self, **fields: Any) -> None:
        super().__init__(**fields)
        self.owned: list[Any] = []  # Whatever it holds the bare address of.
        self.inlined_advance: Any = None
        self.failure = ""  # Why the search is slow, if it is.


class IntervalTables(ShopTables):
    """Each float is an interval here. A routine whose comparisons stay open returns its last argument."""

    time: Annotated[Callable[[int, int, Interval, Interval, Interval], Interval], FORGIVING]  # type: ignore[assignment]
    worn: Annotated[Callable[[int, int, Interval, Interval, Interval], Interval], FORGIVING]  # type: ignore[assignment]
    cost: Annotated[Callable[[int, Interval, Interval], Interval], FORGIVING]  # type: ignore[assignment]
    advance: Annotated[  # type: ignore[assignment]
        Callable[[int, int, int, Interval, Interval, Interval, bool, Enclosure], Enclosure], FORGIVING
    ]


def with_intervals(dtype: np.dtype) -> np.dtype:
    """The same type of item, with an interval for each float."""
    if dtype.names:
        return np.dtype([(name, with_intervals(dtype[name])) for name in dtype.names], align=True)
    return INTERVAL if dtype == np.float64 else dtype


def _enclosing(annotation: Any) -> Any:
    if get_args(annotation)[:1] == (np.ndarray,):
        return Annotated[np.ndarray, with_intervals(np.dtype(get_args(annotation)[1]))]
    return Interval if annotation is float else annotation


IntervalTables.lay_out(
    {name: _enclosing(annotation) for name, annotation in inspect.get_annotations(ShopTables).items()}
    | inspect.get_annotations(IntervalTables)
)
