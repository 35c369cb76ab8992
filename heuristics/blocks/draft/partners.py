"""Which blocks of a draft a neighbourhood tries against each other."""

from typing import Any, NamedTuple

import numpy as np

from heuristics.blocks.draft.plan import DraftData
from heuristics.blocks.draft.scanning import TO_THE_END
from neighborhoods.engine.search_data import BLOCK_SWAPPING, SWAPPING, TAIL_SWAPPING
from vshape.compiled.decorators import inlined, subroutine


class Lengths(NamedTuple):
    shortest: int
    longest: int
    shortest_partner: int
    longest_partner: int


@inlined
def lengths_for(draft: DraftData, member: Any, position: int) -> Lengths:
    """Of the blocks that begin at this position, and of their partners."""
    room = draft.now.stops[position // draft.room] - position
    if member.ways == TAIL_SWAPPING:
        return Lengths(room, room, TO_THE_END, TO_THE_END)
    least = int(member.ways in (SWAPPING, BLOCK_SWAPPING))
    return Lengths(member.shortest, min(member.longest, room), least, least * member.longest)


@subroutine
def position_near(draft: DraftData, machine: int, time: float) -> int:
    begin, count = machine * draft.room, draft.now.stops[machine] + 1 - machine * draft.room
    while count > 1:
        half = count // 2
        begin, count = begin + half * int(draft.slots[np.uint64(begin + half - 1)].free < time), count - half
    return begin
