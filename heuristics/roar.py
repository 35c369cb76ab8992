"""Our problem, with our deltas, in the form that the algorithms of roar-net-api ask for.

Those algorithms take floats, so every objective value and increment is divided by `Problem.scale`.
docs/library.md says what that costs.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr

import neighborhoods
from heuristics.blocks.starts import start_schedule
from heuristics.driver.assembly import NeighborhoodChoice, assemble
from neighborhoods import State, moves, random_move
from vshape.construction.stepwise import FromFront, FromOutside
from vshape.errors import InputError
from vshape.files.reading import as_instance
from vshape.problems import PAPER, problem_of
from vshape.schedule import Schedule, as_schedule

__all__ = ["Problem", "Solution"]

_TINIEST = math.ulp(0.0)
_QUICK_DRAWS = 16


class Problem:
    """Hand this to `roar_net_api.algorithms`. `scale` is the size of the greedy schedule's score.

    Parameters
    ----------
    instance
        The jobs and their shop.
    neighborhood
        The moves of its local neighbourhood.
    seed
        Seeds its random moves and solutions.
    """

    def __init__(self, instance: Any, neighborhood: NeighborhoodChoice = None, *, seed: int = 0) -> None:
        self.instance = as_instance(instance)
        self._neighborhood = assemble("hill-climbing", neighborhood, {}, self.instance).neighborhood
        self._rng = np.random.default_rng(seed)
        self._greedy = start_schedule(self.instance)
        self.scale = abs(self._greedy.score) or gmpy2.mpq(1)
        self._rough_scale = mpfr(self.scale, 53)

    def solution(self, schedule: Schedule) -> Solution:
        """Wrap a schedule for the package's algorithms.

        Parameters
        ----------
        schedule
            A schedule or an order. It is folded into a V if the neighbourhood needs one.

        Returns
        -------
        Solution
            Its `schedule` converts back.
        """
        schedule = as_schedule(self.instance, schedule)
        return Solution(self, (), State(schedule.folded() if self._neighborhood.needs_v_shape else schedule))

    def empty_solution(self) -> Solution:
        return self._partial(())

    def heuristic_solution(self) -> Solution:
        return self.solution(self._greedy)

    def random_solution(self) -> Solution:
        return self.solution(start_schedule(self.instance, "random", self._rng))

    def local_neighbourhood(self) -> _LocalMoves:
        return _LocalMoves(self)

    def construction_neighbourhood(self) -> _ConstructionMoves:
        return _ConstructionMoves()

    @cached_property
    def _builder(self) -> FromOutside | FromFront:
        return (FromOutside if problem_of(self.instance) is PAPER else FromFront)(self.instance)

    def _partial(self, choices: tuple[int, ...]) -> Solution:
        schedule = self._builder.schedule(choices)
        return Solution(self, choices, None) if schedule is None else self.solution(schedule)

    def _scaled(self, value: mpfr) -> float:
        """A float that keeps the value's sign, however small it is."""
        scaled = float(gmpy2.context().div(value, self._rough_scale))
        return scaled if scaled or not value else _TINIEST * gmpy2.sign(value)


@dataclass
class Solution:
    """A complete schedule, or the first choices of a construction."""

    _problem: Problem = field(repr=False)
    _choices: tuple[int, ...]
    _state: State | None

    @property
    def schedule(self) -> Schedule:
        return self._complete().schedule

    def copy_solution(self) -> Solution:
        return Solution(self._problem, self._choices, self._state and self._state.copy())

    def objective_value(self) -> float | None:
        return None if self._state is None else self._problem._scaled(self._state.rough_total)

    def lower_bound(self) -> float | None:
        if self._state is not None:
            return self.objective_value()
        return self._problem._scaled(self._problem._builder.bound(self._choices))

    def _complete(self) -> State:
        if self._state is None:
            raise InputError("this solution is still under construction")
        return self._state


@dataclass(frozen=True)
class _LocalMove:
    move: neighborhoods.Move

    def objective_value_increment(self, solution: Solution) -> float:
        return solution._problem._scaled(self.move.delta)

    def apply_move(self, solution: Solution) -> Solution:
        solution._complete().apply(self.move)
        return solution


@dataclass(frozen=True)
class _LocalMoves:
    problem: Problem

    def moves(self, solution: Solution) -> Iterator[_LocalMove]:
        return map(_LocalMove, moves(solution._complete(), self.problem._neighborhood))

    def random_move(self, solution: Solution) -> _LocalMove | None:
        move = random_move(solution._complete(), self.problem._neighborhood, self.problem._rng)
        return None if move is None else _LocalMove(move)

    def random_moves_without_replacement(self, solution: Solution) -> Iterator[_LocalMove]:
        """A few single draws, which is all that most callers take, and then the rest row by row."""
        state, rng, seen = solution._complete(), self.problem._rng, set()
        for _ in range(_QUICK_DRAWS):
            if (drawn := self.random_move(solution)) is None:
                return
            if (key := _key(drawn.move)) not in seen:
                seen.add(key)
                yield drawn
        for row in rng.permutation(state.size).tolist():
            listed = list(moves(state, self.problem._neighborhood, rows=range(row, row + 1)))
            yield from (
                _LocalMove(listed[k]) for k in rng.permutation(len(listed)) if _key(listed[k]) not in seen
            )


def _key(move: neighborhoods.Move) -> tuple[object, ...]:
    return id(move.neighborhood), move.first, move.last, move.detail


@dataclass(frozen=True)
class _Choice:
    choice: int

    def lower_bound_increment(self, solution: Solution) -> float:
        problem, made = solution._problem, solution._choices
        rise = gmpy2.context().sub(problem._builder.bound((*made, self.choice)), problem._builder.bound(made))
        return problem._scaled(rise)

    def apply_move(self, solution: Solution) -> Solution:
        grown = solution._problem._partial((*solution._choices, self.choice))
        solution._choices, solution._state = grown._choices, grown._state
        return solution


class _ConstructionMoves:
    def moves(self, solution: Solution) -> Iterator[_Choice]:
        return map(_Choice, () if solution._state else solution._problem._builder.options(solution._choices))
