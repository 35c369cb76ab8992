"""The order that a search is working on, and the best one that it has passed."""

import weakref
from collections.abc import Callable, Iterable
from typing import Any, Self, TypeVar

import numpy as np
from gmpy2 import mpfr, mpq

from neighborhoods.engine.engine import Engine, Observer
from neighborhoods.engine.python_deltas import entries_for
from neighborhoods.engine.replay.engine import ReplayEngine
from neighborhoods.engine.sheet import offer_all
from neighborhoods.protocol import Move
from vshape.compiled.following import follow_changes
from vshape.errors import InputError
from vshape.problems import problem_of
from vshape.schedule import Schedule, as_order

Derived = TypeVar("Derived")


class State:
    """A schedule that moves change in place. Every comparison that it makes is exact.

    `order` holds job indices by position; change it only through the methods. `profile` and `sheet` are
    the arguments for kernels. "Total" here means whichever objective the instance has.

    Parameters
    ----------
    schedule
        Where it begins.
    """

    def __init__(self, schedule: Schedule) -> None:
        if not isinstance(schedule, Schedule):
            raise InputError(
                "State takes a Schedule: use State(Schedule(instance, order)), or state.copy(order)"
            )
        schedule.instance.follow_formulas()
        follow_changes()
        blank = schedule.instance.derived(Engine if problem_of(schedule.instance).linear else ReplayEngine)
        self._adopt(blank.started(weakref.ref(self), schedule.array))

    def _adopt(self, engine: Engine) -> None:
        self.engine, self.instance, self.size, self.order = engine, engine.instance, engine.size, engine.order
        self._best_order = -1, engine.best
        self._derived: dict[Callable[..., Any], tuple[object, Any]] = {}

    def __repr__(self) -> str:
        return (
            f"<State of {self.size} jobs: {self.instance.objective.name} about "
            f"{self.engine.pricer.rough_value(self.order):.8g}>"
        )

    @property
    def is_linear(self) -> bool:
        """Whether Lemma 2 prices its moves. If not, a change disturbs only the jobs near it."""
        return bool(self.engine.tables.linear)

    @property
    def schedule(self) -> Schedule:
        return self._handed_out(self.order)

    @property
    def best(self) -> Schedule:
        return self._handed_out(self.best_order)

    def _handed_out(self, order: np.ndarray) -> Schedule:
        """A search takes many schedules and scores few, so only its result is settled."""
        schedule = Schedule.trusted(self.instance, order)
        return schedule.settled() if type(self.engine.observer) is Observer else schedule

    @property
    def best_order(self) -> np.ndarray:
        """A new array for each new best schedule."""
        if self._best_order[0] != (count := self.improvements + self.engine.best_changes):
            self._best_order = count, self.engine.best.copy()
        return self._best_order[1]

    @property
    def improvements(self) -> int:
        """How often the best schedule has been beaten."""
        self.engine.publish()
        return self.engine.improvements

    @property
    def profile(self) -> np.ndarray:
        return self.engine.whole_profile()

    @property
    def sheet(self) -> Engine:
        self.engine.make_room()
        return self.engine

    @property
    def rough_total(self) -> mpfr:
        """The current score as a float of unlimited range: for showing, never for comparing."""
        return self.engine.pricer.rough_score(self.order)

    @property
    def evaluations(self) -> int:
        """How many moves have been priced."""
        return self.engine.evaluations

    @property
    def exact_fallbacks(self) -> int:
        """How often floats could not decide, and exact arithmetic had to."""
        return self.engine.pricer.exact_fallbacks

    def apply(self, move: Move) -> bool:
        """Make a move.

        Parameters
        ----------
        move
            A move that was priced on the present order.

        Returns
        -------
        bool
            Whether it gave a new best schedule.
        """
        engine = self.engine
        if move.before is not engine.version:
            raise ValueError("this move was priced on another order")
        first, stop = engine.write(move)
        replaced = self.order[first:stop].copy()
        improved = engine.change(first, stop, move.ball)
        move.after = engine.version, first, replaced
        return improved

    def undo(self, move: Move) -> None:
        """Take back the latest move that is still in effect. Moves priced before it are valid again.

        Parameters
        ----------
        move
            That move.
        """
        version, first, replaced = move.after
        if version is not self.engine.version:
            raise ValueError("only the latest move can be undone")
        self.engine.candidate[first : first + len(replaced)] = replaced
        self.engine.change(first, first + len(replaced), -move.ball)
        self.engine.version = move.before

    def jump_to(self, order: Iterable[int]) -> bool:
        """Continue from elsewhere.

        Parameters
        ----------
        order
            An order or a schedule.

        Returns
        -------
        bool
            Whether it is a new best.
        """
        return self.engine.go_to(self.sequence_of(order))

    def sequence_of(self, order: Iterable[int]) -> np.ndarray:
        """An order or a schedule, checked, in the form of `order`."""
        sequence = as_order(self.instance, order)
        return Schedule.trusted(self.instance, sequence).array if self.instance.has_maintenance else sequence

    def restore_best(self) -> None:
        """Continue from the best order so far."""
        self.engine.restore_best()

    def copy(self, order: Iterable[int] | None = None) -> Self:
        """Make an independent state. In a search, what it prices and finds counts as the search's.

        Parameters
        ----------
        order
            Where it begins. By default at the same order, where moves priced here apply too.

        Returns
        -------
        State
            The copy.
        """
        engine, twin = self.engine, object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        engine.version = engine.version
        engine.publish()
        twin._adopt(engine.twin(weakref.ref(twin)))
        if order is not None:
            twin.jump_to(order)
        return twin

    def compare(self, order: Iterable[int], after: Move | None = None) -> int:
        """Compare the present order with another, exactly.

        Parameters
        ----------
        order
            The other order, or a schedule.
        after
            A move to think of as made first.

        Returns
        -------
        int
            -1 if this one is better, 0 for a tie, and 1 if it is worse.
        """
        own = self.order if after is None else self.preview(after)
        return self.engine.pricer.compare(own, self.sequence_of(order))

    def best_is_within(self, total: mpq) -> bool:
        """Compare the best schedule with a value, exactly.

        Parameters
        ----------
        total
            A value of the objective.

        Returns
        -------
        bool
            Whether the best schedule's is that or less.
        """
        return self.engine.pricer.is_within(self.best_order, total)

    def preview(self, move: Move) -> np.ndarray:
        """Show what a move would do, without making it.

        Parameters
        ----------
        move
            A move that was priced on the present order.

        Returns
        -------
        ndarray
            A copy of the order with the move made.
        """
        self.engine.candidate[:] = self.order
        self.engine.write(move)
        return self.engine.candidate.copy()

    def exact_delta(self, move: Move) -> mpq:
        """Price a move by exact re-evaluation.

        Parameters
        ----------
        move
            A move that was priced on the present order.

        Returns
        -------
        mpq
            Its change in the score.
        """
        pricer = self.engine.pricer
        return pricer.exact_score(self.preview(move)) - pricer.exact_score(self.order)

    def derived(self, compute: Callable[["State"], Derived]) -> Derived:
        """Work something out once for each order: a place for a neighbourhood's tables.

        Parameters
        ----------
        compute
            A function of the state.

        Returns
        -------
        object
            What it returned for this order.
        """
        known = self._derived.get(compute)
        if known is None or known[0] is not self.engine.version:
            known = self._derived[compute] = (self.engine.version, compute(self))
        return known[1]

    def offer(self, first: Any, last: Any, delta: Any, *, detail: Any = 0, error: Any = None) -> None:
        """Offer one move, or arrays of moves, with their changes in the weighted total.

        Exact deltas are trusted, and so are floats within their `error`. Floats without one only rank
        the moves: the state prices again whichever a search picks. For any other objective, and with
        release times, it prices every move again.

        Parameters
        ----------
        first, last
            The ends of the stretch that each move rearranges.
        delta
            Its change in the weighted total.
        detail
            An integer of your own, which `apply` gets back.
        error
            A bound on the rounding error of a float delta.
        """
        entries, trusted = entries_for(first, last, detail, delta, error, self.engine.tables.scale)
        self.engine.has_unbounded_deltas |= not trusted
        offer_all(self.sheet, entries)

    def rows(self, rows: range | None) -> range:
        """Those of the rows that exist. None stands for all."""
        if rows is None:
            return range(self.size)
        if not isinstance(rows, range) or rows.step != 1:
            raise InputError("rows must be a range with step 1")
        return range(min(max(rows.start, 0), self.size), max(min(rows.stop, self.size), 0))

    def __getstate__(self) -> dict[str, Any]:
        engine = self.engine
        fields = (
            "version",
            "excess",
            "delta_scale",
            "improvements",
            "evaluations",
            "has_unbounded_deltas",
            "checks",
            "counters",
            "observer",
        )
        return {name: getattr(engine, name) for name in fields} | {
            "schedule": self.schedule,
            "best": self.best_order,
            "exact_fallbacks": self.exact_fallbacks,
        }

    def __setstate__(self, saved: dict[str, Any]) -> None:
        State.__init__(self, saved.pop("schedule"))
        self.engine.pricer.exact_fallbacks = saved.pop("exact_fallbacks")
        self.engine.consider(saved.pop("best"))
        for name, value in saved.items():
            setattr(self.engine, name, value)
