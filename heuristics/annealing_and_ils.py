"""Annealing and iterated local search in turn, the default for shops."""

from heuristics.blocks.criteria import second_criterion
from heuristics.blocks.phases import anneal, break_ties, iterate, rounds
from heuristics.blocks.starts import start_schedule
from heuristics.driver.search import Search

_FIRST_ROUND = 500  # Evaluations for each job.
_LONGEST_ROUND, _LONGEST_WITH_SETUPS = 3000, 8000  # Evaluations for each pair of jobs.
_TIES = 0.03  # The share of the work that goes to breaking ties.
_MUCH, _LITTLE = 0.8, 0.12  # The share of a round that goes to annealing.
_WIDTH = 4.0  # For the makespan: see `second_criterion`.


def hybrid(search: Search, *, strength: int = 4) -> None:
    """Anneal, and then kick and repair, in ever longer rounds. The last is fitted to the time that is left.

    Annealing gets most of a round where a repair is dear or blind: under precedences, and for the makespan.
    With setups good plans lie far apart, so rounds of full length begin anew.

    Parameters
    ----------
    search
        The search to run.
    strength
        The most moves in a kick.
    """
    instance, size = search.instance, len(search.instance)
    has_setups, is_makespan = any(instance.setups_on), bool(instance.objective.end_share)
    share = _MUCH if instance.has_precedences or (is_makespan and instance.separators) else _LITTLE
    longest = (_LONGEST_WITH_SETUPS if has_setups else _LONGEST_ROUND) * size**2
    has_peak, first = instance.objective.worst or is_makespan, _FIRST_ROUND * size

    second_criterion(search, weight=float(has_peak), width=1 if has_peak else None)
    iterate(search, first, strength=strength)
    break_ties(search, _TIES * first)
    for work, seconds, is_repeated in rounds(search, 3 * first, longest, spare=_TIES):
        search.state.restore_best()
        if has_peak:
            width = _WIDTH if is_makespan else 0.1 * 30 ** search.rng.random()
            second_criterion(search, weight=1, width=width)
        if has_setups and is_repeated:
            search.state.jump_to(start_schedule(instance, "random", search.rng))
        else:
            anneal(search, share * work, share * seconds)
        iterate(search, (1 - share) * work, (1 - share) * seconds, strength=strength)
        break_ties(search, _TIES * work)
