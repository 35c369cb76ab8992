"""One run of a heuristic: its state, its random numbers, its clock and its counters."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from heuristics.history import History
from heuristics.result import Result
from heuristics.stopping import require_count
from neighborhoods.checking import check_move
from neighborhoods.protocol import Move, Neighborhood
from neighborhoods.state import Observer, State
from vshape.arithmetic.ball import Ball
from vshape.arithmetic.compiling import working_time
from vshape.schedule import Schedule

Heuristic: TypeAlias = Callable[..., str | None]
"""Called with a `Search` and its own keyword parameters. It may return why it ended."""
Callback: TypeAlias = Callable[["Search"], bool | None]
"""Called after each iteration. Returning True stops the search."""


class _Stopped(BaseException):
    """Unwinds a long scan. It is no `Exception`, so that a heuristic's own handlers let it pass."""


class Search(Observer):
    """What a heuristic works with: `state`, `neighborhood` and `rng`, in a `while search.step():` loop."""

    def __init__(
        self,
        start: Schedule,
        neighborhood: Neighborhood,
        *,
        stop: Callable[["Search"], Any],
        seed: int = 0,
        callbacks: Iterable[Callback] = (),
        check: bool = False,
    ) -> None:
        require_count("the seed", seed)
        self._began = working_time()
        self.instance = start.instance
        self._notices: tuple[str, ...] = ()
        if neighborhood.needs_v_shape:
            self.instance.require_unit(f"the V-shaped neighbourhood {neighborhood.name}")
            if (folded := start.folded()) is not start:
                start = folded
                self._notices = (f"The start was folded into a V shape, which {neighborhood.name} needs.",)
        self.neighborhood = neighborhood
        self.seed = int(seed)
        self.rng = np.random.default_rng(seed)
        self.state = State(start)
        self.state._observer = self
        self.iterations = 0
        self.stopped_by: str | None = None
        self._stop, self._callbacks, self._check = stop, tuple(callbacks), check
        self._in_iteration = False
        self._improved_in = 0
        self._history = History(self.seconds)

    @property
    def seconds(self) -> float:
        return working_time() - self._began

    @property
    def idle_iterations(self) -> int:
        """Iterations completed since the last new best schedule."""
        return max(self.iterations - self._improved_in, 0)

    def step(self) -> bool:
        """Begin an iteration, unless it is time to stop. Once False, it stays False."""
        self._end_iteration()
        self._in_iteration = not self._must_stop()
        return self._in_iteration

    def checkpoint(self) -> None:
        """End the heuristic here if it is time to stop. Long work between two steps should call this."""
        if self._must_stop():
            raise _Stopped

    def run(self, heuristic: Heuristic, **parameters: Any) -> Result:
        """Run the heuristic to its end. Ctrl-C is one such end, with `stopped_by == "interrupt"`.

        Any other exception passes through, with the best so far as its attribute `result`.
        """
        try:
            reason = None
            with suppress(_Stopped):
                reason = heuristic(self, **parameters)
            stopped_by = self.stopped_by or (reason if isinstance(reason, str) else "finished")
            self._end_iteration()
            self.stopped_by = stopped_by
        except KeyboardInterrupt:
            self.stopped_by = "interrupt"
        except Exception as error:
            self.stopped_by = "error"
            error.__dict__["result"] = self.result()
            raise
        return self.result()

    def result(self) -> Result:
        """The best schedule and the statistics so far."""
        return Result(
            seconds=self.seconds,
            schedule=self.state.best,
            stopped_by=self.stopped_by or "running",
            seed=self.seed,
            iterations=self.iterations,
            evaluations=self.state.evaluations,
            exact_fallbacks=self.state.exact_fallbacks,
            neighborhood=self.neighborhood.name,
            notices=self._notices,
            history=self._history.improvements(self.state._pricer.scale),
        )

    def _count_time_from(self, began: float) -> None:
        self._began = began
        self._history = History(self.seconds)

    def _improved(self, gain: Ball) -> None:
        self._improved_in = self.iterations + self._in_iteration
        self._history.record(self._improved_in, self.state.evaluations, self.seconds, gain)

    def _offered(self, state: State, move: Move) -> None:
        if self._check:
            check_move(state, move, f"this instance in iteration {self.iterations + 1}")

    def _end_iteration(self) -> None:
        if self._in_iteration:
            self._in_iteration = False
            self.iterations += 1
            for callback in self._callbacks:
                if callback(self):
                    self.stopped_by = self.stopped_by or "callback"

    def _must_stop(self) -> bool:
        if self.stopped_by is None and (reason := self._stop(self)):
            self.stopped_by = reason if isinstance(reason, str) else "stopping_rule"
        return self.stopped_by is not None

    def __getstate__(self) -> dict[str, Any]:
        # Clocks differ between processes, so the time spent travels instead.
        return self.__dict__ | {"_began": self.seconds}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        self.__dict__.update(saved, _began=working_time() - saved["_began"])
