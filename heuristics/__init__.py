"""Choosing moves: `solve`, the built-in heuristics, and the blocks for writing more.

`heuristics.roar` adapts the problem to the algorithms of the roar-net-api package.
"""

from heuristics.alternating_shifts import alternating
from heuristics.annealing_and_ils import hybrid
from heuristics.blocks.acceptance.late import LateAcceptance
from heuristics.blocks.acceptance.metropolis import Metropolis
from heuristics.blocks.acceptance.plain import improving, sideways
from heuristics.blocks.acceptance.protocol import AcceptanceRule, Proposal
from heuristics.blocks.acceptance.rises import RiseAcceptance
from heuristics.blocks.acceptance.second_condition import SecondCondition
from heuristics.blocks.acceptance.threshold import Threshold
from heuristics.blocks.construction import construct
from heuristics.blocks.criteria import Snapshot, second_criterion
from heuristics.blocks.crossover import order_crossover, position_crossover, v_crossover
from heuristics.blocks.descent import cross_plateau, descend, improve, repair
from heuristics.blocks.insertion import PartialSchedule
from heuristics.blocks.kicks import jobs_near, kick, scramble
from heuristics.blocks.perturbation import diversify, reinsertion_of, slacken
from heuristics.blocks.phases import anneal, break_ties, iterate, rounds
from heuristics.blocks.population import Population
from heuristics.blocks.relinking import distance, relink, relinking_path
from heuristics.blocks.starts import start_schedule
from heuristics.blocks.tabu_run import tabu_run
from heuristics.blocks.two_machine_dp import redeal
from heuristics.blocks.walking import walk
from heuristics.driver.history import Improvement
from heuristics.driver.result import Result
from heuristics.driver.search import Search
from heuristics.driver.solving import solve
from heuristics.driver.stopping import (
    CpuLimit,
    MaxEvaluations,
    MaxIterations,
    NoImprovement,
    StoppingRule,
    Target,
    TimeLimit,
    require_count,
)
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

__all__ = [
    "AcceptanceRule",
    "CpuLimit",
    "Improvement",
    "LateAcceptance",
    "MaxEvaluations",
    "MaxIterations",
    "Metropolis",
    "NoImprovement",
    "PartialSchedule",
    "Population",
    "Proposal",
    "Result",
    "RiseAcceptance",
    "Search",
    "SecondCondition",
    "Snapshot",
    "StoppingRule",
    "Target",
    "Threshold",
    "TimeLimit",
    "alternating",
    "anneal",
    "annealing",
    "break_ties",
    "construct",
    "cross_plateau",
    "descend",
    "distance",
    "diversify",
    "dynasearch",
    "grasp",
    "hill_climbing",
    "hybrid",
    "ils",
    "improve",
    "improving",
    "iterate",
    "iterated_greedy",
    "jobs_near",
    "kick",
    "late_acceptance",
    "memetic",
    "multi_start",
    "order_crossover",
    "position_crossover",
    "redeal",
    "reinsertion_of",
    "relink",
    "relinking_path",
    "repair",
    "require_count",
    "rounds",
    "scramble",
    "second_criterion",
    "sideways",
    "slacken",
    "solve",
    "start_schedule",
    "tabu",
    "tabu_run",
    "v_crossover",
    "vns",
    "walk",
]
