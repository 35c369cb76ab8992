"""The order that a search is working on, and the best one that it has passed."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, TypeVar

import numpy as np
from gmpy2 import mpfr, mpq

from neighborhoods.offers import entries_for
from neighborhoods.profile import new_profile, refresh, relative_size
from neighborhoods.protocol import Move, Neighborhood
from neighborhoods.sheet import EVALUATIONS, new_sheet, offer_all
from vshape.arithmetic.ball import BALL, ZERO, Ball, load, store
from vshape.arithmetic.compiling import kernel
from vshape.errors import InputError
from vshape.pricing import Pricer, is_sharp
from vshape.schedule import Schedule

Derived = TypeVar("Derived")


class Observer:
    """What a state tells the search that drives it. By default nothing listens."""

    def checkpoint(self) -> None:
        """Called between batches of a long scan, which it may end by raising."""

    def _improved(self, gain: Ball) -> None:
        """Called when the best total has fallen by `gain`."""

    def _offered(self, state: "State", move: Move) -> None:
        """Called with each move as its neighbourhood priced it, before anything relies on it."""


class State:
    """A schedule that moves change in place. Every comparison that it makes is exact.

    `order` holds job indices by position; change it only through the methods. `profile` and `sheet` are
    the arguments for kernels. `improvements` counts how often the best schedule has been beaten.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.instance = schedule.instance
        self.size = len(schedule)
        self.order = np.array(schedule.order, np.int64)
        self.best_order = self.order.copy()
        self.improvements = 0
        self._pricer = Pricer(self.instance)
        self.profile = new_profile(self._pricer)
        self.sheet = new_sheet(self.size)
        self._observer = Observer()
        self._excess = np.zeros(1, BALL)  # The current total less the best.
        self._version = object()
        self._derived: dict[Callable[..., Any], tuple[object, Any]] = {}
        self._trusts_offers = True
        refresh(self.profile, self._pricer.jobs, self.order, 0, self.size - 1)

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.instance, self.order.tolist())

    @property
    def best(self) -> Schedule:
        return Schedule(self.instance, self.best_order.tolist())

    @property
    def rough_total(self) -> mpfr:
        """The current total as a float of unlimited range: for showing, never for comparing."""
        return self._pricer.rough_total(self.order)

    @property
    def evaluations(self) -> int:
        """How many moves have been priced."""
        return self.sheet.counters.item(EVALUATIONS)

    @property
    def exact_fallbacks(self) -> int:
        """How often floats could not decide, and exact arithmetic had to."""
        return self._pricer.exact_fallbacks

    def apply(self, move: Move) -> bool:
        """Make the move, and say whether it gave a new best schedule."""
        if move._before is not self._version:
            raise ValueError("this move was priced on another order")
        move.neighborhood.apply(self.order, move.first, move.last, move.detail)
        self._version = move._after = object()
        return self._changed(move.first, move.last, move._ball)

    def undo(self, move: Move) -> None:
        """Take back the latest move that is still in effect. Moves priced before it are valid again."""
        if move._after is not self._version:
            raise ValueError("only the latest move can be undone")
        move.neighborhood.undo(self.order, move.first, move.last, move.detail)
        self._version = move._before
        self._changed(move.first, move.last, -move._ball)

    def jump_to(self, order: Sequence[int] | np.ndarray) -> bool:
        """Continue from another order, and say whether it is a new best."""
        target = self._checked(order)
        return self._replace_order(target, self._pricer.difference(target, self.best_order, sharp=False))

    def restore_best(self) -> None:
        """Continue from the best order so far."""
        self._replace_order(self.best_order, ZERO)

    def copy(self) -> "State":
        """An independent state at the same order, outside any search. Moves priced here apply there too."""
        twin = copy(self)
        twin.order, twin.profile, twin._excess = self.order.copy(), self.profile.copy(), self._excess.copy()
        twin.sheet, twin._derived, twin._observer = new_sheet(self.size), {}, Observer()
        return twin

    def compare(self, order: Sequence[int] | np.ndarray, after: Move | None = None) -> int:
        """The sign of the current total, or the total `after` a move, less the total of `order`."""
        return self._pricer.compare(
            self.order if after is None else self.preview(after), self._checked(order)
        )

    def best_is_within(self, total: mpq) -> bool:
        """Whether the best total is `total` or less."""
        return self._pricer.is_within(self.best_order, total)

    def preview(self, move: Move) -> np.ndarray:
        """A copy of the order with the move made."""
        order = self.order.copy()
        move.neighborhood.apply(order, move.first, move.last, move.detail)
        return order

    def exact_delta(self, move: Move) -> mpq:
        """The move's change in the total, by exact re-evaluation."""
        return self._pricer.exact_total(self.preview(move)) - self._pricer.exact_total(self.order)

    def derived(self, compute: Callable[["State"], Derived]) -> Derived:
        """`compute(self)`, worked out once for each order: a place for a neighbourhood's tables."""
        known = self._derived.get(compute)
        if known is None or known[0] is not self._version:
            known = self._derived[compute] = (self._version, compute(self))
        return known[1]

    def offer(self, first: Any, last: Any, delta: Any, *, detail: Any = 0, error: Any = None) -> None:
        """Offer one move, or arrays of moves, from a neighbourhood's `price`.

        Exact deltas are trusted, and so are floats within their `error`. Floats without one only rank
        the moves: the state prices again whichever a search picks.
        """
        entries, trusted = entries_for(first, last, detail, delta, error, self._pricer.scale)
        self._trusts_offers &= trusted
        offer_all(self.sheet, entries)

    def _move(self, owner: Neighborhood, first: int, last: int, detail: int, ball: Ball) -> Move:
        """Turn an offer into a move whose sign is certain."""
        if not 0 <= first <= last < self.size:
            raise InputError(
                f"{owner.name} offered a move on positions {first} to {last} of {self.size} jobs"
            )
        move = Move(owner, first, last, detail, 0.0, ball, self._pricer.scale, self._version)
        self._observer._offered(self, move)
        if not (self._trusts_offers and is_sharp(ball)):
            self._observer.checkpoint()
            ball = move._ball = self._pricer.difference(self.preview(move), self.order)
        move.size = relative_size(self.profile, first, last, ball.value, ball.exponent)
        return move

    def _replace_order(self, order: np.ndarray, excess: Ball) -> bool:
        self.order[:] = order
        self._version = object()
        self._excess[0] = tuple(excess)
        return self._changed(0, self.size - 1, ZERO)

    def _changed(self, first: int, last: int, delta: Ball) -> bool:
        refresh(self.profile, self._pricer.jobs, self.order, first, last)
        if _certainly_no_better(self._excess, *delta):
            return False
        excess = Ball(*self._excess.item(0))
        if not is_sharp(excess):
            excess = self._pricer.difference(self.order, self.best_order, sharp=False)
        if excess.value >= 0:
            self._excess[0] = tuple(excess)
            return False
        self.best_order = self.order.copy()
        self._excess[0] = tuple(ZERO)
        self.improvements += 1
        self._observer._improved(-excess)
        return True

    def _checked(self, order: Sequence[int] | np.ndarray) -> np.ndarray:
        array = np.asarray(order)
        if array.dtype.kind not in "iu" or not np.array_equal(np.sort(array), np.arange(self.size)):
            raise InputError(f"an order must hold each job index from 0 to {self.size - 1} exactly once")
        return np.require(array, np.int64, ["C", "W"])


@kernel
def _certainly_no_better(excess: np.ndarray, value: float, error: float, exponent: int) -> bool:
    """Add a delta to the excess. The error bounds add up too, so the sum can only go vague, not wrong."""
    total = load(excess[0]) + Ball(value, error, exponent)
    store(excess[0], total)
    return total.value >= total.error
