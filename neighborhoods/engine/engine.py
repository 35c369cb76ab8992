"""The Python side of the search data: building it, and doing for its kernels what they cannot."""

import math
from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np
from gmpy2 import mpq

from neighborhoods.engine import move_making, profile, random_moves, scans, sheet
from neighborhoods.engine.binding import Bindings
from neighborhoods.engine.records import ENTRY, FLOAT_POSITION, POSITION, V_LAYER
from neighborhoods.engine.search_data import (
    NOTHING,
    BoundNeighborhood,
    Counters,
    Member,
    MoveAtHand,
    Rng,
    Scratch,
    SearchData,
    Sheet,
)
from neighborhoods.engine.shift_bounds import WORKSPACE
from neighborhoods.engine.shop.attaching import attach_moves, attach_shop
from neighborhoods.protocol import Move, Neighborhood
from vshape.arithmetic.ball import BALL, ZERO, Ball, enclose
from vshape.compiled.failures import CompileError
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

    def improved(self, engine: "Engine", gain: Ball) -> None:
        """Called when the best score of a state has fallen by `gain`."""

    def found_slowly(self, engine: "Engine") -> None:
        """Called if a formula runs in Python, when the `candidate` has proved better than the order."""

    def offered(self, state: Any, move: Move) -> None:
        """Called, if the engine `checks`, with each move as it was priced, before anything relies on it."""


class Engine(SearchData):
    """One state's search data. `owner` gives the `State` that users' neighbourhoods are shown."""

    def __init__(self, instance: Instance) -> None:
        """A blank from which `started` makes engines. It is never used itself."""
        tables = tables_of(instance)
        size = len(tables.jobs)
        super().__init__(
            tables=tables,
            size=size,
            receive=sheet.receive,
            write_candidate=move_making.write_candidate,
            resolve_delta=move_making.resolve_delta,
        )
        self.changed, self.scan, self.find_best = move_making.changed, scans.scan, scans.find_best
        self.profile, self.float_profile = np.zeros(size + 1, POSITION), np.zeros(0, FLOAT_POSITION)
        self.profile["time"][0], self.profile["sensitivity"][size] = (
            tuple(tables.start),
            tuple(tables.end_share),
        )
        mean, share = self.profile["job"]["block"][size], instance.objective.total_share
        for field, column, factor in (
            ("base", instance.base_times, 1),
            ("load", instance.weights, share or 0),
        ):
            mean[field] = tuple(enclose(mpq(1) if tables.rescaled else factor * sum(column) / size))
        if tables.linear:
            self.refresh = profile.refresh
        elif tables.replays:
            attach_shop(self)
        else:
            self._add_float_profile()
        self.bindings = Bindings(tables, size)
        self.instance, self.owner, self.observer = instance, _no_owner, Observer()
        self.pricer = Pricer(instance)
        self.generator: Any = None
        self.has_room = self.can_draw = False
        self._version, self._version_age, self._profile_age = object(), 0, -1
        self._in_use: list[BoundNeighborhood] = []

    def _add_float_profile(self) -> None:
        from neighborhoods.engine import float_deltas, float_profile

        if self.tables.screens:
            try:
                self.refresh, self.estimate, *_ = float_profile.float_kernels(self.tables.formulas)
                self.float_profile = np.zeros(self.size + 1, FLOAT_POSITION)
                if float_deltas.suits_float_deltas(self.tables):
                    self.float_delta = float_deltas.float_delta_kernel(self.tables.formulas)
                    self.has_float_delta = True
                return
            except CompileError:
                self.tables.screens = False
        self.refresh = float_profile.refresh_jobs

    def twin(self, owner: Callable[[], Any], order: np.ndarray, best: np.ndarray) -> "Engine":
        """An engine with this one's profile and its own arrays. It shares the clock and the observer."""
        twin = copy(self)
        twin.order, twin.best, twin.candidate = order.copy(), best.copy(), np.empty(self.size, np.int64)
        twin.profile = self.profile.view(np.uint8).copy().view(POSITION)  # Far faster than field by field.
        if len(self.float_profile):
            twin.float_profile = self.float_profile.view(np.uint8).copy().view(FLOAT_POSITION)
        if self.tables.replays:
            twin.shop = self.shop.twin()
        twin.owner, twin.evaluations, twin.has_room = owner, 0, False
        return twin

    def started(self, owner: Callable[[], Any], order: np.ndarray) -> "Engine":
        engine = self.twin(owner, order, order)
        engine.counters, engine.pricer = Counters(), Pricer(self.instance)
        engine.tables, engine.version = engine.pricer.tables, object()
        engine.refresh(0, self.size - 1)
        if not self.tables.linear:
            engine.delta_scale = enclose(mpq(abs(engine.pricer.rough_score(order)) or 1))
        return engine

    def bound(self, neighborhood: Neighborhood) -> BoundNeighborhood:
        """The neighbourhood in the form that kernels call, once there is room for them to work in."""
        self.make_room()
        moves = self.bindings.of(neighborhood, self.instance)
        if moves not in self._in_use:  # The sheet holds bare addresses, so their owners must outlive it.
            self.sheet.keeps, self._in_use = NOTHING, [*self._in_use[-7:], moves]
        return moves

    def make_room(self) -> None:
        """Give it a sheet, a move and scratch arrays of its own. Many copies never price a move."""
        if not self.has_room:
            self.sheet, self.move = Sheet(entries=np.empty(_FIRST_ENTRIES, ENTRY)), MoveAtHand()
            self.scratch = Scratch(
                layers=np.empty(self.size, V_LAYER),
                bounds=np.empty(2 * self.size, BALL),
                workspace=np.empty(WORKSPACE),
                floors=np.empty(self.size),
                gains=np.empty(0),
            )
            self.has_room = True
            if self.tables.replays:
                attach_moves(self)

    def make_room_for_compounds(self) -> None:
        scratch, slots = self.scratch, self.size * sheet.SPANS
        if not len(scratch.gains):
            scratch.gains, scratch.chosen = np.empty(slots + self.size + 1), np.empty(self.size, np.int64)
            scratch.last_neighbours = np.full(self.size, -1)
        if len(self.sheet.entries) < slots:
            self.sheet.entries = np.empty(slots, ENTRY)

    def use_rng(self, rng: Any, *, to_draw: bool = True) -> None:
        if self.generator is not rng or rng is None:
            self.generator, self.rng = rng, Rng(rng)
        if to_draw and not self.can_draw:
            self.draw, self.can_draw = random_moves.draw, True
            if not self.tables.replays:
                self.draw_directly = random_moves.draw_directly

    def whole_profile(self) -> np.ndarray:
        """The profile with its times and sensitivities, which only a linear problem keeps up to date."""
        if self._profile_age != self.changes and not self.tables.linear:
            profile.refresh(self, 0, self.size - 1)
            self._profile_age = self.changes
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

    def follow(self, first: int, last: int, delta: Ball) -> bool:
        """Follow up a change that Python made to the order, and say whether it gave a new best."""
        self.latest = delta
        return self.changed(first, last)

    def replace_order(self, order: np.ndarray, excess: Ball) -> bool:
        self.order[:], self.excess = order, excess
        improved = self.follow(0, self.size - 1, ZERO)
        self.latest = Ball(0.0, math.inf, 0)
        return improved

    def move_at_hand(self, neighborhood: Neighborhood) -> Move:
        move, scale = self.move, self.tables.scale
        return Move(
            neighborhood, move.first, move.last, move.detail, move.size, move.delta, scale, self.version
        )

    def chosen_move(self, moves: BoundNeighborhood) -> Move:
        """The move that a kernel has chosen."""
        return self.move_at_hand(moves.by_address[self.move.word("member")].neighborhood)

    def hold(self, member: Member, first: int, last: int, detail: int, delta: Ball) -> None:
        move = self.move
        move.member, move.first, move.last, move.detail, move.delta = member, first, last, detail, delta

    # What kernels ask for.

    def step(self) -> bool:
        self.counters.work = 0
        return self.observer.step()

    def checkpoint(self) -> None:
        self.counters.work = 0
        self.observer.checkpoint()

    def improved(self) -> None:
        self.observer.improved(self, self.answer)

    def compare_exactly(self, with_best: int) -> None:
        if not with_best:
            self.checkpoint()
        pair = (self.order, self.best) if with_best else (self.candidate, self.order)
        self.answer = self.pricer.exact_difference(*pair)
        if not with_best and not self.tables.compiles and self.answer.value < 0:
            self.observer.found_slowly(self)

    def price_in_python(self, member: Member, start: int, stop: int) -> None:
        self.counters.work += 4096
        member.neighborhood.price(self.owner(), range(start, stop))

    def write_candidate_in_python(self, member: Member, first: int, last: int, detail: int) -> None:
        self.counters.work += 1024
        self.candidate[:] = self.order
        member.neighborhood.apply(self.candidate, first, last, detail)
        stretch = self.candidate[first : last + 1]
        if stretch.min() < 0 or stretch.max() >= self.size:
            raise IndexError("a move put something other than a job into the order")

    def check(self, member: Member) -> None:
        self.checkpoint()
        self.observer.offered(self.owner(), self.move_at_hand(member.neighborhood))

    def refuse(self, member: Member, first: int, last: int) -> None:
        raise InputError(
            f"{member.neighborhood.name} offered a move on positions {first} to {last} of {self.size} jobs"
        )


def _no_owner() -> Any:
    return None
