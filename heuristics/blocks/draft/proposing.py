"""Random moves of the chosen neighbourhoods, on a draft."""

import math

from heuristics.blocks.draft.changing import exchange
from heuristics.blocks.draft.partners import lengths_for, position_near
from heuristics.blocks.draft.plan import Block, DraftData
from heuristics.blocks.draft.scanning import TO_THE_END
from neighborhoods.engine.move_making import count_work
from neighborhoods.engine.rng import uniform
from vshape.compiled.decorators import inlined, routine

PARTNERS = 3  # They lie side by side, and the best is proposed. That costs little more than one.


@inlined
def _split(luck: float, count: int) -> tuple[int, float]:
    """A number below `count`, and what is left of the luck. One draw makes several choices."""
    choice = min(int(luck * count), count - 1)
    return choice, luck * count - choice


@inlined
def propose(draft: DraftData) -> None:
    """If the move stays under the draft's `cutoff`, it is `found`, and lowers that."""
    rng, machines = draft.data.rng, len(draft.cursors)
    job, luck = _split(uniform(rng), len(draft.jobs))
    index = 0
    while index + 1 < len(draft.moves) and luck >= draft.moves[index].share:
        index += 1
    position = draft.jobs[job].position
    own, lengths = position // draft.room, lengths_for(draft, draft.moves[index], position)
    if lengths.longest < lengths.shortest:
        return
    length, luck = _split(uniform(rng), lengths.longest - lengths.shortest + 1)
    other_length, luck = _split(luck, lengths.longest_partner - lengths.shortest_partner + 1)
    machine, luck = _split(luck, machines + machines // 4)
    is_later, luck = _split(luck, 2)
    machine, other_length = machine if machine < machines else own, lengths.shortest_partner + other_length
    first, stop = machine * draft.room, draft.now.stops[machine] + 1
    near = position if machine == own else position_near(draft, machine, draft.slots[position].free)
    distance = 0 if other_length == TO_THE_END else int((stop - first) * luck**3)
    begin = near + distance if is_later else near - distance - PARTNERS + 1
    block = Block(own, position, position + lengths.shortest + length)
    draft.scan(block, other_length, machine, max(begin, first), begin + PARTNERS)


@routine
def kick_by_chosen_moves(draft: DraftData, count: int) -> None:
    for _ in range(8 * count):
        count_work(draft.data, 1)
        draft.cutoff = math.inf
        propose(draft)
        if draft.cutoff < math.inf and exchange(draft, draft.found, draft.found_other, math.inf):
            count -= 1
            if not count:
                return
