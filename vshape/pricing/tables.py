"""An instance in the form that kernels read."""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.ball import BALL, Ball, enclose, enclose_all
from vshape.arithmetic.rational import to_floats
from vshape.compiled.structs import FORGIVING, Floats, Integers, Struct
from vshape.instance import Instance
from vshape.model.jobs import Job
from vshape.pricing.blocks import BLOCK
from vshape.pricing.replay.timetable import Timetable
from vshape.problems import problem_of

JOB = np.dtype(
    [
        ("kind", "i8"),  # Shared by identical jobs. Where optima are V-shaped, it rises with the rate.
        ("block", BLOCK),
        ("coefficient", BALL),
        ("offset", BALL),  # The rate less the smallest rate: close rates keep their difference.
    ],
    align=True,
)
_NUMBERS = (*Job._fields[1:], "coefficient")
TERMS, ROUGH = (
    np.dtype(
        [("number", "i8"), ("kind", "i8"), ("charged", "i8"), *((name, form) for name in _NUMBERS)],
        align=True,
    )
    for form in (BALL, np.dtype("f8"))
)
"""A job as an objective's formula needs it, in balls and in plain floats."""


class Tables(Struct):
    """A ball times `scale` is in the user's units. Nothing here changes once it is built."""

    jobs: Annotated[np.ndarray, JOB]
    terms: Annotated[np.ndarray, TERMS]  # This and `rough` are only there if the problem is not linear.
    rough: Annotated[np.ndarray, ROUGH]
    columns: Annotated[np.ndarray, BALL]  # The further ones, job by job.
    rough_columns: Floats
    timetable: Timetable  # If it `replays`. Each pricer has its own.
    start: Ball
    end_share: Ball
    step: float  # Scores that differ do so by more than this.
    linear: bool
    replays: bool  # The model is not affine, so that the fields from `rescaled` to `slope` do not apply.
    rescaled: bool  # Unit jobs, with base time 1 and weight 1.
    symmetric: bool  # Mirroring all jobs but the first keeps the score.
    moderate: bool  # Every number is 0 or within 2^±60, so that a product of a few fits a plain float.
    screens: bool  # Plain floats can bound the objective.
    commute: bool
    waits: bool
    worst: bool
    convex: bool
    rising: bool
    parameters: int  # The addresses of the objective's own numbers.
    rough_parameters: int
    difference: Callable[[Integers, Integers], Ball]  # Between two orders of the same jobs.
    cost: Annotated[Callable[[int, Ball, Ball], Ball], FORGIVING]
    slope: Annotated[Callable[[int, Ball, Ball], Ball], FORGIVING]

    def __init__(self, instance: Instance, *, linear: bool) -> None:
        objective, problem = instance.objective, problem_of(instance)
        rescaled = bool(linear and problem.v_shaped and objective.total_share)
        self.scale = instance.unit_scale * objective.total_share if rescaled else mpq(1)
        self.formulas: Any = None  # What follows is filled in by `pricer.tables_of`.
        self.pricing: Any = None
        self.shop: Any = None
        self.own_numbers: Any = None
        self.failure = ""  # Why a formula does not compile.
        step = instance.derived(objective.score_step)
        super().__init__(
            start=enclose(instance.start_time),
            end_share=enclose(objective.end_share * (instance.base_times[0] if rescaled else 1) / self.scale),
            step=float(step) * 0.999 if 1e-200 < step < 1e200 else 0.0,
            linear=linear,
            replays=problem.replays,
            rescaled=rescaled,
            symmetric=rescaled and not objective.end_share,
            commute=instance.commute,
            waits=instance.has_release_times,
            worst=objective.worst,
        )
        self.jobs = _job_table(instance, rescaled, _kinds(instance, problem.v_shaped))
        if problem.replays:
            self.jobs = np.append(self.jobs, np.zeros(len(instance.machines) - 1, JOB))
            self.jobs["kind"][len(instance) :] = len(instance)  # Separators are all alike.
            return
        block = self.jobs["block"]
        self.moderate = _are_moderate(
            block["rate"], block["base"], block["load"], np.array([tuple(self.start)], BALL)
        )
        if not linear:
            self._add_terms(instance)

    @property
    def compiles(self) -> bool:
        return not self.failure

    def _add_terms(self, instance: Instance) -> None:
        objective, floats, size = instance.objective, instance.floats, len(instance)
        dues = [due or mpq(0) for due in objective.compiled_due_dates(instance)]
        terms, rough = np.zeros(size, TERMS), np.zeros(size, ROUGH)
        terms["rate"], terms["base_time"] = self.jobs["block"]["rate"], self.jobs["block"]["base"]
        terms["coefficient"], terms["due_date"] = self.jobs["coefficient"], enclose_all(dues)
        terms["weight"] = enclose_all(instance.weights, floats.weights)
        terms["release_time"] = enclose_all(instance.release_times, floats.release_times)
        for table in (terms, rough):
            table["number"], table["kind"] = np.arange(size), self.jobs["kind"]
            table["charged"] = [objective.charges(instance, job) for job in range(size)]
        for name in _NUMBERS:
            rough[name] = terms[name]["value"]
        self.terms, self.rough = terms, rough
        self.rising = objective.is_rising(instance)
        self.convex = objective.convex and (self.rising or not self.waits)
        self.screens = (
            self.moderate
            and _are_moderate(terms["weight"], terms["release_time"], terms["due_date"])
            and objective.fits_floats(_decades(instance))
        )


def _job_table(instance: Instance, rescaled: bool, kinds: Any) -> np.ndarray:
    jobs = np.zeros(len(instance), JOB)
    block, rates, floats = jobs["block"], instance.rates, instance.floats
    jobs["kind"], jobs["coefficient"] = kinds, enclose_all(instance.coefficients)
    block["rate"] = enclose_all(rates, floats.rates)
    if rescaled:
        smallest = rates[instance.by_rate[-1]]
        block["base"] = block["cost"] = enclose_all([mpq(1)])
        block["load"], jobs["offset"] = jobs["coefficient"], enclose_all([rate - smallest for rate in rates])
        return jobs
    share = instance.objective.total_share
    weights = instance.weights if share in (None, 1) else [share * weight for weight in instance.weights]
    balls = enclose_all(weights, floats.weights if weights is instance.weights else None)
    block["base"] = enclose_all(instance.base_times, floats.base_times)
    block["load"], block["cost"] = _products(jobs["coefficient"], balls), _products(block["base"], balls)
    return jobs


def _products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of balls that are each within one rounding of a number that is not negative."""
    balls, values = np.zeros(len(first), BALL), first["value"] * second["value"]
    steps = (values > 2.0**128).astype(int) - ((values < 2.0**-128) & (values > 0))
    exact = (
        (first["error"] == 0)
        & (second["error"] == 0)
        & (values < 2.0**53)
        & ((first["value"] % 1 + second["value"] % 1) == 0)
    )
    balls["value"] = np.ldexp(values, -256 * steps)
    balls["error"] = np.where(exact, 0.0, balls["value"] * 2.0**-51)
    balls["exponent"] = np.where(values > 0, first["exponent"] + second["exponent"] + steps, 0)
    return balls


def _kinds(instance: Instance, by_rate: bool) -> Any:
    if by_rate:
        rates, rising, kinds = instance.rates, instance.by_rate[::-1], np.zeros(len(instance), int)
        kinds[list(rising)] = np.cumsum(
            [rates[job] != rates[rising[max(rank - 1, 0)]] for rank, job in enumerate(rising)]
        )
        return kinds
    return instance.derived(identical_jobs)


def identical_jobs(instance: Instance) -> list[int]:
    """For each job, the first job that the objective and the model cannot tell from it."""
    objective, law, size = instance.objective, instance.duration, len(instance)
    if objective.may_read("number") or law.may_read("number"):
        return list(range(size))
    count = 4 if instance.is_built_in and not objective.needs_due_dates else 5
    columns: tuple[Any, ...] = (
        instance.rates,
        instance.base_times,
        instance.weights,
        instance.release_times,
        instance.due_dates,
    )[:count]
    firsts: dict[Any, int] = {}
    kinds = [
        firsts.setdefault(job, number)
        for number, job in enumerate(
            zip(*(column.tolist() for column in instance.floats[:count]), strict=True)
        )
    ]
    firsts.clear()
    columns += (*instance.columns.values(), instance.max_times, instance.allowed_machines, instance.after)
    columns += (list(map(tuple, instance.followers)),) if instance.has_precedences else ()
    columns += (instance.setups.families,) if instance.setups else ()
    for job in np.flatnonzero(np.bincount(kinds)[kinds] > 1).tolist():  # Only equal floats can be equal.
        kinds[job] = firsts.setdefault(tuple(column[job] for column in columns), job)
    return kinds


def _are_moderate(*columns: np.ndarray) -> bool:
    balls = np.concatenate(columns)
    balls = balls[balls["value"] != 0]
    return not balls["exponent"].any() and bool((np.abs(np.log2(np.abs(balls["value"]))) <= 60).all())


def _decades(instance: Instance) -> float:
    """How far from 1 a positive time can lie, in powers of ten."""
    floats = instance.floats
    times = np.concatenate([floats.base_times, floats.release_times, to_floats([instance.start_time])])
    if not (times := times[times > 0]).size:
        return 0.0
    return max(math.log10(times.sum()) + float(np.log10(1 + floats.rates).sum()), -math.log10(times.min()))
