"""Choosing moves: `solve`, the built-in heuristics, and the blocks for writing more.

`heuristics.roar` adapts the problem to the algorithms of the roar-net-api package.
"""

from heuristics.acceptance import LateAcceptance, Metropolis, SecondCondition, improving, sideways
from heuristics.descent import alternating, descend, hill_climbing
from heuristics.history import Improvement
from heuristics.perturbation import diversify, kick
from heuristics.restarts import ils, multi_start, vns
from heuristics.result import Result
from heuristics.search import Search
from heuristics.solving import solve
from heuristics.starts import start_schedule
from heuristics.stopping import MaxIterations, NoImprovement, StoppingRule, Target, TimeLimit, require_count
from heuristics.tabu_search import tabu
from heuristics.walks import annealing, late_acceptance

__all__ = [
    "Improvement",
    "LateAcceptance",
    "MaxIterations",
    "Metropolis",
    "NoImprovement",
    "Result",
    "Search",
    "SecondCondition",
    "StoppingRule",
    "Target",
    "TimeLimit",
    "alternating",
    "annealing",
    "descend",
    "diversify",
    "hill_climbing",
    "ils",
    "improving",
    "kick",
    "late_acceptance",
    "multi_start",
    "require_count",
    "sideways",
    "solve",
    "start_schedule",
    "tabu",
    "vns",
]
