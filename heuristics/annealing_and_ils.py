"""Annealing and iterated local search in turn, the default for shops."""

import math

from heuristics.blocks.criteria import second_criterion
from heuristics.blocks.phases import anneal, break_ties, iterate
from heuristics.blocks.starts import start_schedule
from heuristics.driver.search import Search

_FIRST_ROUND = 500  # Evaluations for each job.
_ANNEALED, _EMPHASIS = 0.12, 1.0
_TIES = 0.03  # The share of the work that goes to breaking ties.
_GROWTH = 3  # From one round to the next.
_LONGEST_ROUND, _LONGEST_WITH_SETUPS = 3000, 8000  # Evaluations for each pair of jobs.


def hybrid(search: Search, *, strength: int = 4) -> None:
    """Anneal, and then kick and repair, in ever longer rounds. The last is fitted to the time that is left.

    A kick makes up to `strength` moves. With setups, good plans lie far apart, so rounds of full length begin
    anew.
    """
    instance, size = search.instance, len(search.instance)
    has_setups, has_peak = (
        any(instance.setups_on),
        bool(instance.objective.worst or instance.objective.end_share),
    )
    share = 0.8 if instance.has_precedences else _ANNEALED  # Of each round, for annealing.
    work, longest = _FIRST_ROUND * size, (_LONGEST_WITH_SETUPS if has_setups else _LONGEST_ROUND) * size**2
    second_criterion(search, weight=_EMPHASIS * has_peak, width=1 if has_peak else None)
    iterate(search, work, strength=strength)
    while not search.stopped_by:
        break_ties(search, _TIES * work)
        restarts = has_setups and work == longest
        work, seconds = min(_GROWTH * work, longest), math.inf
        affordable = (1 - _TIES) * search.seconds_left * search.evaluations / search.seconds
        is_last = affordable < (2 if work == longest else 1 + _GROWTH) * work
        if is_last:
            work, seconds = int(affordable), (1 - _TIES) * search.seconds_left
        search.state.restore_best()
        if has_peak:
            second_criterion(search, weight=_EMPHASIS, width=30 ** search.rng.random() / 10)
        if restarts and not is_last:
            search.state.jump_to(start_schedule(instance, "random", search.rng))
        else:
            anneal(search, share * work, share * seconds)
        iterate(search, (1 - share) * work, (1 - share) * seconds, strength=strength)
