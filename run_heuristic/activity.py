"""What surrounds long work in the terminal: live progress and the notice about compiling."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

from run_heuristic import signals
from run_heuristic.progress import new_display
from vshape.arithmetic.rational import decimal_string
from vshape.compiled.clock import before_compiling

if TYPE_CHECKING:
    from heuristics import Search

_REFRESH_SECONDS = 0.1


class _CompileNotice:
    given = False

    def __call__(self) -> None:
        if signals.received():  # Between two kernels it is safe to leave.
            raise KeyboardInterrupt
        if not self.given:
            self.given = True
            sys.stderr.write("Compiling, which happens once and is not counted against time limits…\n")


class Activity:
    """Receives progress from a search, an exact solver or a batch, and shows it if stderr is a terminal."""

    def __init__(self, display: Any, time_limit: float | None, iterations: int | None) -> None:
        self._display, self._time_limit, self._iterations = display, time_limit, iterations
        self._task = display and display.add_task("starting", total=None, detail="")
        self._due = 0.0

    def searching(self, search: "Search") -> None:
        if self._is_due():
            shares = [search.seconds / self._time_limit if self._time_limit else None]
            shares.append(search.iterations / self._iterations if self._iterations else None)
            best = decimal_string(search.state.engine.pricer.rough_value(search.state.engine.best), 9)
            share = max((share for share in shares if share is not None), default=None)
            self._show("searching", share, f"{search.iterations:,} iterations, best {best}")

    def proving(self, share: float, states: int) -> None:
        if self._is_due():
            self._show("proving", share, f"{states:,} partial schedules")

    def working(self, what: str) -> None:
        if self._is_due():
            self._show(what, None, "")

    def track(self, items: Iterable[Any], total: int, desc: str) -> Iterator[Any]:
        self._show(desc, 0, f"0 of {total}")
        for done, item in enumerate(items, 1):
            yield item
            self._is_due()
            self._show(desc, done / total, f"{done} of {total}")

    def _is_due(self) -> bool:
        if signals.received():
            raise KeyboardInterrupt
        if not self._display or time.monotonic() < self._due:
            return False
        self._due = time.monotonic() + _REFRESH_SECONDS
        return True

    def _show(self, what: str, share: float | None, detail: str) -> None:
        if self._display:
            total = None if share is None else 1
            self._display.update(
                self._task, description=what, completed=share or 0, total=total, detail=detail
            )


@contextmanager
def activity(time_limit: float | None = None, iterations: int | None = None) -> Iterator[Activity]:
    with ExitStack() as stack:
        current = Activity(
            stack.enter_context(new_display()) if sys.stderr.isatty() else None, time_limit, iterations
        )
        stack.enter_context(redirect_stdout(sys.stderr))  # Plug-ins may print.
        stack.enter_context(before_compiling(_CompileNotice()))
        yield current
