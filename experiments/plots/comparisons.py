"""Plots that compare the configurations of an experiment."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from experiments.plots.figures import BLUE, as_log_time, as_powers_of_ten, label, prepared, say_instead
from vshape.errors import InputError, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from experiments.batch.results import Report
    from experiments.batch.scores import ScoredRun

Group: TypeAlias = tuple[str, int] | None
_MARKERS = "osD^vP*X<>h"
_SHORTEST = {"seconds": 1e-5, "evaluations": 1}  # On a logarithmic axis.


def plot_hit_rates(report: Report, ax: Axes | None = None, *, family: str | None = None) -> Axes:
    """Plot the share of runs that reached the reference against the number of jobs, with 95% intervals.

    Parameters
    ----------
    report
        An experiment's report.
    ax
        The axes to draw on. By default, those of a new figure.
    family
        The one family to show. By default all are taken together.

    Returns
    -------
    Axes
        The axes.
    """
    ax = prepared(ax, _title(f"Hits of the {_reference(report)}", family), "jobs", "share of runs (%)")
    for places, summaries, style in _by_size(ax, report, family):
        low, high = 100 * np.array([each.best_hit_interval for each in summaries]).reshape(-1, 2).T
        ax.vlines(places, low, high, style["color"], alpha=0.35, linewidth=0.8)
        ax.plot(places, [100 * each.best_hits / each.runs for each in summaries], **style)
    ax.set_ylim(-3, 103)
    return _with_legend(ax, report) if report.runs else say_instead(ax, "There are no runs.")


def plot_gaps_by_size(report: Report, ax: Axes | None = None, *, family: str | None = None) -> Axes:
    """Plot the mean gap to the reference against the number of jobs.

    Parameters
    ----------
    report
        An experiment's report.
    ax
        The axes to draw on. By default, those of a new figure.
    family
        The one family to show. By default all are taken together.

    Returns
    -------
    Axes
        The axes.
    """
    ax = prepared(ax, _title(f"Gap to the {_reference(report)}", family), "jobs", "mean relative gap")
    lines = [
        (places, np.array([each.log10_mean_gap for each in summaries], float), style)
        for places, summaries, style in _by_size(ax, report, family)
    ]
    if not (gaps := [gap for _, own, _ in lines for gap in own if math.isfinite(gap)]):
        return say_instead(ax, "No run has a gap.")
    floor = _gap_axis(ax, gaps)
    for places, own, style in lines:
        ax.plot(places, np.maximum(own, floor), **style)
    return _with_legend(ax, report)


def plot_time_to_optimum(report: Report, ax: Axes | None = None, *, group: Group = None) -> Axes:
    """Plot the share of runs that had reached the optimum, or else the best known value, by each time.

    Parameters
    ----------
    report
        An experiment's report.
    ax
        The axes to draw on. By default, those of a new figure.
    group
        The one family and number of jobs to show. By default all are taken together.

    Returns
    -------
    Axes
        The axes.
    """
    ax = prepared(ax, _title(f"Time to the {_reference(report)}", group), "seconds", "share of runs (%)")
    runs = _runs(report, group)
    if not (times := [_time_to_hit(run) for run in runs if run.best_hit]):
        return say_instead(ax, "No run reached it.")
    span = min(times) / 1.5, max(*times, *(run.seconds or 0 for run in runs)) * 1.1
    _draw_shares(ax, report, [(run.heuristic, _time_to_hit(run)) for run in runs], span)
    as_log_time(ax)
    return _with_legend(ax, report)


def plot_performance_profiles(report: Report, ax: Axes | None = None, *, group: Group = None) -> Axes:
    """Plot Dolan and Moré's profiles: the share of runs that hit within a factor of the fastest.

    Parameters
    ----------
    report
        An experiment's report.
    ax
        The axes to draw on. By default, those of a new figure.
    group
        The one family and number of jobs to show. By default all are taken together.

    Returns
    -------
    Axes
        The axes.
    """
    ax = prepared(
        ax, _title("Performance profiles", group), "time, as a factor of the fastest", "share of runs (%)"
    )
    runs = _runs(report, group)
    fastest = {run.instance: _time_to_hit(run) for run in sorted(runs, key=_time_to_hit, reverse=True)}
    ratios = [(run.heuristic, _time_to_hit(run) / fastest[run.instance]) for run in runs]
    if not (finite := [ratio for _, ratio in ratios if ratio < math.inf]):
        return say_instead(ax, "No run reached it.")
    _draw_shares(ax, report, ratios, (1, 2 * max(*finite, 2)))
    ax.set_xscale("log", base=2)
    return _with_legend(ax, report)


def plot_convergence_curves(
    report: Report, ax: Axes | None = None, *, group: Group = None, against: str = "seconds"
) -> Axes:
    """Plot the median gap in the course of the runs, in a band from the first to the third quartile.

    Parameters
    ----------
    report
        An experiment's report.
    ax
        The axes to draw on. By default, those of a new figure.
    group
        The one family and number of jobs to show. By default all are taken together.
    against
        "seconds" or "evaluations".

    Returns
    -------
    Axes
        The axes.
    """
    if against not in _SHORTEST:
        raise InputError(f"convergence is plotted against seconds or evaluations, not {quoted(against)}")
    ax = prepared(ax, _title("Convergence", group), against, "median relative gap")
    runs = [run for run in _runs(report, group) if run.curve and getattr(run.curve[0], against) is not None]
    gaps = [point.log10_gap for run in runs for point in run.curve if math.isfinite(point.log10_gap)]
    if not gaps:
        return say_instead(ax, "Every run began at the reference." if runs else "These runs kept no history.")
    floor = _gap_axis(ax, gaps)
    first = max(min(getattr(run.curve[0], against) for run in runs), _SHORTEST[against])
    grid = np.geomspace(first, max(2 * first, 1.05 * max(getattr(run, against) for run in runs)), 120)

    def levels(run: ScoredRun) -> np.ndarray:
        reached = np.searchsorted([getattr(point, against) for point in run.curve], grid, "right")
        return np.clip([point.log10_gap for point in run.curve], floor, max(gaps) + 9)[(reached - 1).clip(0)]

    for name, style in _styles(report):
        own = [levels(run) for run in runs if run.heuristic == name] or [grid * np.nan]
        low, middle, high = np.percentile(own, [25, 50, 75], axis=0)
        ax.fill_between(grid, low, high, color=style["color"], alpha=0.4 / max(len(report.names), 3), lw=0)
        ax.plot(grid, middle, **style)
    as_log_time(ax)
    return _with_legend(ax, report)


def plot_gaps(report: Report, ax: Axes | None = None, *, group: Group = None) -> Axes:
    """Plot the gap of each run that missed the optimum, or the best schedule known.

    Parameters
    ----------
    report
        An experiment's report.
    ax
        The axes to draw on. By default, those of a new figure.
    group
        The one family and number of jobs to show. By default all are taken together.

    Returns
    -------
    Axes
        The axes.
    """
    ax = prepared(ax, _title("Gaps of the misses", group), "relative gap", "")
    runs, labels = [run for run in _runs(report, group) if run.log10_gap is not None], []
    if not any(run.gap and run.gap < math.inf for run in runs):
        return say_instead(ax, "No run has a gap.")
    for row, name in enumerate(report.names):
        own = [run for run in runs if run.heuristic == name]
        misses = np.array([run.log10_gap for run in own if not run.best_hit])
        jitter = np.random.default_rng(row).uniform(-0.25, 0.25, len(misses))
        ax.plot(misses, row + jitter, "o", color=BLUE, alpha=0.4, markersize=3)
        labels.append(f"{label(name)} ({len(misses)}/{len(own)})")
    ax.set_yticks(range(len(labels)), labels, fontsize="small")
    low, high = ax.get_xlim()
    ax.set(xlim=(math.floor(low), math.ceil(high)), ylim=(len(labels) - 0.5, -0.5))
    as_powers_of_ten(ax.xaxis)
    return ax


def _runs(report: Report, group: Group) -> list[ScoredRun]:
    return [run for run in report.runs if group in (None, (run.family, run.jobs))]


def _time_to_hit(run: ScoredRun) -> float:
    return max(run.seconds_to_best or 0, _SHORTEST["seconds"]) if run.best_hit else math.inf


def _reference(report: Report) -> str:
    return "optimum" if all(run.reference == "optimum" for run in report.runs) else "best known value"


def _title(text: str, part: Group | str) -> str:
    if isinstance(part, tuple):
        return f"{text}\n{label(part[0])}, {part[1]} jobs"
    return f"{text}\n{label(part)}" if part else text


def _by_size(ax: Axes, report: Report, family: str | None) -> Iterator[tuple[Any, list[Any], dict[str, Any]]]:
    """Each configuration's places on an axis of the sizes, its summaries there, and its style."""
    summaries = report.by_size(family)
    sizes = sorted({jobs for jobs, _ in summaries})
    ticks = range(0, len(sizes), len(sizes) // 9 + 1)
    ax.set_xticks(ticks, [str(sizes[tick]) for tick in ticks])
    ax.set_xlim(-0.3, max(len(sizes), 1) - 0.7)
    for rank, (name, style) in enumerate(_styles(report)):
        own = {place: summaries[jobs, name] for place, jobs in enumerate(sizes) if (jobs, name) in summaries}
        aside = 0.3 * ((rank + 0.5) / len(report.names) - 0.5)  # So that equal values stay visible.
        yield np.array(list(own)) + aside, list(own.values()), style | {"markevery": 1}


def _gap_axis(ax: Axes, log10_gaps: list[float]) -> int:
    """Label the y axis, and return its lowest level, which stands for a gap of 0 or one too small to show."""
    floor = math.floor(max(min(log10_gaps), float(np.median(log10_gaps)) - 10)) - 1
    top = math.ceil(max(log10_gaps))
    ticks = range(floor, top + 1, max((top - floor) // 5, 1))
    ax.set_yticks(
        ticks, ["0" if floor < min(log10_gaps) else "less", *(f"$10^{{{tick}}}$" for tick in ticks[1:])]
    )
    ax.set_ylim(floor - 0.04 * (top - floor), top + 0.04 * (top - floor))
    return floor


def _draw_shares(
    ax: Axes, report: Report, values: list[tuple[str, float]], span: tuple[float, float]
) -> None:
    grid = np.geomspace(*span, 200)
    for name, style in _styles(report):
        own = np.sort([value for owner, value in values if owner == name])
        ax.step(grid, 100 * np.searchsorted(own, grid, "right") / (len(own) or np.nan), where="post", **style)
    ax.set_ylim(-3, 103)


def _styles(report: Report) -> Iterator[tuple[str, dict[str, Any]]]:
    """Lines that coincide stay visible, because each has its markers at other places."""
    for rank, name in enumerate(report.names):
        line = {"color": f"C{rank % 10}", "linestyle": ("-", "--", ":", "-.")[rank // 10 % 4], "linewidth": 1}
        places = rank * 40 // len(report.names), 40
        yield name, line | {"marker": _MARKERS[rank % len(_MARKERS)], "markersize": 3.5, "markevery": places}


def _with_legend(ax: Axes, report: Report) -> Axes:
    """Below the axes, where it takes none of a column's width."""
    names = [label(name, 40) for name in report.names]
    below: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.2, "frameon": False}
    across = 1 if max(map(len, names)) > 16 else 2
    ax.legend(ax.get_lines()[-len(names) :], names, ncols=across, fontsize="small", **below)
    return ax
