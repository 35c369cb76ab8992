"""Ways out of a local optimum."""

from collections.abc import Iterator

import numpy as np

from heuristics.blocks.descent import descend, is_quick_to_scan
from heuristics.blocks.setting import setting_of
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count
from neighborhoods import TabuMemory, best_move, random_move
from neighborhoods.engine.move_making import copy_stretch, make_move, price_candidate
from neighborhoods.engine.rng import random_below
from neighborhoods.engine.search_data import BoundNeighborhood, SearchData
from vshape.compiled.decorators import inlined, routine
from vshape.construction.beam import WIDEST, Beam
from vshape.construction.reinsertion.rebuilding import Reinsertion, suits_reinsertion
from vshape.problems import PAPER, problem_of

_MARGIN = 8  # Rows on either side of a kick in which the repair may lie.
_NARROWEST, _USUALLY_ENOUGH = 8, 256  # Beam widths.
BEAMS_FROM = 20  # Jobs. For fewer, loading the kernels would take longer than the search.
_LEAPS_FROM = 30  # Jobs. Among fewer, a kick reaches far enough.
_REINSERTED = range(150, 10_001)  # Jobs. For fewer, kicks do as well, and for more the prices take too long.


def kick(search: Search, strength: int = 3) -> range:
    """Disturb a short stretch, at any depth, by `strength` random moves. Return the rows worth repairing."""
    require_count("strength", strength)
    engine, here = search.state.engine, setting_of(search)
    size, length = engine.size, min(3 * strength, engine.size)
    by_moves = here.neighborhood.needs_v_shape or _is_constrained(search)
    engine.use_rng(search.rng, to_draw=by_moves)
    if by_moves:
        start = _kick_by_moves(engine, here.moves, length, strength)
    else:  # A random move would throw a job far away, and the first step of the repair would fetch it back.
        start = _disorder(engine, length, strength, swaps=False)
    if is_quick_to_scan(here.neighborhood, size, size) or _is_constrained(search):
        return range(size)
    return range(max(start - _MARGIN, 0), min(start + length + _MARGIN, size))


def _is_constrained(search: Search) -> bool:
    """Whether disorder within a stretch could be unlawful, or would leave the machines their jobs."""
    return len(search.instance.machines) > 1 or search.instance.has_precedences


def scramble(search: Search, swaps: int, length: int | None = None) -> range:
    """Exchange `swaps` random pairs of jobs in a random stretch of `length`, or anywhere.

    Return the stretch. On several machines, or with precedences, its jobs make lawful moves to anywhere.
    """
    require_count("swaps", swaps)
    engine = search.state.engine
    length = engine.size if length is None else min(max(int(length), 1), engine.size)
    engine.use_rng(search.rng, to_draw=_is_constrained(search))
    if _is_constrained(search):
        start = _kick_by_moves(engine, setting_of(search, "swap,shift").moves, length, swaps)
    else:
        start = _disorder(engine, length, swaps, swaps=True)
    return range(start, start + length)


def slacken(search: Search) -> None:
    """Sort each run of jobs that cost nothing by due date, or put them all first, if that is no worse.

    It gains nothing itself, but on such a plateau it makes room for the moves that do.
    """
    state, float_profile = search.state, search.state.engine.float_profile[:-1]
    if len(float_profile) and search.instance.objective.needs_due_dates:
        costly, dues = (
            float_profile["slope" if search.instance.objective.worst else "cost"] > 0,
            float_profile["job"]["due_date"],
        )
        for groups in (costly, 2 * costly.cumsum() - costly):
            order = state.order[np.lexsort((np.where(costly, 0, dues), groups))]
            if state.compare(order) >= 0:
                state.jump_to(order)
                return


def reinsertion_of(search: Search) -> Reinsertion | None:
    """None unless this is the tardiness of many jobs with constant times, of which some are late.

    The machine's time is priced by the state's score, so descend first. The state stays where it is.
    """
    state = search.state
    suits = state.size in _REINSERTED and suits_reinsertion(search.instance) and state.engine.tables.screens
    if not suits or search.stopped_by or (score := float(state.rough_total)) <= 0:
        return None
    return Reinsertion(search.instance, score, state.engine.checkpoint)


@inlined
def _random_stretch(data: SearchData, length: int) -> int:
    """Where it starts. The ends of the schedule get their share."""
    return min(max(random_below(data.rng, data.size) - (length + 1) // 2, 0), data.size - length)


@routine
def _kick_by_moves(data: SearchData, moves: BoundNeighborhood, length: int, count: int) -> int:
    start = _random_stretch(data, length)
    for _ in range(count):
        if data.draw(moves, start, start + length, False) or data.draw(moves, 0, data.size, False):
            make_move(data)
    return start


@routine
def _disorder(data: SearchData, length: int, count: int, swaps: bool) -> int:
    start, order = _random_stretch(data, length), data.candidate
    if length > 1:
        last = start + length - 1
        copy_stretch(data.order, order, start, last + 1)
        for _ in range(count):
            source, target = start + random_below(data.rng, length), start + random_below(data.rng, length)
            while source != target:
                next_to = target if swaps else source + 1 if source < target else source - 1
                order[source], order[next_to] = order[next_to], order[source]
                source = next_to
        data.latest = price_candidate(data, start, last)
        copy_stretch(order, data.order, start, last + 1)
        data.changed(start, last)
    return start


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
    """Move the state to one fresh start after another, and yield the rows to search from each.

    The first start is the present order, and the later ones come from the best. With `rebuild`, on the
    paper's problem and V-shaped moves, they are first rebuilt from the outside in, by ever wider beams. After
    that they are kicks at random depths, with long moves between them where any order is allowed. It ends at
    once if the neighbourhood has no move.
    """
    state, neighborhood = search.state, search.neighborhood
    if random_move(state, neighborhood, search.rng) is None:
        return
    rebuild = rebuild and neighborhood.needs_v_shape and problem_of(search.instance) is PAPER
    beam = Beam(search.instance) if rebuild and state.size >= BEAMS_FROM else None
    everything = range(state.size)
    if is_quick_to_scan(neighborhood, state.size, state.size):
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
