"""Proven optima. No heuristic imports this package."""

from vshape.exact.enumeration import enumerate_optimum
from vshape.exact.front import exact_front
from vshape.exact.solving import ExactResult, solve_exact

__all__ = ["ExactResult", "enumerate_optimum", "exact_front", "solve_exact"]
