"""The Gantt chart: a lane for each machine, and a bar for each job."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from experiments.plots.figures import label, new_figure, prepared
from experiments.plots.time_axis import Stretch, TimeAxis, gaps
from vshape import Instance, Placement, Schedule
from vshape.files.output.summary import period_in_words, plan_end
from vshape.files.output.time_format import TimeFormat, machine_title
from vshape.model.open_time import working_span

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ON_TIME, _LATE, _SETUP, _CLOSED = "#a9cdea", "#f5b0a0", "#f2c14e", "#e2e2e2"
_DARK_BLUE, _DARK_RED, _PAUSED, _HATCH = "#2b5d8a", "#b2182b", "#f4f4f4", "#cccccc"
_MAINTENANCE, _WINDOW = "#7fbf7b", "#6a3d9a"
_BAR, _DUE, _LIMIT = 0.33, 0.46, -0.39  # From a lane's middle to its bars' edges, due dates and windows.
_FURTHEST_DUE = 0.1  # Of the plan's length. The chart goes on that far after it, to show due dates.
_MOST_CLOSURES = 1000  # Of one machine. More would be finer than a pixel.
_MOST_NAMED = 1000  # Jobs.
_MOST_JOINED = 15  # Jobs that a line joins to their due dates. More would be a tangle.
_LETTER, _LINE = 0.6 / 72, 1.2 / 72  # Inches for each point of a font's size.
_BOX: dict[str, Any] = {"linewidth": 0, "clip_on": False}
_NAME: dict[str, Any] = {"ha": "center", "va": "center", "linespacing": 1.1, "in_layout": False}

_Boxes = Sequence[tuple[int, Stretch]]  # Each with its lane.


class _Bar(NamedTuple):
    """A job in the chart's coordinates. Its setup and its work are cut where the machine is closed."""

    name: str
    lane: int
    maintenance: list[Stretch]
    setup: list[Stretch]
    work: list[Stretch]
    due: float | None
    is_late: bool

    @property
    def span(self) -> Stretch:
        return self.work[0][0], self.work[-1][1]


def plot_gantt(schedule: Schedule, ax: Axes | None = None) -> Axes:
    """Draw each machine's jobs over time, with setups, maintenance, pauses, due dates and windows.

    Parameters
    ----------
    schedule
        The plan, or a result that holds one. Its late jobs are red.
    ax
        Where to draw. By default, a new figure of a size that suits.

    Returns
    -------
    Axes
        The chart.
    """
    schedule = getattr(schedule, "schedule", schedule)
    instance, placements = schedule.instance, list(schedule.placements(exact=False))
    end, lanes = plan_end(schedule), len(instance.machines)
    ax = prepared(ax or new_figure(*_size(schedule)).add_subplot(), _title(schedule), "", "")
    reach = end + (end - instance.start_time) * _FURTHEST_DUE
    edge = max([end, *(due for due in instance.due_dates if due is not None and due <= reach)])
    axis = TimeAxis(ax, instance, [*(placement.completion for placement in placements), edge])
    closed = [_closed(schedule, machine, edge, axis) for machine in range(lanes)]
    is_open = sorted(chain.from_iterable(gaps(own, *axis.limits) for own in closed))
    all_closed = list(gaps(is_open, *axis.limits))
    note = " (nights drawn narrow)" if axis.narrow(all_closed) else ""
    late = set(schedule.late_jobs)
    bars = [_bar(instance, each, closed[each.machine], axis, each.job in late) for each in placements]

    shaded = [(lane, stretch) for lane in range(lanes) for stretch in closed[lane]]
    _boxes(ax, shaded, 0.5, f"closed{note}", color=_CLOSED, antialiased=False, shift=0.05)
    _draw_jobs(ax, bars)
    _draw_due_dates(ax, bars, axis.limits)
    _draw_limits(ax, schedule, dict(zip(schedule.order, bars, strict=True)), axis)
    names = [label(machine_title(machine.name)) for machine in instance.machines]
    named = range(0, lanes if instance.has_machines else 0, lanes // 60 + 1)
    ax.set_yticks(named, [names[lane] for lane in named])
    ax.set_ylim(lanes - 0.45, -0.45)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.set_axisbelow(True)
    if bars:
        ax.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 1), ncols=6, fontsize=8, borderpad=0)
    ax.figure.get_figure(root=True).draw_without_rendering()  # What has room depends on the layout.
    axis.label(all_closed)
    if len(bars) <= _MOST_NAMED:
        height = 2 * _BAR * (ax.bbox.height / ax.figure.dpi - 0.3) / lanes
        for bar in bars:
            _name(ax, bar, axis, height)
    return ax


def _size(schedule: Schedule) -> tuple[float, float]:
    lanes, longest = len(schedule.plan), max(map(len, schedule.plan))
    if len(schedule) > _MOST_NAMED:
        return 16, min(2.5 + 0.3 * lanes, 16)
    return min(max(13, 0.45 * longest), 30), min(1.3 + 1.55 * lanes, 18)


def _title(schedule: Schedule) -> str:
    instance, period = schedule.instance, period_in_words(schedule, TimeFormat(schedule.instance))
    late = f", {len(schedule.late_jobs) or 'none'} late" if instance.has_due_dates else ""
    left_out = f", {len(schedule.left_out):,} left out" if schedule.left_out else ""
    broken = ". BROKEN LIMITS" if schedule.overrun else ""
    return f"{period}\n{len(schedule):,} {'job' if len(schedule) == 1 else 'jobs'}{late}{left_out}{broken}"


def _closed(schedule: Schedule, machine: int, end: Any, axis: TimeAxis) -> list[Stretch]:
    instance = schedule.instance
    calendar, begin = instance.calendars[machine], instance.start_time
    available = min(max(begin, instance.machines[machine].available_from), end)
    closures = list(islice(calendar.closures(available, end), _MOST_CLOSURES)) if calendar else []
    stretches = [(begin, available), *(closures if len(closures) < _MOST_CLOSURES else ())]
    return [(axis.x(first), axis.x(last)) for first, last in stretches if first < last]


def _bar(instance: Instance, placed: Placement, closed: list[Stretch], axis: TimeAxis, is_late: bool) -> _Bar:
    calendar, due = instance.calendars[placed.machine], instance.due_dates[placed.job]
    free, before = placed.free, []
    for length in (placed.maintenance, placed.setup):
        begin, free = free, working_span(calendar, free, length)[1] if length else free
        before.append(list(gaps(closed, axis.x(begin), axis.x(free))))
    start, end = axis.x(placed.start), axis.x(placed.completion)
    work, due_at = list(gaps(closed, start, end)) or [(start, end)], None if due is None else axis.x(due)
    return _Bar(instance.names[placed.job], placed.machine, before[0], before[1], work, due_at, is_late)


def _draw_jobs(ax: Axes, bars: Sequence[_Bar]) -> None:
    """One outline for each job. It is filled while work goes on, and hatched during a pause."""
    edge = 0.7 if len(bars) <= _MOST_NAMED else 0
    for name, is_late, face, line in (("job", False, _ON_TIME, _DARK_BLUE), ("late", True, _LATE, _DARK_RED)):
        own = [bar for bar in bars if bar.is_late == is_late]
        work = [(bar.lane, piece) for bar in own for piece in bar.work]
        _boxes(ax, work, _BAR, name, color=face, zorder=2)
        outlines = [(bar.lane, bar.span) for bar in own]
        _boxes(ax, outlines, _BAR, None, facecolor="none", edgecolor=line, linewidth=edge, zorder=2.5)
    pauses = [(bar.lane, pause) for bar in bars for pause in gaps(bar.work, *bar.span)]
    _boxes(ax, pauses, _BAR, "paused", facecolor=_PAUSED, edgecolor=_HATCH, hatch="////", zorder=2)
    setups = [(bar.lane, piece) for bar in bars for piece in bar.setup]
    _boxes(ax, setups, _BAR / 2, "setup", color=_SETUP, zorder=1.5)
    maintenance = [(bar.lane, piece) for bar in bars for piece in bar.maintenance]
    _boxes(ax, maintenance, _BAR, "maintenance", color=_MAINTENANCE, zorder=1.5)


def _draw_due_dates(ax: Axes, bars: Sequence[_Bar], limits: Stretch) -> None:
    """A mark under the lane. Lines join them to their jobs: all of a few, or else only the latest jobs."""
    from matplotlib.collections import LineCollection

    few = len(bars) <= _MOST_JOINED
    for is_late, color, name in ((False, _DARK_BLUE, "due"), (True, _DARK_RED, "due, and missed")):
        dues = [(bar.due, bar) for bar in bars if bar.due is not None and bar.is_late == is_late]
        shown = [(due, bar) for due, bar in dues if limits[0] <= due <= limits[1]]
        size = 5 if len(bars) <= _MOST_NAMED else 1.5
        _marks(ax, [(due, bar.lane + _DUE) for due, bar in shown], "^", name, color=color, markersize=size)
        if few or is_late:
            joined = sorted(shown, key=lambda each: each[0] - each[1].span[1])[:_MOST_JOINED]
            lines = [[(due, bar.lane + _DUE), (bar.span[1], bar.lane + _BAR)] for due, bar in joined]
            ax.add_collection(LineCollection(lines, colors=color, linewidths=0.6, alpha=0.6), autolim=False)


def _draw_limits(ax: Axes, schedule: Schedule, bars: dict[int, _Bar], axis: TimeAxis) -> None:
    """Above each job, the window in which it has to start and the time by which it has to end."""
    instance, windows, ends = schedule.instance, [], []
    for job, bar in bars.items():
        if (latest := instance.start_limits[job]) is not None:
            release = instance.release_times[job]
            opens = axis.x(release) if release > instance.start_time else bar.span[0]
            windows.append((bar.lane, tuple(np.clip(sorted([opens, axis.x(latest)]), *axis.limits))))
        if (latest := instance.latest_ends[job]) is not None and axis.x(latest) <= axis.limits[1]:
            ends.append((max(axis.x(latest), axis.limits[0]), bar.lane + _LIMIT))
    _boxes(ax, windows, 0.02, "window to start in", _LIMIT, color=_WINDOW, alpha=0.6, linewidth=1)
    _marks(ax, ends, "v", "latest end", color=_WINDOW, markersize=5)
    broken = [(bars[each.job].lane, bars[each.job].span) for each in schedule.broken_limits]
    _boxes(ax, broken, _BAR, "breaks a limit", facecolor="none", edgecolor=_WINDOW, linewidth=3, zorder=2.6)


def _marks(ax: Axes, points: Sequence[tuple[float, float]], marker: str, name: str, **style: Any) -> None:
    if points:
        ax.plot(*np.array(points).T, marker, label=name, scalex=False, clip_on=False, **style)


def _boxes(ax: Axes, boxes: _Boxes, half: float, name: str | None, shift: float = 0, **style: Any) -> None:
    from matplotlib.collections import PolyCollection

    corners = [
        [(x, lane + shift + y) for x, y in ((begin, -half), (begin, half), (end, half), (end, -half))]
        for lane, (begin, end) in boxes
    ]
    if corners:
        ax.add_collection(PolyCollection(corners, label=name, **_BOX | style), autolim=False)


def _name(ax: Axes, bar: _Bar, axis: TimeAxis, height: float) -> None:
    """Write the name on the bar: across if it fits, otherwise upright, and cut if need be."""
    begin, end = bar.span
    width, text = np.ptp(axis.inches(begin, end)), label(bar.name, 60)
    for size, is_upright in ((8, False), (7, False), (8, True), (7, True), (6, True), (5, True)):
        along, across = (height, width) if is_upright else (width - 0.04, height)
        letters, most = int(along / (size * _LETTER)), int(across / (size * _LINE))
        lines = textwrap.wrap(text, max(letters, 1), break_long_words=False)
        if lines and len(lines) <= most and max(map(len, lines)) <= letters:
            break
    else:
        if most < 1 or letters < 3:
            return
        lines = [label(bar.name, letters)]
    ax.text(axis.middle(begin, end), bar.lane, "\n".join(lines), size=size, rotation=90 * is_upright, **_NAME)
