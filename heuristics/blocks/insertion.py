"""Schedules with some jobs taken out, and what it costs to put each back or to take another out."""

import math
import operator
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np

from heuristics.blocks.linear_insertion import LinearInsertion
from neighborhoods.engine.queries import as_state
from neighborhoods.engine.replay.building import new_plan
from neighborhoods.engine.replay.plan import Plan
from neighborhoods.engine.segments import Segments, exchange, stop_of
from neighborhoods.engine.state import State
from vshape.compiled.decorators import inlined, routine
from vshape.errors import InputError, quoted
from vshape.instance import Instance
from vshape.model.list_scheduling import deal
from vshape.model.sequences import made_lawful, maintained_in, plan_of, require_lawful, sequence_of
from vshape.schedule import Schedule, nearest_lawful


class PartialSchedule:
    """Some of the jobs, in their places. Positions count as in `State.order`, less the jobs that are missing.

    Parameters
    ----------
    source
        An instance, a schedule, a state or a search. With a search, the places that are priced count as its
        evaluations, and its limits apply.
    order
        The jobs that it begins with. By default those of the source, and none for an instance.
    """

    def __init__(self, source: Any, order: Iterable[int] | None = None) -> None:
        start = Schedule(source) if isinstance(source, Instance) else source
        state = State(start) if isinstance(start, Schedule) else as_state(start)
        self.instance, self._engine, self._size = state.instance, state.engine, state.size
        given = [] if isinstance(source, Instance) else state.order.tolist()
        if order is not None or not given:
            given = self._sequence_for([self._checked(job) for job in (() if order is None else order)])
        missing = sorted(set(range(len(self.instance))).difference(given)) if len(given) < self._size else []
        self._count = len(given)
        self._items = np.array([*given, self._size, *missing])  # The missing jobs follow an end marker.
        self._is_placed = np.ones(self._size, bool)
        self._is_placed[missing] = False
        self._plan: Plan | None = None
        self._is_loaded = False
        self._linear = LinearInsertion(state.engine) if state.engine.tables.linear else None

    def _sequence_for(self, items: list[int]) -> list[int]:
        if len(set(items)) < len(items):
            raise InputError("a partial order must not hold a job twice")
        instance, jobs = self.instance, [item for item in items if item < len(self.instance)]
        is_sequence = len(items) - len(jobs) == self._size - len(instance)
        plan = plan_of(instance, items) if is_sequence else deal(instance, jobs)
        require_lawful(instance, plan)
        return self._written(plan, maintained_in(instance, items), set(jobs))

    def _written(self, plan: Any, maintained: set[int], jobs: set[int]) -> list[int]:
        sequence = sequence_of(self.instance, plan, maintained)
        return [item for item in sequence if item in jobs or item >= len(self.instance)]

    def __len__(self) -> int:
        return self._count - (self._size - len(self.instance))

    def __repr__(self) -> str:
        return f"<PartialSchedule of {len(self)} of {len(self.instance)} jobs>"

    @property
    def order(self) -> tuple[int, ...]:
        """The jobs, one machine after the other."""
        return tuple(chain(*self.plan))

    @property
    def plan(self) -> tuple[tuple[int, ...], ...]:
        """For each machine, its jobs in order."""
        return tuple(map(tuple, plan_of(self.instance, self._items[: self._count].tolist())))

    @property
    def missing(self) -> tuple[int, ...]:
        """The jobs that have been taken out."""
        return tuple(np.flatnonzero(~self._is_placed).tolist())

    @property
    def schedule(self) -> Schedule:
        """The whole schedule, once no job is missing."""
        if self._count < self._size:
            raise InputError(f"this schedule still lacks the jobs {quoted(list(self.missing))}")
        make = nearest_lawful if self.instance.has_optional_jobs else Schedule.trusted
        return make(self.instance, self._items[:-1])

    def remove(self, job: int) -> int:
        """Take a job out.

        Parameters
        ----------
        job
            Its index. A separator stays where it is.

        Returns
        -------
        int
            The position that it had.
        """
        if not self._is_placed[job := self._checked(job)]:
            raise InputError(f"job {job} is not in the partial schedule")
        items = self._items
        position = int((items == job).argmax())
        if job < len(self.instance):  # Methods for one machine take separators for jobs.
            items[position:-1], items[-1] = items[position + 1 :], job
            self._count, self._is_placed[job], self._is_loaded = self._count - 1, False, False
            if self.instance.has_maintenance:
                self._mend()
        return position

    def best_position(self, job: int) -> int:
        """Find where a missing job costs least: exactly for a linear objective, and otherwise by floats.

        Parameters
        ----------
        job
            Its index.

        Returns
        -------
        int
            The position. An optional job may be best among those left out, after the last machine.
        """
        if self._checked(job) >= len(self.instance):
            return self.remove(job)
        return max(self._best_or_none(job), 0)

    def _best_or_none(self, job: int) -> int:
        job = self._counted(job)
        if self._linear:
            return self._linear.best_position(self._items[: self._count], job)
        return _best_position(self._loaded(), self._move, job)

    def insertion_costs(self, job: int) -> np.ndarray:
        """Price every place for a missing job.

        Parameters
        ----------
        job
            Its index.

        Returns
        -------
        numpy.ndarray
            By position, what it would add to the score and to the price of any overrun, in floats. It is
            infinite where the job is not allowed, and at all but the first place among the jobs left out.
            It is NaN where times pass the range of floats.
        """
        job, costs = self._counted(job), np.full(self._count + 1, math.inf)
        _insertion_costs(self._loaded(), self._move, job, costs)
        return costs

    def removal_costs(self) -> np.ndarray:
        """Price taking each job out.

        Returns
        -------
        numpy.ndarray
            By job, what the score would fall by, in floats. It is −∞ for a job that is missing or must stay,
            and NaN where times pass the range of floats.
        """
        costs = np.full(len(self.instance), -math.inf)
        self._engine.counters.evaluations += len(self)
        _removal_costs(self._loaded(), self._move, costs)
        return costs

    def insert(self, job: int, position: int | None = None) -> int:
        """Put a missing job in.

        Parameters
        ----------
        job
            Its index.
        position
            Where. By default, its `best_position`.

        Returns
        -------
        int
            The position that it has.
        """
        instance, items, count = self.instance, self._items, self._count
        if self._checked(job) >= len(instance):
            return self.remove(job)
        job = self._absent(job)
        if position is None:
            position = self._best_or_none(job)
        elif not 0 <= operator.index(position) <= count:
            raise InputError(f"the position must be from 0 to {count}, not {position}")
        elif instance.has_unlawful_plans and not _is_lawful(self._loaded(), self._move, job, position):
            require_lawful(instance, plan_of(instance, np.insert(items[:count], position, job).tolist()))
        must_mend, position = position < 0, max(position, 0)
        source = count + int((items[count:] == job).argmax())
        items[position + 1 : source + 1], items[position] = items[position:source], job
        self._count, self._is_placed[job], self._is_loaded = count + 1, True, False
        if must_mend:  # While the job was out, those before and after it have passed each other.
            self._mend()
            position = int((items == job).argmax())
        return position

    def _mend(self) -> None:
        instance, items = self.instance, self._items[: self._count].tolist()
        plan = made_lawful(instance, plan_of(instance, items))
        self._items[: self._count] = self._written(plan, maintained_in(instance, items), set(items))

    def _loaded(self) -> Plan:
        if self._plan is None:
            self._plan, self._move = new_plan(self.instance, self._items, like=self._engine), Segments(4)
        elif not self._is_loaded:
            self._plan.load(self._items, 0, len(self._items))
        self._is_loaded = True
        return self._plan

    def _checked(self, job: Any) -> int:
        if not (isinstance(job, int | np.integer) and 0 <= job < self._size):
            raise InputError(f"a job is an index from 0 to {len(self.instance) - 1}, not {quoted(job)}")
        return int(job)

    def _absent(self, job: Any) -> int:
        if self._is_placed[job := self._checked(job)]:
            raise InputError(f"job {job} is in the partial schedule already")
        return job

    def _counted(self, job: Any) -> int:
        self._engine.counters.evaluations += self._count + 1
        if self._count > 1000:
            self._engine.checkpoint()
        return self._absent(job)


@inlined
def _places(plan: Plan) -> int:
    """How many differ: all on the machines, and the first among the jobs left out if there is such a list."""
    machines = plan.lineup.machine_count
    return plan.lineup.begins[machines] + (len(plan.heads) > machines + 1)


@inlined
def _cost_at(plan: Plan, move: Segments, job: int, position: int, cutoff: float) -> float:
    source = plan.nodes[job].position
    exchange(move, plan.lineup, position, position, source, source + 1)
    return plan.price(move, cutoff)


@routine
def _is_lawful(plan: Plan, move: Segments, job: int, position: int) -> bool:
    return _cost_at(plan, move, job, position, math.inf) < math.inf


@routine
def _best_position(plan: Plan, move: Segments, job: int) -> int:
    """It is −1 if no place is lawful. Late places are quick to run, so they set the first cutoff."""
    best, cutoff = -1, math.inf
    for position in range(_places(plan) - 1, -1, -1):
        cost = _cost_at(plan, move, job, position, cutoff)
        if cost < cutoff:
            best, cutoff = position, cost
    return best


@routine
def _insertion_costs(plan: Plan, move: Segments, job: int, costs: np.ndarray) -> None:
    for position in range(_places(plan)):
        costs[position] = _cost_at(plan, move, job, position, math.inf)


@routine
def _removal_costs(plan: Plan, move: Segments, costs: np.ndarray) -> None:
    """A job goes with the mark before it."""
    lineup, end = plan.lineup, len(plan.lineup.order)
    for position in range(stop_of(lineup, len(plan.heads) - 2)):
        job = lineup.order[position]
        if job < len(costs):
            first = position - plan.nodes[plan.nodes[job].follows].is_marked
            exchange(move, lineup, first, position + 1, end, end)
            costs[job] = -plan.price(move, math.inf)
