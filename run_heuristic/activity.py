"""What surrounds long work in the terminal: live progress and the notice about compiling."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

from run_heuristic import signals
from run_heuristic.progress import new_display
from vshape.compiled.clock import before_compiling

if TYPE_CHECKING:
    from heuristics import Search
    from heuristics.driver.progress import Status


class _CompileNotice:
    given = False

    def __call__(self) -> None:
        _heed_signals()  # Between two kernels it is safe to leave.
        if not self.given:
            self.given = True
            sys.stderr.write("Compiling, which happens once and is not counted against time limits…\n")


class Activity:
    """Receives progress from a search, an exact solver or a batch, and shows it if stderr is a terminal."""

    def __init__(self, display: Any, time_limit: float | None, iterations: int | None) -> None:
        self._display, self._time_limit, self._iterations = display, time_limit, iterations
        self._stage, self._task = "starting", display and display.add_task("starting", total=None, detail="")
        self._status: Status | None = None

    def searching(self, search: "Search") -> None:
        _heed_signals()
        if self._display and (line := self._status_line(search)):
            limits = (search.seconds, self._time_limit), (search.iterations, self._iterations)
            self._show("searching", max((used / most for used, most in limits if most), default=None), line)

    def proving(self, share: float, states: int) -> None:
        self._show("proving", share, f"{states:,} partial schedules")

    def working(self, what: str) -> None:
        self._show(what, None, "")

    def track(self, items: Iterable[Any], total: int, desc: str) -> Iterator[Any]:
        self._show(desc, 0, f"0 of {total}")
        for done, item in enumerate(items, 1):
            yield item
            self._show(desc, done / total, f"{done} of {total}")

    def _status_line(self, search: "Search") -> str | None:
        if self._status is None:
            from heuristics.driver.progress import Status

            self._status = Status()
        return self._status.line(search)

    def _show(self, stage: str, share: float | None, detail: str) -> None:
        _heed_signals()
        if not self._display:
            return
        if stage != self._stage:  # A task's clock stops for good once its bar is full.
            self._display.remove_task(self._task)
            total = None if share is None else 1
            self._stage, self._task = stage, self._display.add_task(stage, total=total, detail=detail)
        self._display.update(self._task, completed=share or 0, detail=detail)


def _heed_signals() -> None:
    if signals.received():
        raise KeyboardInterrupt


@contextmanager
def activity(time_limit: float | None = None, iterations: int | None = None) -> Iterator[Activity]:
    with ExitStack() as stack:
        current = Activity(
            stack.enter_context(new_display()) if sys.stderr.isatty() else None, time_limit, iterations
        )
        stack.enter_context(redirect_stdout(sys.stderr))  # Plug-ins may print.
        stack.enter_context(before_compiling(_CompileNotice()))
        yield current
