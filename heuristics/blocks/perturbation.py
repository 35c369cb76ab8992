"""Ways out of a local optimum."""

from collections.abc import Iterator

import numpy as np

from heuristics.blocks.acceptance.rises import RiseAcceptance
from heuristics.blocks.descent import descend, is_quick_to_scan, repair
from heuristics.blocks.kicks import kick
from heuristics.blocks.phases import kicked
from heuristics.blocks.setting import setting_of
from heuristics.driver.search import Search
from neighborhoods import TabuMemory, best_move, random_move
from neighborhoods.engine.move_making import suits_floats
from vshape.construction.beam import WIDEST, Beam
from vshape.construction.reinsertion.rebuilding import Reinsertion, suits_reinsertion
from vshape.problems import PAPER, problem_of

_NARROWEST, _USUALLY_ENOUGH = 8, 256  # Beam widths.
BEAMS_FROM = 20  # Jobs. For fewer, loading the kernels would take longer than the search.
_LEAPS_FROM = 30  # Jobs. Among fewer, a kick reaches far enough.
_REINSERTED = range(150, 10_001)  # Jobs. For fewer, kicks do as well, and for more the prices take too long.


def slacken(search: Search) -> None:
    """Sort each run of jobs that cost nothing by due date, or put them all first, if that is no worse.

    It gains nothing itself, but on such a plateau it makes room for the moves that do.

    Parameters
    ----------
    search
        The search whose state is changed.
    """
    state, instance = search.state, search.instance
    if instance.objective.needs_due_dates and instance.is_affine:
        plan = state.engine.plan
        peaks, costs = (plan.nodes[name][state.order] for name in ("own_peak", "value"))
        costly = peaks == plan.peak if instance.objective.worst else costs > np.append(0, costs[:-1])
        dues = instance.floats.due_dates[state.order]
        for groups in (costly, 2 * costly.cumsum() - costly):
            order = state.order[np.lexsort((np.where(costly, 0, dues), groups))]
            if state.compare(order) >= 0:
                state.jump_to(order)
                return


def reinsertion_of(search: Search) -> Reinsertion | None:
    """Prepare the rebuilding of orders by prices on the machine's time.

    Parameters
    ----------
    search
        Its state's score sets the prices, so descend first. The state stays where it is.

    Returns
    -------
    Reinsertion or None
        None unless this is the tardiness of many jobs with constant times, of which some are late.
    """
    state = search.state
    suits = state.size in _REINSERTED and suits_reinsertion(search.instance) and suits_floats(state.engine)
    if not suits or search.stopped_by or (score := float(state.rough_total)) <= 0:
        return None
    return Reinsertion(search.instance, score, state.engine.checkpoint)


def _leap(search: Search) -> None:
    """Make a few of the cheapest long moves, and descend.

    A job often has two good places, one early and one late. It pays to send it to the other only if
    another job goes the opposite way, which no short kick brings about.
    """
    state, rng = search.state, search.rng
    quickest = max(search.neighborhood.members, key=lambda member: member.batch_size)
    memory, min_span = TabuMemory(state), int(state.size * 0.03 * 10 ** rng.random())
    start = int(rng.integers(state.size))
    rows: range | None = range(start, start + state.size // 16)
    for _ in range(rng.integers(2, 5)):
        move = best_move(state, quickest, rows=rows, tabu=memory, min_span=min_span, exact_ties=False)
        if move:
            memory.record(move, tenure=4)
            state.apply(move)
        rows = None
    descend(search, quickest)


def diversify(search: Search, *, rebuild: bool = True) -> Iterator[range]:
    """Move the state to one fresh start after another. It ends at once if the neighbourhood has no move.

    The first start is the present order. The later ones are kicks of the best, with long moves between them
    where any order is allowed. In a shop they are kicks of the last result that `RiseAcceptance` took.

    Parameters
    ----------
    search
        The search whose state is changed.
    rebuild
        Whether, on the paper's problem and V-shaped moves, the first starts are rebuilt from the outside in,
        by ever wider beams.

    Yields
    ------
    range
        The rows to search from this start.
    """
    state, neighborhood = search.state, search.neighborhood
    if random_move(state, neighborhood, search.rng) is None:
        return
    rebuild = rebuild and neighborhood.needs_v_shape and problem_of(search.instance) is PAPER
    beam = Beam(search.instance) if rebuild and state.size >= BEAMS_FROM else None
    everything = range(state.size)
    if (here := setting_of(search)).by_jobs:
        rule = RiseAcceptance(search.rng)
        repair(here)
        while not search.stopped_by:
            with kicked(here, rule, 4) as rows:
                yield rows
    elif is_quick_to_scan(neighborhood, state.size, state.size):
        yield everything
    else:
        descend(search)
    width, leaps = _NARROWEST, state.size >= _LEAPS_FROM and not neighborhood.needs_v_shape
    while not search.stopped_by:
        if beam and beam.usable and _is_affordable(width, state.size, search.evaluations):
            state.jump_to(beam.rebuild(state.best_order, width, search.checkpoint))
            width *= 2
            yield everything
            continue
        state.restore_best()
        yield kick(search, 2 + int(5 * search.rng.random()))
        if leaps:
            state.restore_best()
            _leap(search)


def _is_affordable(width: int, size: int, evaluations: int) -> bool:
    """Very wide beams seldom gain anything, so each waits until the search has done ten times its work."""
    cheap = width <= _USUALLY_ENOUGH or width * size <= 2**18
    return width <= WIDEST and (cheap or evaluations >= 100 * width * size)
