"""Hold a neighbourhood's deltas, `apply` and `undo` against exact re-evaluation."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from gmpy2 import mpq

from neighborhoods.engine.engine import Observer
from neighborhoods.engine.queries import moves
from neighborhoods.engine.state import State
from neighborhoods.names import as_neighborhood
from neighborhoods.protocol import Move, Neighborhood, NeighborhoodError
from vshape.arithmetic.ball import STEP_BITS
from vshape.arithmetic.rational import decimal_string
from vshape.instance import Instance
from vshape.model.sequences import in_precedence
from vshape.model.snapshots import is_users
from vshape.pricing.certifying import OVERRUN_STEPS
from vshape.problems import problem_of
from vshape.schedule import Schedule

_ORDERS_PER_INSTANCE = 4


def check_neighborhood(
    neighborhood: Neighborhood, instances: Mapping[str, Instance] | None = None, *, seed: int = 0
) -> int:
    """Hold every move from a few random orders against exact re-evaluation.

    The first move that is wrong raises `NeighborhoodError`.

    Parameters
    ----------
    neighborhood
        The moves to check.
    instances
        Instances by name. By default, awkward ones of every kind.
    seed
        Seeds the orders and the default instances.

    Returns
    -------
    int
        The number of moves checked.
    """
    neighborhood, rng = as_neighborhood(neighborhood), np.random.default_rng(seed)
    checked = 0
    has_own_price = any(is_users(each.price) for each in neighborhood.members)
    for name, instance in (instances or dict(_awkward_instances(rng, not has_own_price))).items():
        if neighborhood.needs_v_shape and not problem_of(instance).v_shaped:
            continue
        for _ in range(_ORDERS_PER_INSTANCE):
            schedule = Schedule(instance, in_precedence(instance, rng.permutation(len(instance)).tolist()))
            state = State(schedule.folded() if neighborhood.needs_v_shape else schedule)
            state.engine.observer, state.engine.checks = _Checker(name), True
            checked += sum(1 for _ in moves(state, neighborhood))
    if not checked:
        raise NeighborhoodError(f"{neighborhood.name} offered no move on any instance")
    return checked


class _Checker(Observer):
    def __init__(self, instance_name: str) -> None:
        self._instance_name = instance_name

    def offered(self, state: State, move: Move) -> None:
        check_move(state, move, f"the instance '{self._instance_name}'")


def check_move(state: State, move: Move, instance_name: str) -> None:
    if fault := _fault(state, move):
        rates = ", ".join(decimal_string(rate, 20) for rate in state.schedule.rates[:16])
        rates += ", …" * (state.size > 16)
        raise NeighborhoodError(
            f"{move.neighborhood.name}: {fault}, for the move first={move.first}, last={move.last}, "
            f"detail={move.detail} on {instance_name}, with rates in the order {rates}"
        )


def _fault(state: State, move: Move) -> str | None:
    before, after = state.order, state.preview(move)
    if move.neighborhood.needs_v_shape:
        schedule = Schedule(state.instance, after.tolist())
        if schedule.folded() is not schedule:
            return "apply breaks the V shape"
    true, (value, error, exponent) = state.exact_delta(move), move.ball
    if exponent == OVERRUN_STEPS:
        is_right = state.engine.pricer.exact_difference(after, before) == (
            math.copysign(1, value),
            0,
            exponent,
        )
        return None if is_right else "it does not change the overrun as claimed"
    if not math.isfinite(value + error):
        return f"the claimed delta is not finite but the true delta is {decimal_string(true, 17)}"
    unit = move.scale * mpq(2) ** (STEP_BITS * exponent)
    allowed = mpq(error) * unit
    if state.instance.objective.rounds(state.instance):
        allowed += abs(state.schedule.score) / 2**200
    if abs(mpq(value) * unit - true) > allowed:
        claimed = decimal_string(mpq(value) * unit, 17)
        return (
            f"the claimed delta is {claimed} but the true delta of what "
            f"apply does is {decimal_string(true, 17)}"
        )
    if is_users(move.neighborhood.undo):
        move.neighborhood.apply(after := before.copy(), move.first, move.last, move.detail)
        move.neighborhood.undo(after, move.first, move.last, move.detail)
        return None if np.array_equal(before, after) else "undo does not restore the order"
    return None


def _awkward_instances(rng: np.random.Generator, with_shop: bool) -> Iterator[tuple[str, Instance]]:
    """A price of the user's may be meant for one machine, and is spared the shop."""

    def draw(high: int = 1000, size: int = 9) -> list[mpq]:
        return [mpq(int(value)) for value in rng.integers(1, high, size)]

    yield "plain rates", Instance([value / 100 for value in draw()])
    for size in (1, 2, 3):
        yield f"{size} jobs", Instance(draw(size=size))
    yield "repeated and zero rates", Instance([value - 1 for value in draw(4)])
    yield "equal rates", Instance([2] * 6)
    yield "equal base times and weights", Instance(draw(9), base_times=[3] * 9, weights=["0.7"] * 9)
    yield (
        "base times and weights",
        Instance([value / 999 for value in draw()], base_times=draw(), weights=draw(9)),
    )
    with_zeros = [[value - 1 for value in draw(4)] for _ in range(3)]
    yield (
        "zeros and a late start",
        Instance(with_zeros[0], base_times=with_zeros[1], weights=with_zeros[2], start_time=5),
    )
    yield "rates near 1e-9", Instance([value / 10**12 for value in draw()])
    yield "rates near 1e9", Instance([value * 10**6 for value in draw()])
    yield "mixed rates", Instance([mpq(10) ** (value - 10) for value in map(int, draw(20))])
    yield "nearly equal rates", Instance([1 + value / 10**18 for value in draw()])
    yield "totals past 1e308", Instance([value * 10**45 for value in draw()])
    if with_shop:
        jobs = Instance([value / 9999 for value in draw()], base_times=draw(), due_dates=draw())
        yield "three machines", jobs.replace(machines=3, objective="tardiness")
