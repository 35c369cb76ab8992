"""Simulated annealing on a draft."""

import math

from heuristics.blocks.draft.changing import NOISE, exchange, keep_if_best, next_iteration
from heuristics.blocks.draft.partners import lengths_for, position_near
from heuristics.blocks.draft.plan import Block, DraftData
from heuristics.blocks.draft.scanning import TO_THE_END
from neighborhoods.engine.rng import uniform
from vshape.compiled.decorators import inlined, routine

PROPOSALS = 256  # In an iteration.
_PARTNERS = 3  # They lie side by side, and the best is proposed. That costs little more than one.


@routine
def anneal(draft: DraftData, temperature: float, iterations: int) -> float:
    """Return the share of the proposals that were made although they cost more."""
    data, rises = draft.data, 0
    for _ in range(iterations):
        if not next_iteration(draft):
            break
        for _ in range(PROPOSALS):
            before = draft.cost
            cutoff = draft.cutoff = -temperature * math.log(1.0 - uniform(data.rng))
            _propose(draft)
            if draft.cutoff < cutoff and exchange(draft, draft.found, draft.found_other, cutoff):
                rises += draft.cost > before + NOISE * abs(before)
                keep_if_best(draft)
        data.counters.evaluations += PROPOSALS * _PARTNERS
        data.counters.work += PROPOSALS * _PARTNERS
    return rises / (iterations * PROPOSALS)


@inlined
def _split(luck: float, count: int) -> tuple[int, float]:
    """A number below `count`, and what is left of the luck. One draw makes several choices."""
    choice = min(int(luck * count), count - 1)
    return choice, luck * count - choice


@inlined
def _propose(draft: DraftData) -> None:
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
    begin = near + distance if is_later else near - distance - _PARTNERS + 1
    block = Block(own, position, position + lengths.shortest + length)
    draft.scan(block, other_length, machine, max(begin, first), begin + _PARTNERS)
