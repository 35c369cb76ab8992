"""A schedule as the rows of a table."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.arithmetic.rational import decimal_string, exact_string
from vshape.errors import InputError
from vshape.files.cells.labels import plain, role_of
from vshape.files.layout.columns import WRITTEN, WRITTEN_WHERE_NEEDED
from vshape.instance import Instance
from vshape.model.timeline import Slot

_RESERVED = {plain(label) for label in ("job", *WRITTEN, *WRITTEN_WHERE_NEEDED)}
_ROUNDED = gmpy2.context(precision=160)


class Column(NamedTuple):
    label: str
    is_text: bool = False


def columns_of(instance: Instance) -> list[Column]:
    origin = instance.origin
    labels = [
        "position",
        "job",
        "rate",
        "base_time",
        "weight",
        "start_time",
        "processing_time",
        "completion_time",
    ]
    labels += ["release_time", "idle_time"] * any(instance.release_times) + [
        "due_date",
        "lateness",
    ] * instance.has_due_dates
    labels += ["starts_at", "ends_at", "time_zero"] * bool(origin.epoch) + ["time_unit"] * bool(origin.unit)
    # A column that was not used must not be mistaken for one that was when the file is read again.
    extras = [
        f"input {label}" if plain(label) in _RESERVED or role_of(label) not in (None, "job") else label
        for label in origin.extras
    ]
    return [Column(label, label == "job") for label in labels] + [Column(label, True) for label in extras]


def span(later: mpq | mpfr, earlier: mpq | mpfr) -> mpfr:
    """The difference of two rounded times. Within their rounding it is 0."""
    difference = _ROUNDED.sub(mpfr(later, 160), mpfr(earlier, 160))
    return difference if _ROUNDED.mul(_ROUNDED.abs(difference), 10**40) > later else mpfr(0)


def rows_of(instance: Instance, slots: Iterable[Slot], digits: int) -> Iterator[list[str]]:
    """Inputs are written exactly, the first start time among them, and computed times to `digits`."""
    origin, free, has_releases = instance.origin, instance.start_time, any(instance.release_times)
    epoch = origin.epoch

    def given(time: mpq | None) -> str:
        return "" if time is None else (epoch and epoch.text(time, exact=True)) or exact_string(time)

    for position, (job, start, processing, end) in enumerate(slots, 1):
        release, due = instance.release_times[job], instance.due_dates[job]
        row = [str(position), instance.names[job]]
        row += map(exact_string, (instance.rates[job], instance.base_times[job], instance.weights[job]))
        row += [exact_string(max(free, release)) if position == 1 else decimal_string(start, digits)]
        row += [decimal_string(processing, digits), decimal_string(end, digits)]
        if has_releases:
            row += [
                given(release or None),
                exact_string(max(release - free, mpq(0)))
                if position == 1
                else decimal_string(span(start, free), digits),
            ]
        if instance.has_due_dates:
            row += [given(due), "" if due is None else decimal_string(span(end, due), digits)]
        if epoch:
            row += [epoch.text(start) or "", epoch.text(end) or "", given(mpq(0)) * (position == 1)]
        if origin.unit:
            row.append(origin.unit * (position == 1))
        yield row + [column[job] for column in origin.extras.values()]
        free = end


def as_frame(instance: Instance, slots: Iterable[Slot]) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("a data frame needs pandas: run pip install pandas") from None
    columns = columns_of(instance)
    frame = pandas.DataFrame(rows_of(instance, slots, 17), columns=[column.label for column in columns])
    dated_columns = ("release_time", "due_date") * bool(instance.origin.epoch)
    for label, is_text in columns:
        if not is_text and label not in ("starts_at", "ends_at", "time_zero", "time_unit", *dated_columns):
            frame[label] = [
                float(mpfr(mpq(text) if "/" in text else text or "nan", 53)) for text in frame[label]
            ]
    return frame.astype({"position": int})
