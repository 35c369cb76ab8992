"""Running and judging: instance families, batches of runs, and their reports.

`experiments.plots` draws the pictures.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.batch.report import report as report
    from experiments.batch.results import Report as Report
    from experiments.batch.runner import run_experiment as run_experiment
    from experiments.batch.settings import Configuration as Configuration
    from experiments.batch.settings import Experiment as Experiment
    from experiments.families import FAMILIES as FAMILIES
    from experiments.families import generate as generate
    from experiments.front import Front as Front
    from experiments.front import pareto_front as pareto_front

_MODULES = {
    "batch.settings": ("Configuration", "Experiment"),
    "batch.runner": ("run_experiment",),
    "batch.report": ("report",),
    "batch.results": ("Report",),
    "families": ("FAMILIES", "generate"),
    "front": ("Front", "pareto_front"),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    # Imported on first use, so that drawing a plan or starting a worker does not wait for scipy.
    if name not in _HOMES:
        raise AttributeError(f"module 'experiments' has no attribute '{name}'")
    return getattr(import_module(f"experiments.{_HOMES[name]}"), name)
