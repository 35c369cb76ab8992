"""Heuristics that propose one random move an iteration. They use public blocks only."""

import numpy as np

from heuristics.acceptance import LateAcceptance, Metropolis
from heuristics.perturbation import kick
from heuristics.search import Search
from heuristics.stopping import require_count
from neighborhoods import random_move

_SAMPLE = 64


def annealing(search: Search, *, steps: int = 2000, growth: float = 1.2) -> str:
    """Simulated annealing, reheated from the best schedule in ever longer rounds.

    The first round has `steps` iterations, and each is `growth` times as long as the one before.
    Temperatures come from the sizes of sampled moves, so they need no tuning.
    """
    require_count("steps", steps, 1)
    state, neighborhood, rng = search.state, search.neighborhood, search.rng
    while not search.stopped_by:
        state.restore_best()
        sample = [random_move(state, neighborhood, rng) for _ in range(_SAMPLE)]
        sizes = [abs(move.size) for move in sample if move and move.size] or [1.0]
        hot, cold = float(np.quantile(sizes, rng.random() ** 2 / 2)), min(sizes) / 100
        accept = Metropolis(rng, hot, cooling=(cold / hot) ** (1 / steps))
        for _ in range(steps):
            if not search.step():
                break
            if (move := random_move(state, neighborhood, rng)) is None:
                return "no_moves"
            if accept(move):
                state.apply(move)
        steps = max(round(steps * growth), steps)
    return "finished"


def late_acceptance(search: Search, *, length: int = 20, patience: int = 300) -> str:
    """Late acceptance over `length` proposals, kicked from the best after `patience` refusals in a row."""
    require_count("patience", patience, 1)
    state = search.state
    accept, refusals = LateAcceptance(state, length), 0
    while search.step():
        if (move := random_move(state, search.neighborhood, search.rng)) is None:
            return "no_moves"
        if accept(move):
            state.apply(move)
            refusals = 0 if move.size else refusals + 1
        elif (refusals := refusals + 1) >= patience:
            state.restore_best()
            kick(search)
            accept, refusals = LateAcceptance(state, length), 0
    return "finished"
