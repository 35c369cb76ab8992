"""The Python side of the search data: building it, and doing for its kernels what they cannot."""

from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np
from gmpy2 import mpq

from neighborhoods.engine import move_making, scans, sheet
from neighborhoods.engine.binding import Bindings
from neighborhoods.engine.linear import pricing, profile
from neighborhoods.engine.linear.shift_bounds import WORKSPACE
from neighborhoods.engine.replay.building import new_lineup
from neighborhoods.engine.rng import Rng
from neighborhoods.engine.search_data import (
    ENTRY,
    NOTHING,
    POSITION,
    RUN,
    V_LAYER,
    BoundNeighborhood,
    Counters,
    CurrentMove,
    Member,
    Scratch,
    SearchData,
    Sheet,
)
from neighborhoods.engine.segments import Segments, write_move
from neighborhoods.protocol import Move, Neighborhood, NeighborhoodError
from vshape.arithmetic.ball import BALL, VAGUE, ZERO, Ball, enclose
from vshape.compiled.decorators import routine
from vshape.compiled.structs import own_copy
from vshape.errors import InputError
from vshape.instance import Instance
from vshape.pricing.pricer import Pricer, tables_of

_FIRST_ENTRIES = 64


class Observer:
    """What a state tells the search that drives it. By default nothing listens."""

    def step(self) -> bool:
        """Begin an iteration, unless it is time to stop."""
        return True

    def checkpoint(self) -> None:
        """Called now and then during long work, which it may end by raising."""

    def improved(self, engine: "Engine", gain: Ball, when: tuple[int, int] | None = None) -> None:
        """Called when a state's best score has fallen by `gain`: now, or at that iteration and evaluation."""

    def offered(self, state: Any, move: Move) -> None:
        """Called, if the engine `checks`, with each move as it was priced, before anything relies on it."""


class Engine(SearchData):
    """One state's search data, as it is for a linear problem. `ReplayEngine` adds what the others need.

    `owner` gives the `State` that users' neighbourhoods are shown.
    """

    pricer: Pricer
    bindings: Bindings

    def __init__(self, instance: Instance) -> None:
        """A blank from which `started` makes engines. It is never used itself."""
        tables, size = tables_of(instance), instance.sequence_size
        super().__init__(tables=tables, size=size, lineup=new_lineup(instance), profile_age=-1, is_exact=True)
        self.profile, self.best = np.zeros(size + 1, POSITION), np.arange(size)
        self.profile["time"][0], self.profile["sensitivity"][size] = (
            tuple(tables.start),
            tuple(tables.end_share),
        )
        if tables.linear:
            mean, share = self.profile["job"]["block"][size], instance.objective.total_share
            for field, column, factor in (
                ("base", instance.base_times, 1),
                ("load", instance.weights, share or 0),
            ):
                mean[field] = tuple(enclose(mpq(1) if tables.rescaled else factor * sum(column) / size))
            self.refresh, self.adopt = profile.refresh, pricing.adopt
        self.instance, self.observer = instance, Observer()
        self.owner: Callable[[], Any] = type(None)
        self.generator: Any = None
        self.has_room = self.can_draw = self.is_listing = False
        self.best_changes = 0  # It also counts the ties that a lower total has broken.
        self._version, self._version_age = object(), 0
        self._in_use: list[BoundNeighborhood] = []

    def twin(self, owner: Callable[[], Any]) -> "Engine":
        """An engine at the same order, with its own arrays. It shares the clock and the observer."""
        twin = own_copy(self, "profile")
        twin.lineup, twin.best = copy(self.lineup), self.best.copy()
        twin.lineup.order = self.lineup.order.copy()
        twin.order, twin.candidate = twin.lineup.order[:-1], np.empty(self.size, np.int64)
        twin.owner, twin.evaluations, twin.is_exact = owner, 0, True
        twin.has_room = twin.is_listing = False
        return twin

    def started(self, owner: Callable[[], Any], order: np.ndarray) -> "Engine":
        engine = self.twin(owner)
        engine.counters, engine.pricer, engine.version = Counters(), Pricer(self.instance), object()
        engine.tables, engine.bindings = engine.pricer.tables, Bindings(self.instance)
        engine.best[:] = order
        engine.begin_at(order)
        return engine

    def begin_at(self, order: np.ndarray) -> None:
        self.order[:] = order
        self.refresh(0, self.size - 1)

    def bound(self, neighborhood: Neighborhood) -> BoundNeighborhood:
        """The neighbourhood in the form that kernels call, once there is room for them to work in."""
        self.make_room()
        moves = self.bindings.of(neighborhood)
        if moves not in self._in_use:  # The sheet holds bare addresses, so their owners must outlive it.
            self._in_use = [*self._in_use[-7:], moves]
            self.sheet.keeps = self.sheet.keeps if self.is_listing else NOTHING
        return moves

    def make_room(self) -> None:
        """Give it a sheet, a move and scratch arrays of its own. Many copies never price a move."""
        if self.has_room:
            return
        self.sheet, self.move = Sheet(entries=np.empty(_FIRST_ENTRIES, ENTRY)), CurrentMove()
        self.segments, self.has_room = Segments(self.size), True
        self.scratch = Scratch(
            layers=np.empty(self.size, V_LAYER), runs=np.zeros(pricing.RUNS, RUN), gains=np.empty(0)
        )
        self.receive, self.scan, self.find_best = sheet.receive, scans.scan, scans.find_best
        self.certify, self.settle, self.apply = move_making.certify, move_making.settle, move_making.apply
        if self.tables.linear:
            self.price_linearly = pricing.price
            self.scratch.bounds, self.scratch.workspace = np.empty(2 * self.size, BALL), np.empty(WORKSPACE)

    def use_rng(self, rng: Any, *, to_draw: bool = True) -> None:
        if self.generator is not rng or rng is None:
            self.generator, self.rng = rng, Rng(rng)
        if to_draw and not self.can_draw:
            self.draw, self.can_draw = scans.draw, True

    def whole_profile(self) -> np.ndarray:
        return self.profile

    @property
    def version(self) -> object:
        """A token for the present order."""
        if self._version_age != self.changes:
            self.version = object()
        return self._version

    @version.setter
    def version(self, token: object) -> None:
        self._version, self._version_age = token, self.changes

    # Changing the order from Python, and keeping the best.

    def change(self, first: int, stop: int, delta: Ball) -> bool:
        """Take over a stretch of the candidate, at a cost of `delta`. Say exactly if that is a new best."""
        self.latest = delta
        return self.adopt(first, stop)

    def go_to(self, order: np.ndarray) -> bool:
        """Continue from another order, and say exactly whether it is a new best."""
        self.candidate[:], self.excess = order, self.pricer.difference(order, self.best, sharp=False)
        improved = self.change(0, self.size, ZERO)
        self.latest = VAGUE
        return improved

    def restore_best(self) -> None:
        self.candidate[:], self.excess = self.best, ZERO
        self.change(0, self.size, ZERO)
        self.latest = VAGUE

    def return_to(self, order: np.ndarray) -> None:
        """Go back to an order that has been searched before."""
        self.go_to(order)

    def consider(self, order: np.ndarray) -> bool:
        """Keep an order if it is a new best, and say so."""
        change = self.pricer.difference(order, self.best, sharp=False)
        if change.value < 0:
            self.best[:], self.excess = order, self.excess - change
            self.improvements += 1
            self.observer.improved(self, -change)
        return change.value < 0

    def publish(self) -> None:
        """Make sure that `best` is up to date."""

    # The current move.

    def current_move(self, member: Member) -> Move:
        move, scale = self.move, self.tables.scale
        numbers = move.first, move.last, move.detail, move.size, move.delta
        return Move(member.neighborhood, *numbers, scale, member, self.version)

    def hold(self, member: Member, first: int, last: int, detail: int, delta: Ball) -> None:
        """Make this the current move."""
        self.make_room()
        move = self.move
        move.member, move.first, move.last, move.detail, move.delta = member, first, last, detail, delta
        _describe_current(self)

    def write(self, move: Move) -> tuple[int, int]:
        """Put the stretch that a move changes into the candidate, and say where it begins and stops."""
        self.hold(move.member, move.first, move.last, move.detail, move.ball)
        self.move.size = move.size
        return _write_current(self)

    # What kernels ask for.

    def step(self) -> bool:
        self.counters.work = 0
        self.publish()
        return self.observer.step()

    def checkpoint(self) -> None:
        self.counters.work = 0
        self.publish()
        self.observer.checkpoint()

    def improved(self) -> None:
        self.observer.improved(self, self.answer)

    def compare_exactly(self, with_best: int) -> None:
        if not with_best:
            self.checkpoint()
        pair = (self.order, self.best) if with_best else (self.candidate, self.order)
        self.answer = self.pricer.exact_difference(*pair)

    def list_in_python(self, member: Member, start: int, stop: int) -> None:
        self.is_listing = True
        try:
            member.neighborhood.price(self.owner(), range(start, stop))
        finally:
            self.is_listing = False

    def describe_in_python(self, member: Member, first: int, last: int, detail: int) -> float:
        after = self.order.copy()
        member.neighborhood.apply(after, first, last, detail)
        stretch, by_item = after[first : last + 1], np.argsort(self.order[first : last + 1])
        sources = np.empty_like(by_item)
        sources[np.argsort(stretch)] = first + by_item
        after[first : last + 1] -= self.order[sources]
        after[:first] -= self.order[:first]
        after[last + 1 :] -= self.order[last + 1 :]
        if after.any():
            raise NeighborhoodError(
                f"{member.neighborhood.name}: apply loses or repeats a job, or changes positions outside "
                f"first to last, for the move first={first}, last={last}, detail={detail}"
            )
        begins = np.flatnonzero(np.diff(sources, prepend=-2) != 1)
        ranges = self.segments.ranges[: 2 * len(begins)]
        ranges[::2], ranges[1::2] = sources[begins], sources[begins] + np.diff(begins, append=len(sources))
        return float(len(ranges))

    def check(self, member: Member) -> None:
        self.checkpoint()
        self.observer.offered(self.owner(), move := self.current_move(member))
        self.write(move)

    def refuse(self, member: Member, first: int, last: int) -> None:
        raise InputError(
            f"{member.neighborhood.name} offered a move on positions {first} to {last} of {self.size} jobs"
        )


@routine
def _describe_current(data: SearchData) -> None:
    move_making.describe(data, data.move.member, data.move.first, data.move.last, data.move.detail)


@routine
def _write_current(data: SearchData) -> tuple[int, int]:
    return write_move(data.segments, data.lineup, data.candidate)
