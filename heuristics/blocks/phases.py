"""Annealing and iterated local search as phases of a given length, each with its own cooling."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy

from heuristics.blocks.acceptance.metropolis import Metropolis
from heuristics.blocks.acceptance.protocol import checked_setting
from heuristics.blocks.acceptance.rises import RiseAcceptance
from heuristics.blocks.criteria import Snapshot, second_criterion
from heuristics.blocks.descent import enqueue_rows, repair
from heuristics.blocks.kicks import kick
from heuristics.blocks.setting import Setting, setting_of
from heuristics.blocks.two_machine_dp import redeal, suits_redealing
from heuristics.blocks.walking import walk
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count
from neighborhoods.engine.replay.leading import reprice

_THOROUGH = 20_000  # Evaluations a job, from which annealing can afford to melt a plan.
_MELTING, _COOLING = 0.15, 50  # The share of uphill moves at first, and the factor by which it cools.
_WARM, _COLD = 0.2, 0.03  # For the kicks, in units of their median rise.
_WIDE_SHARE = 0.7  # Of the kicks span up to half a machine, where a new deal can restore the balance.
_PROMISING = 0.6  # A plan that costs less than so many median rises more is worth dealing anew.
_GROWTH = 3  # From one round to the next.


def anneal(search: Search, evaluations: float, seconds: float = math.inf, *, proposals: int = 256) -> bool:
    """Cool once. The temperature is steered so that ever fewer of the proposals are made although they cost.

    Parameters
    ----------
    search
        The search whose state is changed.
    evaluations, seconds
        The phase lasts for `seconds` if that is finite, and otherwise for so many evaluations.
    proposals
        How many make an iteration.

    Returns
    -------
    bool
        False if there was no move to propose.
    """
    here, size = setting_of(search), len(search.instance)
    melting = _MELTING * min(math.sqrt(max(evaluations, 1) / size / min(_THOROUGH, 5 * size**2)), 1)
    rule = Metropolis(search.rng, 1e-3 / size)
    steps = math.ceil((min(evaluations / 100, 20 * min(size, 1000)) + 256) / proposals)
    for done in _progress(search, evaluations, seconds):
        wanted, rises = steps * proposals * melting / _COOLING**done * (1 - done**4), here.engine.rises
        if not walk(here, rule, steps, proposals=proposals):
            return False
        shortfall = (wanted + 3) / (here.engine.rises - rises + 3)
        rule.temperature = min(rule.temperature * min(max(math.sqrt(shortfall), 0.4), 2.5), 10)
    return True


def iterate(search: Search, evaluations: float, seconds: float = math.inf, *, strength: int = 4) -> None:
    """Kick and repair again and again. A worse plan is kept by the Metropolis rule, ever more rarely.

    Parameters
    ----------
    search, evaluations, seconds
        As for `anneal`.
    strength
        The most moves in a kick.
    """
    require_count("strength", strength, 1)
    _iterate(search, evaluations, seconds, strength, keeps_score=False)


def break_ties(search: Search, evaluations: float, seconds: float = math.inf) -> None:
    """Go to the best plan, and lower its total as `iterate` would, without raising its objective.

    It does nothing unless the objective is the tardiness, late jobs, lateness or makespan. Once no job is
    late there is nothing else to do, so it goes on until the search stops.

    Parameters
    ----------
    search, evaluations, seconds
        As for `anneal`.
    """
    engine, objective = setting_of(search).engine, search.instance.objective
    if engine.tables.linear or not engine.leader.breaks_ties or search.stopped_by:
        return
    criteria = copy(engine.plan.criteria)
    engine.restore_best()
    second_criterion(search, width=0)
    enqueue_rows(engine, 0, engine.size)
    _iterate(search, evaluations, seconds, 4, keeps_score=True)
    while not (search.stopped_by or objective.worst or engine.leader.score or engine.leader.overrun):
        evaluations = 2 * evaluations + 1000
        _iterate(search, evaluations, math.inf, 4, keeps_score=True)
    for name in ("emphasis", "total_share", "sharpness"):
        setattr(engine.plan.criteria, name, getattr(criteria, name))
    reprice(engine.plan)


def rounds(
    search: Search, first: float, longest: float = math.inf, *, spare: float = 0.0
) -> Iterator[tuple[float, float, bool]]:
    """Ever longer rounds, of which the last is fitted to the time that is left.

    Parameters
    ----------
    search
        The search, for its clock.
    first, longest
        The evaluations of the first round, and of the longest.
    spare
        The share of the time that the last round leaves over.

    Yields
    ------
    tuple
        The round's evaluations and seconds, as `anneal` takes them, and whether the last one was as long.
    """
    work, is_repeated = min(first, longest), False
    while not search.stopped_by:
        seconds = (1 - spare) * search.seconds_left
        affordable = seconds * search.evaluations / search.seconds if search.evaluations else math.inf
        if affordable < (2 if work == longest else 1 + _GROWTH) * work:
            yield affordable, seconds, False
        else:
            yield work, math.inf, is_repeated
        work, is_repeated = min(_GROWTH * work, longest), work == longest


def _iterate(search: Search, evaluations: float, seconds: float, strength: int, *, keeps_score: bool) -> None:
    here, rule = setting_of(search), RiseAcceptance(search.rng)
    repair(here)
    for done in _progress(search, evaluations, seconds):
        rule.warmth = 0.0 if keeps_score else _WARM * (_COLD / _WARM) ** done
        with kicked(here, rule, strength):
            pass


@contextmanager
def kicked(here: Setting, rule: RiseAcceptance, strength: int) -> Iterator[range]:
    """Kick, and give the rows to search. Then repair, and go back unless the rule accepts the result."""
    instance, luck, before = here.state.instance, rule.luck, Snapshot(here.state)
    redeals, share = instance.derived(suits_redealing), len(instance) / len(instance.machines)
    span = 2 + int(share / 2 * luck()) if redeals and luck() < _WIDE_SHARE else None
    yield (rows := kick(here, 1 + int(strength * luck()), span=span))

    repair(here, rows)
    if redeals and 1e-9 * rule.usual < abs(rise := before.rise) and rise < _PROMISING * rule.usual:
        while redeal(here):
            repair(here)
    if not rule(before.rise):
        before.restore()


def _progress(search: Search, evaluations: float, seconds: float) -> Iterator[float]:
    """The share of a phase that is over, until all is. A turn that prices nothing counts too."""
    checked_setting("a phase's evaluations", evaluations)
    checked_setting("a phase's seconds", seconds)
    counted, began, done = search.evaluations, search.seconds, 0.0
    while done < 1 and not search.stopped_by:
        yield done
        counted -= 1
        by_clock = (search.seconds - began) / max(seconds, 1e-9)
        done = by_clock if seconds < math.inf else (search.evaluations - counted) / max(evaluations, 1)
