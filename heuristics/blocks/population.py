"""A pool of good schedules that are not too much alike."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import Any

import numpy as np

from heuristics.blocks.relinking import places
from heuristics.driver.stopping import require_count
from vshape.errors import InputError
from vshape.schedule import Schedule, as_schedule


class Population:
    """At most `capacity` schedules, from the best to the worst, no two of them closer than `min_distance`.

    Parameters
    ----------
    capacity
        The most members.
    min_distance
        The least `distance` between two of them.
    """

    def __init__(self, capacity: int, min_distance: int = 1) -> None:
        require_count("capacity", capacity, 1)
        require_count("min_distance", min_distance)
        self.capacity, self.min_distance = capacity, min_distance
        self._members: list[tuple[Schedule, np.ndarray]] = []

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[Schedule]:
        return (schedule for schedule, _ in self._members)

    def __getitem__(self, rank: int) -> Schedule:
        return self._members[rank][0]

    def __repr__(self) -> str:
        return f"<Population of {len(self)}{f': best {self[0].summary()}' if self._members else ''}>"

    def add(self, schedule: Any) -> bool:
        """Admit a schedule if it beats all members near it, which then leave.

        If it is full, the worst leaves.

        Parameters
        ----------
        schedule
            A schedule or a result. Once there is a member, an order will do.

        Returns
        -------
        bool
            Whether it was admitted.
        """
        schedule = getattr(schedule, "schedule", schedule)
        if self._members:
            schedule = as_schedule(self[0].instance, schedule)
        if not isinstance(schedule, Schedule):
            raise InputError("a population's first member must be a Schedule: use Schedule(instance, order)")
        own = places(schedule.instance, schedule.array)
        others = np.array([held for _, held in self._members], int).reshape(-1, 1, own.shape[1])
        near = np.flatnonzero(np.abs(others - own).sum(axis=2).min(axis=1) < self.min_distance).tolist()
        if near and self[near[0]] <= schedule:
            return False
        self._members = [member for rank, member in enumerate(self._members) if rank not in near]
        rank = bisect_left(self._members, schedule, key=lambda member: member[0])
        self._members.insert(rank, (schedule, own[0]))
        del self._members[self.capacity :]
        return rank < self.capacity

    def select(self, rng: np.random.Generator, tournament: int = 2) -> Schedule:
        """Hold a tournament.

        Parameters
        ----------
        rng
            The source of random numbers.
        tournament
            How many members are drawn.

        Returns
        -------
        Schedule
            The best of them.
        """
        require_count("tournament", tournament, 1)
        if not self._members:
            raise InputError("the population is empty")
        return self[int(rng.random(tournament).min() * len(self))]
