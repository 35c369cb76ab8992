"""An instance's jobs as the affine maps that Lemma 2 works on, in the form that kernels read."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.ball import BALL, Ball, enclose, enclose_all
from vshape.compiled.structs import Integers, Struct
from vshape.instance import Instance
from vshape.model.kinds import identical_jobs
from vshape.pricing.blocks import BLOCK
from vshape.pricing.certifying import Timetable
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


class Tables(Struct):
    """A ball times `scale` is in the user's units. Nothing here changes once it is built."""

    jobs: Annotated[np.ndarray, JOB]  # By item of a sequence. Those that are no jobs have only a kind.
    timetable: Timetable  # Unless the problem is linear. Each pricer has its own.
    start: Ball
    end_share: Ball
    linear: bool  # Whether Lemma 2's formulae are the true prices.
    rescaled: bool  # Unit jobs, with base time 1 and weight 1.
    symmetric: bool  # Mirroring all jobs but the first keeps the score.
    moderate: bool  # Every number is 0 or within 2^±60, so that a product of a few fits a plain float.
    difference: Callable[[Integers, Integers], Ball]  # Between two sequences.

    def __init__(self, instance: Instance) -> None:
        objective, problem = instance.objective, problem_of(instance)
        rescaled = bool(problem.linear and problem.v_shaped and objective.total_share)
        self.scale = instance.unit_scale * objective.total_share if rescaled else mpq(1)
        super().__init__(
            start=enclose(instance.start_time),
            end_share=enclose(objective.end_share * (instance.base_times[0] if rescaled else 1) / self.scale),
            linear=problem.linear,
            rescaled=rescaled,
            symmetric=rescaled and not objective.end_share,
        )
        others = np.zeros(instance.sequence_size - len(instance), JOB)
        others["kind"] = len(instance) + (np.arange(len(others)) >= instance.separators)
        self.jobs = np.append(_job_table(instance, rescaled, _kinds(instance, problem.v_shaped)), others)
        block, start = self.jobs["block"], np.array([tuple(self.start)], BALL)
        self.moderate = _are_moderate(block["rate"], block["base"], block["load"], start)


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


def _are_moderate(*columns: np.ndarray) -> bool:
    balls = np.concatenate(columns)
    balls = balls[balls["value"] != 0]
    return not balls["exponent"].any() and bool((np.abs(np.log2(np.abs(balls["value"]))) <= 60).all())
