"""Simulated annealing on a draft."""

import math

from heuristics.blocks.draft.changing import NOISE, exchange, keep_if_best, next_iteration
from heuristics.blocks.draft.plan import DraftData
from heuristics.blocks.draft.proposing import PARTNERS, propose
from neighborhoods.engine.rng import uniform
from vshape.compiled.decorators import routine

PROPOSALS = 256  # In an iteration.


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
            propose(draft)
            if draft.cutoff < cutoff and exchange(draft, draft.found, draft.found_other, cutoff):
                rises += draft.cost > before + NOISE * abs(before)
                keep_if_best(draft)
        data.counters.evaluations += PROPOSALS * PARTNERS
        data.counters.work += PROPOSALS * PARTNERS
    return rises / (iterations * PROPOSALS)
