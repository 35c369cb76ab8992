"""Annealing and iterated local search in turn, the default for shops."""

import math

from heuristics.blocks.draft.phases import draft_of
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count
from heuristics.dynasearch_ils import dynasearch

_FIRST_ROUND = 1000  # Evaluations for each job.
_GROWTH = 3  # From one round to the next.
_LONGEST_ROUND, _LONGEST_WITH_SETUPS = 3000, 8000  # Evaluations for each pair of jobs.


def hybrid(search: Search, *, strength: int = 4) -> None:
    """Anneal, and then kick and repair, in ever longer rounds. The last is fitted to the time that is left.

    A kick makes up to `strength` moves. With setups, good plans lie far apart, so rounds of full length begin
    anew. Where there is no draft, as on one plain machine, it is `dynasearch`.
    """
    require_count("strength", strength, 1)
    if (draft := draft_of(search)) is None:
        return dynasearch(search)
    size, has_setups = len(search.instance), bool(search.instance.setups)
    share = 0.8 if search.instance.has_precedences else 0.12  # Of each round, for annealing.
    work, longest = _FIRST_ROUND * size, (_LONGEST_WITH_SETUPS if has_setups else _LONGEST_ROUND) * size**2
    draft.iterate(work, strength=strength)
    while not search.stopped_by:
        restarts = has_setups and work == longest
        work, seconds = min(_GROWTH * work, longest), math.inf
        affordable = search.seconds_left * search.evaluations / search.seconds
        is_last = affordable < (2 if work == longest else 1 + _GROWTH) * work
        if is_last:
            work, seconds = int(affordable), search.seconds_left
        if restarts and not is_last:
            draft.restart()
        else:
            draft.restore_best()
            draft.anneal(share * work, share * seconds)
        draft.iterate((1 - share) * work, (1 - share) * seconds, strength=strength)
