"""How a running search is doing, as a line of text and as a progress bar."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gmpy2 import mpq

from heuristics.driver.search import Search
from vshape.arithmetic.rational import decimal_string, relative_gap
from vshape.bounds.cheap import lower_bound

_REFRESH_SECONDS = 0.2
_MOST_SHARE = 0.02  # Of the search's time, for working out the line.


class Status:
    """Watches one search."""

    def __init__(self) -> None:
        self._due, self._improvements, self._improved_at = _REFRESH_SECONDS, -1, 0.0
        self._best = ""

    def line(self, search: Search) -> str | None:
        """The best value, its gap to a bound, the speed and the idle time. None until a new line is due."""
        now = search.seconds
        if search.state.improvements != self._improvements:
            self._improvements, self._improved_at, self._best = search.state.improvements, now, ""
        if now < self._due:
            return None
        self._best = self._best or _best_in_words(search)
        self._due = now + max(_REFRESH_SECONDS, (search.seconds - now) / _MOST_SHARE)
        iterations, speed = short_count(search.iterations), short_count(search.evaluations / now)
        idle = now - self._improved_at
        return f"{iterations} iterations, {self._best}, {speed} moves/s, {idle:.0f} s since a new best"


def _best_in_words(search: Search) -> str:
    if (schedule := search.state.best).overrun:
        return f"best overrun {decimal_string(schedule.overrun, 4)}"
    best = mpq(decimal_string(schedule.objective))  # The exact value can take far longer than its digits.
    gap = float(min(max(relative_gap(best, lower_bound(search.instance)), 0), 100))
    return f"best {decimal_string(best, 7)}" + f", gap {100 * round(gap, 9):.3g}%" * (gap < 10)


def short_count(count: float) -> str:
    """Such as 950, 12.3k or 4M."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if count >= size * 0.9995:
            return f"{count / size:.3g}{suffix}"
    return f"{count:.0f}"


@contextmanager
def shown(progress: bool | Callable[[Search], object] | None) -> Iterator[Callable[[Search], object] | None]:
    """The callback that `progress` stands for. True is a bar on stderr, in a terminal or a notebook."""
    if progress is not True:
        yield progress or None
        return
    from tqdm import tqdm

    status = Status()

    def update(search: Search) -> None:
        if line := status.line(search):
            if (left := search.seconds_left) < math.inf:
                bar.total, bar.n = search.seconds + left, search.seconds
                bar.bar_format = "{percentage:3.0f}%|{bar:10}| {elapsed} {desc}"
            bar.set_description_str(line)

    with tqdm(desc="searching", bar_format="{elapsed} {desc}", leave=False) as bar:
        yield update
