"""The jobs of a plain machine and their objective, as the programme's kernels read them."""

import math
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.interval import (
    INTERVAL,
    Interval,
    as_interval,
    interval_of,
    intervals_of,
    load_interval,
)
from vshape.arithmetic.rational import to_floats
from vshape.compiled.decorators import routine
from vshape.compiled.failures import CompileError
from vshape.compiled.structs import FORGIVING, Struct
from vshape.instance import Instance
from vshape.model.jobs import Job
from vshape.pricing.formulas import NumberKind, compiled_formula, own_numbers, refuse_missing_due_dates

_INTERVALS = NumberKind(interval_of, load_interval)
_ENCLOSED = np.dtype([("number", "i8"), *((name, INTERVAL) for name in Job._fields[1:])], align=True)
_NEAREST = np.dtype(
    [("charged", "i8"), ("base_time", "f8"), ("coefficient", "f8"), ("release_time", "f8")], align=True
)
_MODERATE = 2.0**60  # A product of a few such numbers fits a float.


class Costs(Struct):
    """The tables. `cost` and `slope` take a job and its end, and give their last argument if in doubt."""

    jobs: Annotated[np.ndarray, _NEAREST]
    records: Annotated[np.ndarray, _ENCLOSED]
    columns: Annotated[np.ndarray, INTERVAL]
    parameters: int  # The address of the objective's own numbers.
    start: float
    end_share: float
    step: float  # Scores that differ do so by more than this.
    ends_together: bool  # Whether all orders of the same jobs do.
    worst: bool
    convex: bool
    cost: Annotated[Callable[[int, Interval, Interval], Interval], FORGIVING]
    slope: Annotated[Callable[[int, Interval, Interval], Interval], FORGIVING]

    def __init__(self, instance: Instance) -> None:
        objective, size, step = instance.objective, len(instance), instance.score_step
        self.own_numbers = own_numbers(objective, _INTERVALS)
        super().__init__(
            jobs=np.zeros(size, _NEAREST),
            records=np.zeros(size, _ENCLOSED),
            columns=intervals_of(
                [value for row in zip(*instance.columns.values(), strict=True) for value in row]
            ),
            parameters=self.own_numbers.address,
            start=to_floats([instance.start_time])[0],
            end_share=float(objective.end_share),
            step=float(step) * 0.999 if 1e-200 < step < 1e200 else 0.0,
            ends_together=instance.commute and not instance.has_release_times,
            worst=objective.worst,
            convex=objective.convex,
        )
        self.jobs["charged"] = [objective.charges(instance, job) for job in range(size)]
        self.jobs["coefficient"], self.records["number"] = to_floats(instance.coefficients), range(size)
        self.jobs["base_time"], self.jobs["release_time"] = (
            instance.floats.base_times,
            instance.floats.release_times,
        )
        columns = instance.job_columns | {"due_date": objective.compiled_due_dates(instance)}
        for name in Job._fields[1:]:
            self.records[name] = intervals_of([number or mpq(0) for number in columns[name]])
        for name in ("cost", "slope")[: 1 + objective.convex]:
            formula = compiled_formula(objective, name, self.own_numbers, _INTERVALS, tuple(instance.columns))
            setattr(self, name, _kernel(formula))
        refuse_missing_due_dates(objective, instance)


@cache
def _kernel(formula: Any) -> Any:
    @routine
    def in_intervals(costs: Costs, job: int, end: Interval) -> Interval:
        return as_interval(formula(costs.parameters, costs.records[job], costs.columns, end))

    return in_intervals


def costs_of(instance: Instance) -> Costs | None:
    """None if the formula does not compile, or if floats cannot hold all times and costs."""
    times = [
        time for time in (instance.start_time, *instance.base_times, *instance.release_times) if time > 0
    ]
    numbers = filter(None, (*times, *instance.rates, *instance.weights, *instance.due_dates))
    if not all(1 / _MODERATE <= abs(number) <= _MODERATE for number in numbers):
        return None
    latest = math.log10(sum(times) or 1) + float(np.log10(1 + instance.floats.rates).sum())
    if not instance.objective.fits_floats(max(latest, -math.log10(min(times, default=1)))):
        return None
    try:
        return Costs(instance)
    except CompileError:
        return None
