"""Schedules with some jobs taken out, and putting each back where it costs least."""

import operator
from collections.abc import Iterable
from itertools import chain
from typing import Annotated, Any

import numpy as np

from neighborhoods.engine.move_making import copy_stretch
from neighborhoods.engine.queries import as_state
from vshape.arithmetic.ball import BALL, VAGUE, Ball, is_zero, load, store
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.structs import Integers, Struct, from_kernels
from vshape.errors import InputError, quoted
from vshape.instance import Instance
from vshape.model.dealing import deal
from vshape.model.sequences import made_lawful, plan_of, require_lawful, sequence_of
from vshape.pricing.blocks import exchange_delta, load_block
from vshape.pricing.pricer import Pricer, pricer_of
from vshape.pricing.tables import Tables
from vshape.schedule import Schedule


class _Sequence(Struct):
    tables: Tables
    order: Integers
    count: int
    leader: Integers  # The order with the new job at the best place so far, and at the place being tried.
    trial: Integers
    sensitivities: Annotated[np.ndarray, BALL]

    def __init__(self, pricer: Pricer, observer: Any) -> None:
        size = len(pricer.tables.jobs)
        super().__init__(tables=pricer.tables, sensitivities=np.empty(size + 1, BALL))
        self.order, self.leader, self.trial = np.empty((3, size), np.int64)
        self.pricer, self.observer = pricer, observer

    @from_kernels
    def trial_is_no_worse(self) -> bool:
        self.checkpoint()
        return self.pricer.compare(self.trial[: self.count + 1], self.leader[: self.count + 1]) <= 0

    @from_kernels
    def checkpoint(self) -> None:
        if self.observer:
            self.observer.checkpoint()


class PartialSchedule:
    """Some of the jobs, in order. It begins with `order`, or else with all of a schedule's or state's.

    `source` is an instance, a schedule, a state or a search. With a search, the places that are priced count
    as its evaluations, and its limits apply. On several machines, positions count as in `State.order`.
    """

    def __init__(self, source: Any, order: Iterable[int] | None = None) -> None:
        self._counters = observer = None
        if isinstance(source, Instance | Schedule):
            self.instance = source.instance if isinstance(source, Schedule) else source
            pricer, given = pricer_of(self.instance), getattr(source, "sequence", None)
        else:
            engine = as_state(source).engine
            self.instance, pricer, given = engine.instance, engine.pricer, engine.order.tolist()
            self._counters, observer = engine.counters, engine.observer
        self._sequence = _Sequence(pricer, observer)
        self._is_placed = np.zeros(len(self._sequence.order), bool)
        if order is not None or given is None:
            given = self._sequence_for([self._checked(job) for job in (() if order is None else order)])
        self._is_placed[list(given)] = True
        self._sequence.order[: len(given)], self._sequence.count = given, len(given)

    def _sequence_for(self, items: list[int]) -> list[int]:
        if len(set(items)) < len(items):
            raise InputError("a partial order must not hold a job twice")
        instance, jobs = self.instance, [item for item in items if item < len(self.instance)]
        has_separators = len(items) - len(jobs) == len(instance.machines) - 1
        plan = plan_of(instance, items) if has_separators else deal(instance, jobs)
        require_lawful(instance, plan)
        return sequence_of(instance, plan)

    def __len__(self) -> int:
        return self._sequence.count - len(self.instance.machines) + 1

    def __repr__(self) -> str:
        return f"<PartialSchedule of {len(self)} of {len(self.instance)} jobs>"

    @property
    def order(self) -> tuple[int, ...]:
        """On several machines, their jobs one machine after the other."""
        return tuple(chain(*self.plan))

    @property
    def plan(self) -> tuple[tuple[int, ...], ...]:
        return tuple(
            map(tuple, plan_of(self.instance, self._sequence.order[: self._sequence.count].tolist()))
        )

    @property
    def missing(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(~self._is_placed).tolist())

    @property
    def schedule(self) -> Schedule:
        if len(self) < len(self.instance):
            raise InputError(f"this schedule still lacks the jobs {quoted(list(self.missing))}")
        return Schedule.trusted(self.instance, self._sequence.order)

    def remove(self, job: int) -> int:
        """Take a job out, and return the position that it had."""
        if not self._is_placed[job := self._checked(job)]:
            raise InputError(f"job {job} is not in the partial schedule")
        if job >= len(self.instance):  # Methods for one machine take separators for jobs. They stay.
            return self._sequence.order.tolist().index(job)
        self._is_placed[job] = False
        return _remove(self._sequence, job)

    def best_position(self, job: int) -> int:
        """Exactly where the job gives the least objective, and of several such places the last.

        All places together take O(n) for a linear objective, and O(n²) for any other.
        """
        if self._checked(job) >= len(self.instance):
            return self.remove(job)
        job, sequence = self._absent(job), self._sequence
        if self._counters:
            self._counters.evaluations += sequence.count + 1
            if sequence.count > 1000:
                sequence.checkpoint()
        return _best_position(sequence, job)

    def insert(self, job: int, position: int | None = None) -> int:
        """Put a job in, by default at its best position. Return the position."""
        instance, order, count = self.instance, self._sequence.order, self._sequence.count
        if self._checked(job) >= len(instance):
            return self.remove(job)
        job, is_chosen = self._absent(job), position is not None
        if position is None:
            position = self.best_position(job)
        elif not 0 <= operator.index(position) <= count:
            raise InputError(f"the position must be from 0 to {count}, not {position}")
        if instance.has_precedences or instance.has_restrictions:
            plan = plan_of(instance, np.insert(order[:count], position, job).tolist())
            if is_chosen:
                require_lawful(instance, plan)
            # While the job was out, those before and after it may have passed each other.
            order[: count + 1] = sequence = sequence_of(instance, made_lawful(instance, plan))
            position = sequence.index(job)
        else:
            order[position + 1 : count + 1] = order[position:count]
        order[position], self._is_placed[job], self._sequence.count = job, True, count + 1
        return position

    def _checked(self, job: Any) -> int:
        if not (isinstance(job, int | np.integer) and 0 <= job < len(self._is_placed)):
            raise InputError(f"a job is an index from 0 to {len(self.instance) - 1}, not {quoted(job)}")
        return int(job)

    def _absent(self, job: Any) -> int:
        if self._is_placed[job := self._checked(job)]:
            raise InputError(f"job {job} is in the partial schedule already")
        return job


@routine
def _remove(sequence: _Sequence, job: int) -> int:
    order, position = sequence.order, 0
    while order[position] != job:
        position += 1
    sequence.count -= 1
    copy_stretch(order[1:], order, position, sequence.count)
    return position


@inlined
def _spell_out(sequence: _Sequence, target: Integers, job: int, position: int) -> None:
    copy_stretch(sequence.order, target, 0, position)
    copy_stretch(sequence.order, target[1:], position, sequence.count)
    target[position] = job


@routine
def _best_position(sequence: _Sequence, job: int) -> int:
    """Carry the job from the front to the back. Lemma 2's sum starts anew at each better place."""
    tables, order, count, sensitivities = (
        sequence.tables,
        sequence.order,
        sequence.count,
        sequence.sensitivities,
    )
    jobs, onward = tables.jobs, tables.end_share
    for position in range(count - 1 if tables.linear else -1, -1, -1):
        store(sensitivities[position], onward)
        onward = load(jobs[order[position]].block.load) + load(jobs[order[position]].coefficient) * onward
    own, time, best, rise = load_block(jobs[job].block), tables.start, 0, Ball(0.0, 0.0, 0)
    for position in range(count):
        passed = jobs[order[position]]
        if tables.linear:
            block = load_block(passed.block)
            if passed.kind != jobs[job].kind:
                rise = rise + exchange_delta(own, block, time, load(sensitivities[position]))
            time = block.base + load(passed.coefficient) * time
        else:
            rise = VAGUE
            if position * count > 50_000 and position % 16 == 0:
                sequence.checkpoint()
        if not (rise.error < abs(rise.value) or is_zero(rise)):
            _spell_out(sequence, sequence.leader, job, best)
            _spell_out(sequence, sequence.trial, job, position + 1)
            rise = tables.difference(sequence.trial[: count + 1], sequence.leader[: count + 1])
        if rise.value <= 0 if rise.error < abs(rise.value) or is_zero(rise) else sequence.trial_is_no_worse():
            best, rise = position + 1, Ball(0.0, 0.0, 0)
    return best
