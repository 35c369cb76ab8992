"""Looking only where a plan has changed: at the disturbed jobs, and at places near them in time."""

from neighborhoods.engine.exchanges import MOST_MACHINES
from neighborhoods.engine.move_making import count_work
from neighborhoods.engine.rng import random_below
from neighborhoods.engine.scans import list_rows
from neighborhoods.engine.search_data import MEMBER, BoundNeighborhood, SearchData
from vshape.compiled.decorators import inlined
from vshape.compiled.intrinsics import struct_at

NEAR, FAR = 8, 200  # How many places either side a job's moves reach, over all the machines that they go to.


@inlined
def reach_for(data: SearchData, places: int) -> int:
    """Each machine's share of so many places."""
    return max(places // min(data.lineup.machine_count, MOST_MACHINES), 2)


@inlined
def next_disturbed(data: SearchData) -> int:
    """Take a random job off the queue, and return its position."""
    plan, turn = data.plan, random_below(data.rng, data.plan.queued)
    item, plan.queued = plan.queue[turn], plan.queued - 1
    plan.queue[turn], plan.is_queued[item] = plan.queue[plan.queued], False
    return plan.nodes[item].position


@inlined
def offer_nearby(data: SearchData, moves: BoundNeighborhood, row: int, reach: int) -> bool:
    """Have the members offer a row, and say whether the sheet then holds an improving move.

    The members after the second are asked only while it does not.
    """
    sheet = data.sheet
    count_work(data, 4)
    for index in range(len(moves.addresses)):
        member = struct_at(MEMBER, moves.addresses[index])
        # Long moves of blocks pay only where setups tie jobs together.
        is_short = member.longest > 1 and not data.plan.shop.has_setups
        sheet.reach = min(reach, reach_for(data, NEAR)) if is_short else reach
        list_rows(data, member, row, row + 1)
        if index and sheet.count and sheet.cutoff.value < 0:
            break
    return sheet.count > 0 and sheet.cutoff.value < 0
