"""Pictures of one instance: its schedule, a search on it, and all its V shapes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from experiments.plots.figures import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    as_powers_of_ten,
    label,
    new_figure,
    prepared,
    say_instead,
    time_label,
    whole_ticks,
)
from experiments.plots.gantt import plot_gantt
from vshape.arithmetic.rational import decimal_string, log10
from vshape.errors import InputError
from vshape.files.reading import as_instance
from vshape.schedule import Schedule
from vshape.theory import generate_v1, theorem_2_violations

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from heuristics import Result

_NAMED_UP_TO = 30  # Jobs.
_MOST_POINTS = 4000
_LINEAR_DECADES = 3
_HATCHED: dict[str, Any] = {"color": "none", "edgecolor": GREY, "hatch": "///"}


def plot_rates(schedule: Schedule, ax: Axes | None = None) -> Axes:
    """Draw each job's rate in run order, with the smallest marked.

    Parameters
    ----------
    schedule
        The order to show.
    ax
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes
        The picture.
    """
    shape = "V-shaped" if schedule.is_v_shaped else "not V-shaped"
    ax = prepared(ax, f"Rates in run order ({shape})", "position", "rate")
    rates, size = schedule.rates, len(schedule)
    heights = _scaled(rates, ax.yaxis, decades=6)
    few, lowest = size <= _NAMED_UP_TO, rates.index(min(rates))
    line = "-" if few or schedule.is_v_shaped else ""
    positions, dot = range(1, size + 1), 5 if few else 1.5
    ax.plot(positions, heights, f"o{line}", color=BLUE, markersize=dot, rasterized=size > _MOST_POINTS)
    ax.plot(lowest + 1, heights[lowest], "o", color=ORANGE, markersize=7)
    if few:
        names = list(map(label, schedule.names))
        ax.set_xticks(positions, names, rotation=40, ha="right", rotation_mode="anchor")
        ax.set_xlabel("")
    return ax


def plot_timeline(schedule: Schedule, ax: Axes | None = None) -> Axes:
    """Draw when each job runs. Where time is linear and work never pauses, its growth is told apart.

    Parameters
    ----------
    schedule
        The plan to show, with a row for each job.
    ax
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes
        The picture.
    """
    instance = schedule.instance
    title = f"Timeline ({label(instance.objective.name)} {decimal_string(schedule.objective, 8)})"
    ax = prepared(ax, title, time_label(instance), "position")
    size, stride = len(schedule), len(schedule) // _MOST_POINTS + 1
    slots = list(islice(schedule.placements(exact=False), 0, None, stride))
    place = _scale_for([slot.completion for slot in slots], ax.xaxis, _LINEAR_DECADES)
    rows = np.arange(1, size + 1, stride)
    starts, ends = np.array([(place(slot.start), place(slot.completion)) for slot in slots]).T
    if size > 100:
        ax.fill_betweenx(rows, starts, ends, color=BLUE, linewidth=1)
    elif place is _linear and not any(instance.calendars):
        # A cap, or a law that shortens jobs, leaves less than the base time.
        ungrown = [instance.base_times[slot.job] / instance.machines[slot.machine].speed for slot in slots]
        bases = np.minimum(list(map(place, ungrown)), ends - starts)
        ax.barh(rows, bases, left=starts, color=BLUE, label="base time")
        ax.barh(rows, ends - starts - bases, left=starts + bases, color=ORANGE, label="deterioration")
    else:
        ax.barh(rows, ends - starts, left=starts, color=BLUE)

    def mark(times: Sequence[Any], marker: str, color: str, name: str) -> None:
        at = [np.nan if times[slot.job] is None else place(max(times[slot.job], 0)) for slot in slots]
        ax.plot(at, rows, marker, color=color, markersize=5 if len(rows) <= 100 else 1.5, label=name)

    if instance.has_release_times and stride == 1:
        free = np.minimum([place(slot.free + slot.setup) for slot in slots], starts)
        if (waits := starts > free + 1e-12 * np.abs(free)).any():
            ax.barh(rows[waits], (starts - free)[waits], left=free[waits], label="idle", **_HATCHED)
        mark([time if time > 0 else None for time in instance.release_times], ">", GREY, "release")
    if instance.has_due_dates:
        limits, late = ax.get_xlim(), set(schedule.late_jobs)
        mark(instance.due_dates, "d", "black", "due date")
        if tardy := [index for index, slot in enumerate(slots) if slot.job in late]:
            dues = [place(max(instance.due_dates[slots[index].job], 0)) for index in tardy]
            ax.hlines(rows[tardy], dues, ends[tardy], RED, lw=2 if size <= 100 else 0.3, label="late by")
        ax.set_xlim(right=min(ax.get_xlim()[1], limits[1] + (limits[1] - limits[0]) / 2))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
    ax.invert_yaxis()
    if size <= _NAMED_UP_TO:
        ax.set_yticks(rows, list(map(label, schedule.names)))
        ax.set_ylabel("")
    return ax


def plot_front(front: Iterable[Schedule], ax: Axes | None = None) -> Axes:
    """Draw the points of a Pareto front, and the edge of what they beat.

    Parameters
    ----------
    front
        What `pareto_front` returns, or any schedules by rising makespan.
    ax
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes
        The picture.
    """
    schedules, is_complete = list(front), getattr(front, "complete", False)
    points = f"{len(schedules):,} point{'s' * (len(schedules) > 1)}"
    title = f"Pareto front: {points}, {'complete' if is_complete else 'approximate'}"
    ax = prepared(ax, title, "makespan", label(schedules[0].instance.objective.name))
    across = _scaled([each.makespan for each in schedules], ax.xaxis)
    up = _scaled([each.objective for each in schedules], ax.yaxis)
    ax.step(across, up, where="post", color=GREY, linewidth=0.8)
    ax.plot(across, up, "o", color=BLUE, markersize=5 if len(schedules) < 60 else 2)
    return ax


def plot_convergence(result: Result, ax: Axes | None = None) -> Axes:
    """Draw how far the best value was above the final one, iteration by iteration.

    Parameters
    ----------
    result
        What `solve` returns.
    ax
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes
        The picture.
    """
    measure = "gap to the final best" if result.objective else "excess over the final best"
    ax = prepared(ax, "Convergence", "iteration", measure)
    if len(result.history) < 2:
        return say_instead(ax, "The search did not improve on its start.")
    final = log10(abs(result.schedule.score) or 1)
    gaps = [log10(point.excess) - final for point in result.history[:-1]]
    iterations = [point.iteration for point in result.history]
    floor = min(gaps) - max(1, 0.1 * (max(gaps) - min(gaps)))
    ax.step(iterations, [*gaps, floor], where="post", color=BLUE)
    name = f"final best, at iteration {iterations[-1]:,} of {result.iterations:,}"
    ax.plot(iterations[-1], floor, "v", color=ORANGE, label=name)
    ax.set_ylim(top=max(gaps) + max(1, 0.2 * (max(gaps) - floor)))
    ax.legend(frameon=False, loc="upper right")
    whole_ticks(ax.xaxis)
    as_powers_of_ten(ax.yaxis)
    return ax


def plot_v_shapes(jobs: Any, ax: Axes | None = None) -> Axes:
    """Draw the paper's Figure 1: the total of every V shape, with those in V_II bold.

    Parameters
    ----------
    jobs
        A unit instance of up to 14 jobs, or anything that `as_instance` takes.
    ax
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes
        The picture.
    """
    instance = as_instance(jobs)
    if len(instance) > 14:
        raise InputError(f"all V shapes can be drawn for up to 14 jobs, not {len(instance)}")
    schedules = list(generate_v1(instance))
    title = "All V shapes, and those that meet the second condition"
    ax = prepared(ax, title, "V shape", "total completion time")
    heights = _scaled([schedule.total for schedule in schedules], ax.yaxis)
    meets = np.flatnonzero([not theorem_2_violations(schedule) for schedule in schedules])
    ax.plot(range(1, len(schedules) + 1), heights, ".", color=GREY, label=f"$V_I$ ({len(schedules)})")
    ax.plot(meets + 1, heights[meets], "o", color=BLUE, label=f"$V_{{II}}$ ({len(meets)})")
    ax.legend(frameon=False, loc="upper center", ncols=2)
    ax.margins(y=0.12)
    return ax


def overview(schedule: Schedule, result: Result | None = None) -> Figure:
    """What `--plot` draws: the Gantt chart of a plan with dates, machines, setups or closed time.

    Otherwise the rates, the timeline and, if a search improved on its start, its convergence.
    """
    instance, size = schedule.instance, len(schedule)
    is_a_shop = instance.has_machines or instance.setups or instance.has_limits or instance.has_optional_jobs
    if is_a_shop or instance.origin.epoch or any(instance.calendars):
        return cast("Figure", plot_gantt(schedule).figure)
    panels = [(2.8, partial(plot_rates, schedule))] if instance.duration.uses_rates else []
    height = 3.2 if size > _NAMED_UP_TO else 1.2 + 0.2 * max(size, 10)
    panels.append((height, partial(plot_timeline, schedule)))
    if result is not None and len(result.history) > 1:
        panels.append((2.4, partial(plot_convergence, result)))
    heights = [height for height, _ in panels]
    figure = new_figure(8, sum(heights))
    axes = figure.subplots(len(panels), height_ratios=heights, squeeze=False)
    for ax, (_, draw) in zip(axes.flat, panels, strict=True):
        draw(ax)
    return figure


def _scaled(values: Sequence[Any], axis: Any, decades: float = _LINEAR_DECADES) -> np.ndarray:
    return np.array(list(map(_scale_for(values, axis, decades), values)))


def _linear(value: Any) -> float:
    return float(min(value, 10**300))


def _scale_for(values: Any, axis: Any, decades: float) -> Callable[[Any], float]:
    """`_linear` if the values fit such an axis. Otherwise their logarithm, with 0 a little below the rest."""
    positive = [value for value in values if value > 0] or [1]
    lowest, highest = log10(min(positive)), log10(max(positive))
    if (highest - lowest <= decades or min(values) < 0) and abs(highest) < 200:
        return _linear
    as_powers_of_ten(axis)
    return lambda value: log10(value) if value > 0 else lowest - 0.5
