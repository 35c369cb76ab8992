"""One run of a heuristic: its state, its random numbers, its clock and its counters."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from traceback import walk_tb
from typing import Any, TypeAlias

import numpy as np

from heuristics.driver.history import History
from heuristics.driver.result import DEFAULT_SECONDS, Result
from heuristics.driver.stopping import leeway_of, require_count, seconds_of
from neighborhoods.engine.checking import check_move
from neighborhoods.engine.engine import Engine, Observer
from neighborhoods.engine.state import State
from neighborhoods.names import as_neighborhood
from neighborhoods.protocol import Move, Neighborhood
from vshape.arithmetic.ball import Ball
from vshape.compiled.clock import working_cpu_time, working_time
from vshape.errors import InputError, quoted
from vshape.model.snapshots import is_users_module
from vshape.problems import require_v_shaped
from vshape.schedule import Schedule

Heuristic: TypeAlias = Callable[..., Any]
"""Called with a `Search` and its own keyword parameters. It may return why it ended, or a schedule."""
Callback: TypeAlias = Callable[["Search"], bool | None]
"""Called after each iteration. Returning True stops the search."""
_BOUND_SHARE = 0.2  # Of the time limit, for working out the lower bound.


class _Stopped(BaseException):
    """Unwinds a long scan. It is no `Exception`, so that a heuristic's own handlers let it pass."""


class Search:
    """What a heuristic works with: `state`, `neighborhood` and `rng`, in a `while search.step():` loop.

    Parameters
    ----------
    start
        The first schedule.
    neighborhood
        The moves, or their name.
    stop
        A stopping rule, or a function of the search that is true when it should end.
    seed
        Seeds `rng`.
    callbacks
        Called with the search after each iteration. One that returns True ends it.
    check
        Whether to hold each move against exact re-evaluation.
    progress
        Called with the search as it begins, and whenever the stopping rule is asked. So unlike a
        callback, it costs compiled loops nothing.
    began
        The readings of the working clock and of the processor's from which time counts. By default, now.
    """

    def __init__(
        self,
        start: Schedule,
        neighborhood: Neighborhood | str,
        *,
        stop: Callable[["Search"], Any],
        seed: int = 0,
        callbacks: Iterable[Callback] = (),
        check: bool = False,
        progress: Callable[["Search"], object] | None = None,
        began: tuple[float, float] | None = None,
    ) -> None:
        require_count("the seed", seed)
        if not isinstance(start, Schedule):
            raise InputError("a Search starts from a Schedule: use Schedule(instance, order)")
        self._began, self._cpu_began = began or (working_time(), working_cpu_time())
        self.instance, self.neighborhood = start.instance, as_neighborhood(neighborhood)
        self._notices: dict[str, None] = {}
        unfolded = None
        if self.neighborhood.needs_v_shape:
            require_v_shaped(self.instance, f"the V-shaped neighbourhood {self.neighborhood.name}")
            if (folded := start.folded()) is not start:
                start, unfolded = folded, start
                self.notice(f"The start was folded into a V shape, which {self.neighborhood.name} needs.")
        self.seed = int(seed)
        self.rng = np.random.default_rng(seed)
        self.state = State(start)
        engine = self.state.engine
        engine.observer, engine.checks, self._counters = Link(self), check, engine.counters
        if not engine.tables.linear and (failure := engine.plan.shop.failure):
            self.notice(failure)
        self._stopped_by: str | None = None
        self._stop, self._callbacks, self._progress = stop, tuple(callbacks), progress
        self._improved_in, self._is_running = 0, False
        self._history = History(self.seconds)
        self._counts: Counter[str] = Counter()
        if unfolded is not None:
            self.consider(unfolded)

    @property
    def seconds(self) -> float:
        return working_time() - self._began

    @property
    def cpu_seconds(self) -> float:
        """The processor time that this thread has spent on the search, compiling left out."""
        return working_cpu_time() - self._cpu_began

    @property
    def seconds_left(self) -> float:
        """Until the limit on time or on processor time, or infinite if there is none."""
        return max(leeway_of(self._stop, self).seconds, 0.0)

    @property
    def iterations(self) -> int:
        return self._counters.iterations

    @property
    def in_iteration(self) -> bool:
        return self._counters.in_iteration

    @property
    def evaluations(self) -> int:
        """Moves priced by the state and by its copies."""
        return self._counters.evaluations

    @property
    def idle_iterations(self) -> int:
        """Iterations completed since the last new best schedule."""
        return max(self.iterations - self._improved_in, 0)

    @property
    def stopped_by(self) -> str | None:
        return self._stopped_by

    @stopped_by.setter
    def stopped_by(self, reason: str | None) -> None:
        self._stopped_by, self._counters.granted = reason, 0

    def step(self) -> bool:
        """Begin an iteration, unless it is time to stop. Once False, it stays False."""
        self._end_iteration()
        self._counters.in_iteration = goes_on = not self._must_stop()
        return goes_on

    def checkpoint(self) -> None:
        """End the heuristic here if it is time to stop. Long work between two steps should call this."""
        if self._must_stop():
            raise _Stopped

    def notice(self, text: str) -> None:
        """Have the result say something, once.

        Parameters
        ----------
        text
            A sentence for the result's `notices`.
        """
        self._notices[text] = None

    def count(self, name: str, amount: int = 1) -> None:
        """Add to one of the result's `counts`, such as how often an operator was used.

        Parameters
        ----------
        name
            The count's name. In an experiment it becomes a column of `runs.csv`.
        amount
            What to add.
        """
        if not isinstance(name, str):
            raise InputError(f"a count's name is text, not {quoted(name)}")
        require_count("the amount", amount)
        self._counts[name] += int(amount)

    def consider(self, order: Iterable[int]) -> bool:
        """Keep a schedule if it is a new best. The state stays where it is.

        Parameters
        ----------
        order
            An order or a schedule.

        Returns
        -------
        bool
            Whether it is a new best.
        """
        return self.state.engine.consider(self.state.sequence_of(order))

    def run(self, heuristic: Heuristic, **parameters: Any) -> Result:
        """Run the heuristic to its end. Ctrl-C is one such end, with `stopped_by == "interrupt"`.

        Any other exception passes through, with the best so far as its attribute `result`.

        Parameters
        ----------
        heuristic
            A function of this search.
        **parameters
            Its keyword arguments.

        Returns
        -------
        Result
            The best schedule, and how the search went.
        """
        try:
            returned, self._is_running = None, True
            if self._progress:
                self._progress(self)
            with suppress(_Stopped):
                returned = heuristic(self, **parameters)
            self._take(returned)
            stopped_by = self.stopped_by or (returned if isinstance(returned, str) else "finished")
            self._end_iteration()
            self.stopped_by = stopped_by
        except KeyboardInterrupt:
            self.stopped_by = "interrupt"
        except (Exception, SystemExit) as error:
            self.stopped_by = "error"
            clearer = self._unsuited(error)
            (clearer or error).__dict__["result"] = self.result()
            if clearer:
                raise clearer from error
            raise
        finally:
            self._is_running = False
        return self.result()

    def result(self) -> Result:
        """The best schedule and the statistics so far."""
        limit = seconds_of(self._stop)
        return Result(
            seconds=self.seconds,
            schedule=self.state.best,
            stopped_by=self.stopped_by or "running",
            seed=self.seed,
            iterations=self.iterations,
            evaluations=self.evaluations,
            exact_fallbacks=self.state.exact_fallbacks,
            neighborhood=self.neighborhood.name,
            notices=tuple(self._notices),
            counts=dict(self._counts),
            history=self._history.improvements(self.state.engine.tables.scale),
            bound_seconds=_BOUND_SHARE * (limit if limit < np.inf else DEFAULT_SECONDS),
        )

    def _unsuited(self, error: BaseException) -> InputError | None:
        """For a plug-in that has taken a separator for a job."""
        calls = walk_tb(error.__traceback__)
        own = [(frame, line) for frame, line in calls if is_users_module(frame.f_globals.get("__name__"))]
        if not (own and isinstance(error, IndexError) and len(self.instance.machines) > 1):
            return None
        frame, line = own[-1]
        return InputError(
            f"{frame.f_code.co_qualname} ({frame.f_code.co_filename}, line {line}) failed with IndexError: "
            f"{error}. It may be written for one machine. With several, state.order also holds a separator "
            f"between each two, numbered from len(instance) = {len(self.instance)} on; state.schedule.plan "
            "has the jobs alone"
        )

    def _take(self, returned: Any) -> None:
        if returned is None or isinstance(returned, str | bool):
            return
        try:
            self.consider(returned.best if isinstance(returned, State) else returned)
        except InputError as error:
            self.notice(f"The {type(returned).__name__} that the heuristic returned was not used: {error}.")

    def _record(self, gain: Ball, when: tuple[int, int] | None) -> None:
        """A tie that was broken gains nothing, but shows that the search is not idle."""
        self._improved_in, evaluations = when or (self.iterations + self.in_iteration, self.evaluations)
        self._counters.granted = 0
        if gain.value:
            self._history.record(self._improved_in, evaluations, self.seconds, gain)

    def _grant(self) -> None:
        if not self._callbacks:
            iterations, evaluations, _ = leeway_of(self._stop, self)
            self._counters.granted, self._counters.granted_until = iterations, self.evaluations + evaluations

    def _end_iteration(self) -> None:
        counters = self._counters
        counters.granted = 0
        if counters.in_iteration:
            counters.in_iteration = False
            counters.iterations += 1
            for callback in self._callbacks:
                if callback(self):
                    self.stopped_by = self.stopped_by or "callback"

    def _must_stop(self) -> bool:
        if self._progress:
            self._progress(self)
        if self._stopped_by is None and (reason := self._stop(self)):
            self.stopped_by = reason if isinstance(reason, str) else "stopping_rule"
        return self._stopped_by is not None

    def __getstate__(self) -> dict[str, Any]:
        # Clocks differ between processes, so the time spent travels instead.
        return self.__dict__ | {"_began": self.seconds, "_cpu_began": self.cpu_seconds}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        self.__dict__.update(saved, _began=working_time() - saved["_began"])
        self._cpu_began = working_cpu_time() - saved["_cpu_began"]


class Link(Observer):
    """How the engines of a search's state, and of that state's copies, reach the search."""

    def __init__(self, search: Search) -> None:
        self.search = search

    def step(self) -> bool:
        if goes_on := self.search.step():
            self.search._grant()
        return goes_on

    def checkpoint(self) -> None:
        if self.search._is_running:  # Outside `run` there is nobody to catch the end.
            self.search.checkpoint()

    def improved(self, engine: Engine, gain: Ball, when: tuple[int, int] | None = None) -> None:
        if engine is self.search.state.engine:
            self.search._record(gain, when)
        else:
            self.search.consider(engine.best)

    def offered(self, state: State, move: Move) -> None:
        check_move(state, move, f"this instance in iteration {self.search.iterations + 1}")
