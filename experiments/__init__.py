"""Running and judging: instance families, batches of runs, and their reports.

`experiments.plots` draws the pictures.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.batch.report import report
    from experiments.batch.results import Report
    from experiments.batch.runner import run_experiment
    from experiments.batch.settings import Configuration, Experiment
    from experiments.families import FAMILIES, generate
    from experiments.front import Front, pareto_front

__all__ = [
    "FAMILIES",
    "Configuration",
    "Experiment",
    "Front",
    "Report",
    "generate",
    "pareto_front",
    "report",
    "run_experiment",
]

_HOMES = {
    "Configuration": "batch.settings",
    "Experiment": "batch.settings",
    "FAMILIES": "families",
    "Front": "front",
    "pareto_front": "front",
    "Report": "batch.results",
    "generate": "families",
    "report": "batch.report",
    "run_experiment": "batch.runner",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `run_heuristic --help` does not wait for numba.
    if name not in _HOMES:
        raise AttributeError(f"module 'experiments' has no attribute '{name}'")
    return getattr(import_module(f"experiments.{_HOMES[name]}"), name)
