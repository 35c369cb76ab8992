"""Pictures that compare the configurations of an experiment. `group` is a family and a number of jobs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from experiments.plots.figures import (
    BLUE,
    as_log_time,
    as_powers_of_ten,
    label,
    new_figure,
    prepared,
    say_instead,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from experiments.batch.results import Report
    from experiments.batch.scores import ScoredRun

Group: TypeAlias = tuple[str, int] | None
_MARKERS = "osD^vP*X<>h"
_MOST_PANELS = 24


def plot_hit_rates(report: Report, ax: Axes | None = None) -> Axes:
    """The share of runs that reached the reference, with its 95% interval, for each family and size."""
    groups, count = _groups(report), len(report.names)
    ax = (
        ax or new_figure(min(5 + len(groups) * (0.5 + 0.09 * count), 30), max(4.5, 0.2 * count)).add_subplot()
    )
    ax = prepared(ax, f"Hits of the {_reference(report)}, with 95% intervals", "", "share of runs (%)")
    for rank, (name, style) in enumerate(_styles(report)):
        found = {
            place: report.by_group[key]
            for place, group in enumerate(groups)
            if (key := (*group, name)) in report.by_group
        }
        places = np.array(list(found)) + 0.8 * ((rank + 0.5) / count - 0.5)
        low, high = 100 * np.array([each.best_hit_interval for each in found.values()]).reshape(-1, 2).T
        ax.vlines(places, low, high, style["color"], alpha=0.4)
        style.update(linestyle="", markevery=1)
        ax.plot(places, [100 * each.best_hits / each.runs for each in found.values()], **style)
    for place in range(1, len(groups), 2):
        ax.axvspan(place - 0.5, place + 0.5, color="0.96", zorder=0)
    ax.set_xticks(
        range(len(groups)), [f"{label(family)}\n{jobs}" for family, jobs in groups], fontsize="small"
    )
    ax.set(ylim=(-3, 103), xlim=(-0.5, max(len(groups), 1) - 0.5))
    return _with_legend(ax, report)


def plot_time_to_optimum(report: Report, ax: Axes | None = None, *, group: Group = None) -> Axes:
    """The share of runs that had reached the optimum, or else the best known value, by each time."""
    ax, runs = (
        prepared(ax, f"Time to the {_reference(report)}", "seconds", "share of runs (%)"),
        _runs(report, group),
    )
    times = {id(run): max(run.seconds_to_best or 0, 1e-5) for run in runs if run.best_hit}
    if not times:
        return say_instead(ax, "No run reached it.")
    span = min(times.values()) / 1.5, max(*times.values(), *(run.seconds or 0 for run in runs)) * 1.1
    _draw_shares(ax, report, runs, lambda run: times.get(id(run), math.inf), np.geomspace(*span, 200))
    as_log_time(ax)
    return _with_legend(ax, report)


def plot_performance_profiles(report: Report, ax: Axes | None = None, *, group: Group = None) -> Axes:
    """Dolan and Moré's profile: the share of runs that hit within a factor of the fastest."""
    ax = prepared(
        ax,
        f"Performance profiles of the time to the {_reference(report)}",
        "factor above the fastest",
        "share of runs (%)",
    )
    runs, fastest = _runs(report, group), dict[str, float]()
    hits = [(run, max(run.seconds_to_best or 0, 1e-5)) for run in runs if run.best_hit]
    if not hits:
        return say_instead(ax, "No run reached it.")
    for run, seconds in hits:
        fastest[run.instance] = min(fastest.get(run.instance, math.inf), seconds)
    ratios = {id(run): seconds / fastest[run.instance] for run, seconds in hits}
    _draw_shares(
        ax,
        report,
        runs,
        lambda run: ratios.get(id(run), math.inf),
        np.geomspace(1, 2 * max(*ratios.values(), 2), 200),
    )
    ax.set_xscale("log", base=2)
    return _with_legend(ax, report)


def plot_convergence_curves(report: Report, ax: Axes | None = None, *, group: Group = None) -> Axes:
    """The median gap over time, in a band from the first to the third quartile."""
    ax = prepared(ax, "Convergence: median gap and quartiles", "seconds", "relative gap")
    runs = [run for run in _runs(report, group) if run.curve]
    if not (gaps := [gap for run in runs for _, gap in run.curve if gap > -math.inf]):
        return say_instead(ax, "Every run began at the reference." if runs else "These runs kept no history.")
    floor = math.floor(max(min(gaps), float(np.median(gaps)) - 10)) - 1
    times = np.geomspace(
        max(min(run.curve[0][0] for run in runs), 1e-5),
        max(run.seconds or 0 for run in runs) * 1.05 + 1e-4,
        120,
    )
    for name, style in _styles(report):
        curves = [np.array(run.curve) for run in runs if run.heuristic == name]
        levels = np.array(
            [
                np.maximum(curve[np.maximum(np.searchsorted(curve[:, 0], times, "right") - 1, 0), 1], floor)
                for curve in curves
            ]
        )
        low, middle, high = (
            np.percentile(levels, [25, 50, 75], axis=0) if curves else np.full((3, len(times)), np.nan)
        )
        ax.fill_between(
            times,
            low,
            high,
            color=style["color"],
            alpha=0.12 if len(report.names) <= 6 else 0.04,
            linewidth=0,
        )
        ax.plot(times, middle, **style)
    as_log_time(ax)
    ax.set_ylim(floor - 0.4, None)
    ticks = list(
        range(floor, math.ceil(ax.get_ylim()[1]), max((math.ceil(ax.get_ylim()[1]) - floor) // 6, 1))
    )
    ax.set_yticks(ticks, ["0" if floor < min(gaps) else "less", *(f"$10^{{{tick}}}$" for tick in ticks[1:])])
    return _with_legend(ax, report)


def plot_gaps(report: Report, ax: Axes | None = None, *, group: Group = None) -> Axes:
    """The gaps of the runs that missed the optimum, or the best schedule known."""
    names, runs = report.names, [run for run in _runs(report, group) if run.log10_gap is not None]
    ax = ax or new_figure(8, 1.6 + 0.35 * len(names)).add_subplot()
    ax = prepared(ax, "Gaps of the runs that missed", "relative gap", "")
    if all(run.best_hit for run in runs):
        return say_instead(ax, "No run missed.")
    labels = []
    for row, name in enumerate(names):
        own = [run for run in runs if run.heuristic == name]
        misses = [run.log10_gap for run in own if not run.best_hit]
        jitter = np.random.default_rng(row).uniform(-0.25, 0.25, len(misses))
        ax.plot(np.array(misses), row + jitter, "o", color=BLUE, alpha=0.4, markersize=4)
        labels.append(f"{label(name, 40)} ({len(misses)} of {len(own)})")
    ax.set_yticks(range(len(names)), labels, fontsize="small")
    ax.set_ylim(len(names) - 0.5, -0.5)
    low, high = ax.get_xlim()
    ax.set_xlim(math.floor(low), math.ceil(high))
    as_powers_of_ten(ax.xaxis)
    return ax


def pictures(report: Report) -> Iterator[tuple[str, Figure | None]]:
    """Each picture of a report's folder, with a panel for each family and size. None if it would be empty."""
    yield "hit-rates", plot_hit_rates(report).figure if report.runs else None  # type: ignore[misc]
    hits, misses = [run for run in report.runs if run.best_hit], [run for run in report.runs if run.gap]
    yield "time-to-optimum", _panels(report, plot_time_to_optimum, hits)
    yield "profiles", _panels(report, plot_performance_profiles, hits)
    yield (
        "convergence",
        _panels(
            report,
            plot_convergence_curves,
            [run for run in report.runs if run.curve and run.curve[0][1] > -math.inf],
        ),
    )
    yield "gaps", _panels(report, plot_gaps, misses)


def _panels(report: Report, plot: Callable[..., Axes], shown: list[ScoredRun]) -> Figure | None:
    groups = list(dict.fromkeys((run.family, run.jobs) for run in shown))[:_MOST_PANELS]
    if not groups:
        return None
    across = min(len(groups), 3 if len(groups) != 4 else 2)
    down, is_listed = -(-len(groups) // across), plot is plot_gaps
    height = max(down * (1.2 + 0.2 * len(report.names) if is_listed else 3), 0.22 * len(report.names) + 1)
    figure = new_figure(4.4 * across + 2.2, height + 0.5)
    for place, group in enumerate(groups, 1):
        ax = plot(report, figure.add_subplot(down, across, place), group=group)
        figure.suptitle(ax.get_title("left"))
        ax.set_title(f"{label(group[0])}, {group[1]} jobs", loc="left", fontsize="medium")
        if legend := ax.get_legend():
            legend.remove()
    if not is_listed:
        figure.legend(
            ax.get_lines(),
            [label(name, 40) for name in report.names],
            loc="outside right center",
            frameon=False,
        )
    return figure


def _groups(report: Report) -> list[tuple[str, int]]:
    return list(dict.fromkeys((run.family, run.jobs) for run in report.runs))


def _runs(report: Report, group: Group) -> list[ScoredRun]:
    return [run for run in report.runs if group in (None, (run.family, run.jobs))]


def _reference(report: Report) -> str:
    kinds = {run.reference for run in report.runs}
    return " or ".join(
        text for kind, text in (("optimum", "optimum"), ("best_known", "best known value")) if kind in kinds
    )


def _draw_shares(
    ax: Axes, report: Report, runs: list[ScoredRun], measure: Callable[[ScoredRun], float], grid: np.ndarray
) -> None:
    for name, style in _styles(report):
        values = np.sort([measure(run) for run in runs if run.heuristic == name])
        ax.step(
            grid,
            100 * np.searchsorted(values, grid, "right") / (len(values) or np.nan),
            where="post",
            **style,
        )
    ax.set_ylim(-3, 103)


def _styles(report: Report) -> list[tuple[str, dict[str, Any]]]:
    """Lines that coincide stay visible, because each has its markers at other places."""
    count = len(report.names)
    return [
        (
            name,
            {
                "color": f"C{rank % 10}",
                "linestyle": ("-", "--", ":", "-.")[rank // 10 % 4],
                "linewidth": 1.2,
                "marker": _MARKERS[rank % len(_MARKERS)],
                "markersize": 5,
                "markevery": (rank * 40 // count, 40),
            },
        )
        for rank, name in enumerate(report.names)
    ]


def _with_legend(ax: Axes, report: Report) -> Axes:
    names = [label(name, 40) for name in report.names]
    size = "medium" if len(names) <= 14 else "x-small"
    ax.legend(
        ax.get_lines()[-len(names) :],
        names,
        frameon=False,
        loc="upper left",
        bbox_to_anchor=(1, 1.05),
        fontsize=size,
    )
    return ax
