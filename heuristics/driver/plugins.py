"""The heuristics, by name."""

from heuristics.alternating_shifts import alternating
from heuristics.annealing_and_ils import hybrid
from heuristics.dynasearch_ils import dynasearch
from heuristics.greedy_adaptive import grasp
from heuristics.hill_climb import hill_climbing
from heuristics.iterated_local_search import ils
from heuristics.late_acceptance_walk import late_acceptance
from heuristics.memetic_algorithm import memetic
from heuristics.random_restarts import multi_start
from heuristics.ruin_and_recreate import iterated_greedy
from heuristics.simulated_annealing import annealing
from heuristics.tabu_search import tabu
from heuristics.variable_neighborhood import vns
from vshape.plugins import Catalogue

HEURISTICS = Catalogue(
    "heuristic",
    "vshape.heuristics",
    {
        "tabu": tabu,
        "dynasearch": dynasearch,
        "hill-climbing": hill_climbing,
        "alternating": alternating,
        "annealing": annealing,
        "late-acceptance": late_acceptance,
        "ils": ils,
        "vns": vns,
        "multi-start": multi_start,
        "iterated-greedy": iterated_greedy,
        "grasp": grasp,
        "memetic": memetic,
        "hybrid": hybrid,
    },
)
