"""Dynasearch's descent: each scan makes the best set of moves whose stretches do not overlap."""

import numpy as np

from heuristics.blocks.setting import Setting
from neighborhoods.engine.move_making import price, select_entry, step
from neighborhoods.engine.search_data import COMPOUND, ENTRY, MEMBER, BoundNeighborhood, SearchData
from neighborhoods.engine.sheet import SPANS, clear
from vshape.arithmetic.ball import ZERO
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.intrinsics import struct_at

_SHORTEST_REACH = 24


def descend_by_compounds(here: Setting, reach: int) -> None:
    scratch, sheet, size = here.engine.scratch, here.engine.sheet, here.state.size
    if not len(scratch.gains):
        scratch.gains, scratch.chosen = np.empty(size * SPANS + size + 1), np.empty(size, np.int64)
    if len(sheet.entries) < size * SPANS:
        sheet.entries = np.empty(size * SPANS, ENTRY)
    here.run(_descend, here.moves, here.rows.start, here.rows.stop, min(max(reach, 1), size))


@routine
def _descend(data: SearchData, moves: BoundNeighborhood, start: int, stop: int, longest: int) -> None:
    """Long moves are looked for only when no short one is left."""
    reach = near = min(_SHORTEST_REACH, longest)
    while step(data):
        if _make_compound(data, moves, start, stop, reach):
            reach = near
        elif reach < longest:
            reach = longest
        else:
            return


@inlined
def _make_compound(data: SearchData, moves: BoundNeighborhood, start: int, stop: int, reach: int) -> bool:
    """The moves interact through time, so each is priced again in its turn. Say whether any was made."""
    size, gains, entries = data.size, data.scratch.gains, data.sheet.entries
    low, high = max(start - reach, 0), min(stop + reach, size)
    for slot in range(low * SPANS, high * SPANS):
        gains[slot] = 0.0
    clear(data, COMPOUND, ZERO)
    data.sheet.max_span = reach
    data.scan(moves, start, stop)

    # From the right: the most that the positions from each one on can gain, and the move that it begins with.
    totals, chosen = gains[size * SPANS :], data.scratch.chosen
    totals[high] = 0.0
    for position in range(high - 1, low - 1, -1):
        totals[position], chosen[position] = totals[position + 1], -1
        for slot in range(position * SPANS, (position + 1) * SPANS):
            if gains[slot] < 0:
                total = gains[slot] + totals[min(entries[slot].last + 1, high)]
                if total <= totals[position]:
                    totals[position], chosen[position] = total, slot
    position, improved = low, False
    while position < high:
        # An operator's move is known only for the plan that it was listed on.
        if chosen[position] >= 0 and not (
            improved and struct_at(MEMBER, entries[chosen[position]].member).reads_plan
        ):
            select_entry(data, chosen[position])
            position, data.move.delta = data.move.last, price(data, ZERO)
            if data.move.delta.value < 0:
                data.settle()
                data.apply()
                improved = True
        position += 1
    return improved
