"""Adaptive large neighbourhood search (Ropke and Pisinger, 2006): --heuristic examples/alns.py:alns"""

import numpy as np

from experiments import generate
from heuristics import PartialSchedule, RiseAcceptance, Search, Snapshot, jobs_near, repair, solve


def random_removal(search, partial, count):
    return search.rng.permutation(len(partial))[:count]


def worst_removal(search, partial, count):
    return np.argsort(-partial.removal_costs() * search.rng.lognormal(0, 2, len(partial)))[:count]


def related_removal(search, partial, count):
    return search.rng.permutation(jobs_near(search, search.rng.integers(len(partial)))[: 2 * count])[:count]


def greedy_insertion(search, partial):
    for job in search.rng.permutation(partial.missing):
        partial.insert(job)


def regret_insertion(search, partial):
    """First the job that would lose most by missing its best place."""
    while missing := partial.missing:
        regrets = [np.ptp(np.sort(partial.insertion_costs(job)).clip(max=1e300)[:2]) for job in missing]
        partial.insert(missing[np.argmax(regrets)])


def alns(search: Search, *, removals: int = 8, reaction: float = 0.02) -> None:
    """Draw each operator by what it has achieved for its work, and accept by the Metropolis rule."""
    operators = [random_removal, worst_removal, related_removal], [greedy_insertion, regret_insertion]
    weights, rng = [np.ones(len(kind)) for kind in operators], search.rng
    state, accepts = search.state, RiseAcceptance(rng)
    repair(search)
    while search.step():
        drawn = [np.searchsorted(each.cumsum(), rng.random() * each.sum()) for each in weights]
        remove, insert = (kind[index] for kind, index in zip(operators, drawn, strict=True))
        before, partial, work = Snapshot(state), PartialSchedule(search), search.evaluations
        for job in remove(search, partial, rng.integers(2, removals + 1)):
            partial.remove(job)
        insert(search, partial)
        state.jump_to(partial.schedule)
        repair(search)

        rise = before.rise
        if not accepts(rise):
            before.restore()
        reward = (0.01 + (rise < 0)) * state.size / (search.evaluations - work + 1)
        for each, index, operator in zip(weights, drawn, (remove, insert), strict=True):
            each[index] += reaction * (reward - each[index])
            search.count(operator.__name__)


if __name__ == "__main__":
    result = solve(generate("machines:3", 30), alns, iterations=2000)
    print(f"{result:.2f}", result.counts)
