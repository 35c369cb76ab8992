"""The figures in an experiment's folder, each as wide as a column of a paper."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from experiments.batch.cases import file_name
from experiments.plots import comparisons

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from experiments.batch.results import Report

_COLUMN_INCHES = 3.3


def figures_of(report: Report) -> dict[str, Callable[[Axes], Axes]]:
    """By file name: those of all runs, and with several families a folder for each."""
    figures: dict[str, Callable[[Axes], Axes]] = {
        "time-to-optimum": partial(comparisons.plot_time_to_optimum, report),
        "profiles": partial(comparisons.plot_performance_profiles, report),
        "gaps": partial(comparisons.plot_gaps, report),
    }
    largest = {family: jobs for family, jobs, _ in sorted(report.by_group)}
    for family in (None, *(largest if len(largest) > 1 else ())):
        folder, group = (f"family-{file_name(family)}/", (family, largest[family])) if family else ("", None)
        convergence = partial(comparisons.plot_convergence_curves, report, group=group)
        figures |= {
            f"{folder}hit-rates": partial(comparisons.plot_hit_rates, report, family=family),
            f"{folder}gaps-by-size": partial(comparisons.plot_gaps_by_size, report, family=family),
            f"{folder}convergence": convergence,
            f"{folder}convergence-by-evaluations": partial(convergence, against="evaluations"),
        }
    return figures


@contextmanager
def column_figure(configurations: int) -> Iterator[Axes]:
    """Axes with room for a legend, and type that can be printed as it is."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"font.size": 8, "axes.titlesize": 8, "pdf.fonttype": 42}):
        yield Figure((_COLUMN_INCHES, 2.4 + 0.13 * configurations), layout="constrained").add_subplot()
