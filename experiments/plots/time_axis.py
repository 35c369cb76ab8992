"""The time axis of a Gantt chart: dates if the plan has them, and otherwise numbers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, time, timedelta
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from experiments.plots.figures import as_powers_of_ten, time_label
from vshape.arithmetic.rational import log10
from vshape.errors import import_extra
from vshape.files.output.time_format import TimeFormat, day_name
from vshape.instance import Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Stretch: TypeAlias = tuple[float, float]
Ticks: TypeAlias = dict[float, str]

_DAY = 86_400
_MOST_DAYS = 100  # Beyond, the axis names months and years.
_STEEP = 100  # A plan whose end is this many times its middle job's is drawn in logarithms.
_CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 240, 360)  # Minutes.
_CLOCK_ROOM, _DAY_ROOM, _SHORT_DAY_ROOM = 0.42, 0.85, 0.42  # Inches for a label.


class TimeAxis:
    """`x(time)` is a matplotlib date, the time itself, or its logarithm."""

    def __init__(self, ax: Axes, instance: Instance, ends: Sequence[Any]) -> None:
        self._ax, self._instance, self._epoch = ax, instance, instance.origin.epoch
        self._dates = import_extra("matplotlib.dates", "plot", "plotting")
        begin, end = instance.start_time, max(ends)
        lengths = sorted(each - begin for each in ends if each > begin) or [1]
        has_dates = self._epoch is not None and self._epoch.moment(end * 1.1 + 1) is not None
        is_gentle = lengths[-1] <= _STEEP * lengths[len(lengths) // 2] and abs(log10(end or 1)) < 200
        self.is_linear = has_dates or is_gentle
        self._epoch = self._epoch if has_dates else None
        self._least = begin or lengths[0] / 3
        self._zero = float(self._dates.date2num(self._epoch.start)) if self._epoch else 0.0
        self._unit = self._epoch.unit_seconds / _DAY if self._epoch else 1.0
        self.limits = self.x(begin), self.x(end if end > begin else begin + 1)
        ax.set_xlim(self.limits)

    def x(self, time: Any) -> float:
        if self.is_linear:
            return self._zero + self._unit * float(min(max(time, -1e300), 1e300))
        return log10(max(time, self._least))

    def narrow(self, closed: Sequence[Stretch]) -> bool:
        """On a date axis, draw nights and weekends an hour or three wide. Returns whether there were any."""
        long = [(begin, end) for begin, end in closed if end - begin > 1 / 12]
        if not (self._epoch and long and np.ptp(self.limits) <= _MOST_DAYS):
            return False
        true = np.array([self.limits[0] - 1e6, *chain(*long), self.limits[1] + 1e6])
        widths = np.diff(true)
        widths[1::2] = 1 / 24 + widths[1::2] / 30
        drawn = np.concatenate([[0], widths.cumsum()])
        there_and_back = partial(np.interp, xp=true, fp=drawn), partial(np.interp, xp=drawn, fp=true)
        self._ax.set_xscale("function", functions=there_and_back)
        self._ax.set_xlim(self.limits)
        return True

    def inches(self, *places: float) -> np.ndarray:
        """How far from the figure's left edge these are drawn."""
        points = np.column_stack([places, np.zeros(len(places))])
        return self._ax.transData.transform(points)[:, 0] / self._ax.figure.dpi

    def middle(self, begin: float, end: float) -> float:
        """The place that is drawn halfway between two others."""
        scale = self._ax.xaxis.get_transform()
        return float(scale.inverted().transform([scale.transform([begin, end]).mean()])[0])

    def label(self, closed: Sequence[Stretch]) -> None:
        """Put in the ticks. The chart must have its final size."""
        ax, epoch, dates = self._ax, self._epoch, self._dates
        if epoch is None:
            ax.set_xlabel(time_label(self._instance))
            if not self.is_linear:
                as_powers_of_ten(ax.xaxis)
            return
        if TimeFormat(self._instance).zone:
            ax.set_xlabel(f"local time ({epoch.zone})", fontsize="small")
        if np.ptp(self.limits) > _MOST_DAYS:
            ax.xaxis.set_major_locator(locator := dates.AutoDateLocator(epoch.zone))
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, epoch.zone))
            return
        first, last = (dates.num2date(limit, epoch.zone).date() for limit in self.limits)
        midnight = datetime.combine(first, time(), epoch.zone)
        days = [midnight + timedelta(count) for count in range((last - first).days + 2)]
        clocks = self._clock_ticks(days, closed)
        ax.xaxis.remove_overlapping_locs = False
        ax.set_xticks(list(clocks), list(clocks.values()), fontsize="x-small")
        ax.grid(axis="x", color="#e8e8e8", linewidth=0.6)
        names = self._day_ticks(days, closed)
        ax.set_xticks(list(names), list(names.values()), minor=True, fontsize="small")
        ax.tick_params(axis="x", which="minor", length=0, pad=19 if clocks else 5)

    def _clock_ticks(self, days: Sequence[datetime], closed: Sequence[Stretch]) -> Ticks:
        """Clock times at the finest step that has room, or none."""
        opened = list(gaps(closed, *self.limits)) or [self.limits]
        inches_a_minute = np.ptp(self.inches(*max(opened, key=np.ptp))) / max(map(np.ptp, opened)) / 1440
        step = next((step for step in _CLOCK_STEPS if step * inches_a_minute >= _CLOCK_ROOM), None)
        if step is None:
            return {}
        moments = [day + timedelta(minutes=minutes) for day in days for minutes in range(0, 1440, step)]
        ticks = {float(self._dates.date2num(each)): f"{each:%H:%M}" for each in moments if _exists(each)}
        return self._spaced(ticks, _CLOCK_ROOM, opened)

    def _day_ticks(self, days: Sequence[datetime], closed: Sequence[Stretch]) -> Ticks:
        """Each working day's name under its middle. If they crowd, the names are short, and then fewer."""
        assert self._epoch
        edges, middles = np.clip(self._dates.date2num(days), *self.limits), {}
        for day, begin, end in zip(days, edges, edges[1:], strict=False):
            if opened := list(gaps(closed, begin, end)):
                middles[self.middle(opened[0][0], opened[-1][1])] = day
        if not self._epoch.dated:
            counts = {x: (day.date() - self._epoch.start.date()).days for x, day in middles.items()}
            return self._spaced({x: f"{count:+d}d" for x, count in counts.items() if count}, _SHORT_DAY_ROOM)
        names = {x: day_name(day) for x, day in middles.items()}
        if len(in_full := self._spaced(names, _DAY_ROOM)) >= len(names) - 1:
            return in_full
        return self._spaced({x: name.replace(" ", "\n", 1) for x, name in names.items()}, _SHORT_DAY_ROOM)

    def _spaced(self, ticks: Ticks, room: float, within: Sequence[Stretch] = ()) -> Ticks:
        kept, last = {}, -np.inf
        for x, text in ticks.items():
            is_shown = any(begin - 1e-6 <= x <= end + 1e-6 for begin, end in within or [self.limits])
            if is_shown and (place := self.inches(x)[0]) - last >= 0.99 * room:
                kept[x], last = text, place
        return kept


def _exists(moment: datetime) -> bool:
    """Not so in the hour that the clocks skip."""
    return moment.tzinfo is None or moment.astimezone(UTC).astimezone(moment.tzinfo) == moment


def gaps(stretches: Iterable[Stretch], begin: float, end: float) -> Iterator[Stretch]:
    """What the sorted stretches leave of the time from `begin` to `end`."""
    for first, last in stretches:
        if first >= end:
            break
        if first > begin:
            yield begin, first
        begin = max(begin, last)
    if begin < end:
        yield begin, end
