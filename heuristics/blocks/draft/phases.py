"""The phases of a search on a draft, each with its own cooling."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from heuristics.blocks.acceptance.protocol import checked_setting
from heuristics.blocks.draft.annealing import PROPOSALS, anneal
from heuristics.blocks.draft.draft import Draft, has_drafted_moves
from heuristics.blocks.draft.iterating import iterate
from heuristics.blocks.starts import start_schedule
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count
from vshape.compiled.failures import CompileError

_STEEPEST = 1e6  # Past this growth along one machine, a draft's sums lose the moves of its first jobs.
_THOROUGH = 50_000  # Evaluations a job, from which annealing can afford to melt a plan.
_MELTING, _COOLING = 0.06, 40  # The share of uphill moves at first, and the factor by which it cools.
_WARM, _COLD = 0.2, 0.03  # For the kicks, in units of their median rise.


class Phases:
    """A phase lasts for `seconds` if that is finite, and otherwise for so many `evaluations`.

    The search's state goes to each new best plan.
    """

    def __init__(self, search: Search, draft: Draft) -> None:
        self._search, self._draft, self._size, self._hot = search, draft, len(search.instance), 0.0

    def restore_best(self) -> None:
        """Go on from the search's best plan, whoever found it."""
        self._draft.load(self._search.state.best_order, softness=30 ** self._search.rng.random() / 10)

    def restart(self) -> None:
        """Go on from a random plan."""
        self._draft.load(start_schedule(self._search.instance, "random", self._search.rng).array)

    def anneal(self, evaluations: float, seconds: float = math.inf) -> None:
        """Simulated annealing. Its first tenth finds a temperature at which enough moves go uphill."""
        _check_length(evaluations, seconds)
        draft, uphill = self._draft, _MELTING * min(math.sqrt(evaluations / self._size / _THOROUGH), 1)
        usual = draft.usual_rise or abs(draft.cost) / self._size or 1.0
        self._hot = self._hot or usual / 10
        for done in self._progress(evaluations, seconds):
            with draft.publishing():
                temperature = self._hot / _COOLING ** max((done - 0.1) / 0.9, 0)
                rate = anneal(draft, temperature, 1 + 20 * min(self._size, 1000) // PROPOSALS)
            if done < 0.1:
                self._hot = min(self._hot * np.clip(math.sqrt(uphill / (rate + 1e-9)), 0.5, 2), 1000 * usual)

    def iterate(self, evaluations: float, seconds: float = math.inf, *, strength: int = 4) -> None:
        """Iterated local search, with kicks of up to `strength` moves."""
        _check_length(evaluations, seconds)
        require_count("strength", strength, 1)
        for done in self._progress(evaluations, seconds):
            with self._draft.publishing():
                iterate(self._draft, _WARM * (_COLD / _WARM) ** done, min(strength, 2**20), 200 * self._size)

    def _progress(self, evaluations: float, seconds: float) -> Iterator[float]:
        search = self._search
        counted, began, done = search.evaluations, search.seconds, 0.0
        while done < 1 and not search.stopped_by:
            yield done
            by_clock = (search.seconds - began) / max(seconds, 1e-9)
            done = by_clock if seconds < math.inf else (search.evaluations - counted) / max(evaluations, 1)


def _check_length(evaluations: float, seconds: float) -> None:
    checked_setting("a phase's evaluations", evaluations)
    checked_setting("a phase's seconds", seconds)


def draft_of(search: Search) -> Phases | None:
    """None unless this is a shop whose formulas and moves are compiled, and whose numbers suit floats."""
    tables = search.state.engine.tables
    if tables.replays and tables.compiles and tables.shop.is_moderate and has_drafted_moves(search):
        with suppress(CompileError, OverflowError), np.errstate(all="ignore"):
            draft = Draft(search)
            if math.isfinite(draft.cost) and draft.slots["growth"].max() < _STEEPEST:
                return Phases(search, draft)
    return None
