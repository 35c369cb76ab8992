"""Pictures that compare the configurations of an experiment."""

from __future__ import annotations

import math
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from experiments.plots.figures import BLUE, as_powers_of_ten, label, new_figure, prepared

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from experiments.batch.report import Report


def plot_hit_rates(report: Report, ax: Axes | None = None) -> Axes:
    """The share of runs that reached a proven optimum, against the number of jobs."""
    ax = prepared(ax, "Exact hits", "jobs", "share of runs (%)")
    sizes = sorted({run.jobs for run in report.runs})
    for name, style in _styles(report):
        proven = [run for run in report.runs if run.heuristic == name and run.reference == "optimum"]
        groups = [[run.hit for run in proven if run.jobs == size] for size in sizes]
        ax.plot([100 * np.mean(hits) if hits else math.nan for hits in groups], marker="o", **style)
    ax.set_xticks(range(len(sizes)), list(map(str, sizes)))
    ax.set_ylim(-3, 103)
    return _with_legend(ax, report)


def plot_time_to_optimum(report: Report, ax: Axes | None = None) -> Axes:
    """The share of runs that had reached a proven optimum by each time."""
    ax = prepared(ax, "Time to the optimum", "seconds", "share of runs (%)")
    end = max([run.seconds for run in report.runs if run.seconds] or [1.0])
    for name, style in _styles(report):
        proven = [run for run in report.runs if run.heuristic == name and run.reference == "optimum"]
        times = sorted(max(run.seconds_to_optimum or 0, 1e-6) for run in proven if run.hit)
        shares = [100 * count / max(len(proven), 1) for count in range(len(times) + 1)]
        ax.step([min([*times, end]), *times, end], [*shares, shares[-1]], where="post", **style)
    ax.set(xscale="log", ylim=(-3, 103))
    return _with_legend(ax, report)


def plot_gaps(report: Report, ax: Axes | None = None) -> Axes:
    """The gaps of the runs that missed the optimum, or the best schedule known."""
    names = report.names
    ax = ax or new_figure(8, 1.6 + 0.35 * len(names)).add_subplot()
    ax = prepared(ax, "Gaps of the runs that missed", "relative gap", "")
    labels = []
    for row, name in enumerate(names):
        gaps = [run.log10_gap for run in report.runs if run.heuristic == name and run.log10_gap is not None]
        misses = [gap for gap in gaps if gap > -math.inf]
        jitter = np.random.default_rng(row).uniform(-0.25, 0.25, len(misses))
        ax.plot(misses, row + jitter, "o", color=BLUE, alpha=0.4, markersize=4)
        labels.append(f"{label(name, 40)} ({len(misses)} of {len(gaps)})")
    ax.set_yticks(range(len(names)), labels)
    ax.set_ylim(len(names) - 0.5, -0.5)
    as_powers_of_ten(ax.xaxis)
    return ax


def _styles(report: Report) -> list[tuple[str, dict[str, Any]]]:
    styles = [
        {"color": f"C{color}", "linestyle": dashes}
        for dashes in ("-", "--", ":", "-.")
        for color in range(10)
    ]
    return list(zip(report.names, cycle(styles)))


def _with_legend(ax: Axes, report: Report) -> Axes:
    names = [label(name, 40) for name in report.names]
    size = "medium" if len(names) <= 14 else "xx-small"
    ax.legend(
        ax.get_lines()[-len(names) :],
        names,
        frameon=False,
        loc="upper left",
        bbox_to_anchor=(1, 1.05),
        fontsize=size,
    )
    return ax
