"""One timed search, here or in a checkout of a release. This file uses only names that the release has."""

import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from gmpy2 import mpq

from heuristics import solve
from vshape import Instance

CHECKOUT = Path(__file__).parents[1]
Maker = Callable[[], Instance]  # The two versions share no classes, so each makes the instance itself.
_SERVE = (
    "import sys; sys.path.insert(0, sys.argv[1]); import benchmarks; sys.path[0] = sys.argv[2]; "
    "from benchmarks.trials import serve; serve()"
)


class Outcome(NamedTuple):
    value: mpq
    is_feasible: bool
    seconds: float
    iterations: int
    evaluations: int

    @property
    def moves_a_second(self) -> float:
        return self.evaluations / self.seconds

    def above(self, reference: Any) -> float:
        """As a share of the reference. It is infinite for a plan that breaks a hard limit."""
        excess = (self.value - mpq(reference)) / max(abs(mpq(reference)), 1)
        return float(excess) if self.is_feasible else float("inf")


def trial(make: Maker, seconds: float, objective: str | None = None, **options: Any) -> Outcome:
    result = solve(make(), objective=objective, time_limit=seconds, **options)
    is_feasible = not getattr(result.schedule, "overrun", 0)  # A release may have no hard limits.
    return Outcome(mpq(result.objective), is_feasible, result.seconds, result.iterations, result.evaluations)


def trial_in(checkout: Path, *arguments: Any, **options: Any) -> Outcome:
    process: Any = _server(checkout)
    pickle.dump((arguments, options), process.stdin)
    process.stdin.flush()
    return pickle.load(process.stdout)


@cache
def _server(checkout: Path) -> subprocess.Popen[bytes]:
    line = [sys.executable, "-P", "-c", _SERVE, CHECKOUT, checkout]
    return subprocess.Popen(list(map(str, line)), stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def serve() -> None:
    with suppress(EOFError):
        while True:
            arguments, options = pickle.load(sys.stdin.buffer)
            pickle.dump(trial(*arguments, **options), sys.stdout.buffer)
            sys.stdout.flush()
