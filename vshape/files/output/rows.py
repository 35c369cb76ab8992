"""A schedule as the rows of a table."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

from gmpy2 import mpfr, mpq

from vshape.arithmetic.rational import decimal_string, exact_string
from vshape.errors import InputError
from vshape.files.cells.content import is_blank
from vshape.files.cells.labels import ROLE_OPTIONS, meaning_of, plain
from vshape.files.output.record import record_cells, record_of, setup_labels, version_of
from vshape.files.plans.columns import WRITTEN, WRITTEN_WHERE_NEEDED
from vshape.instance import Instance
from vshape.model.timeline import SHOWN, Placement, rounded

_RESERVED = {plain(label) for label in ("job", *WRITTEN, *WRITTEN_WHERE_NEEDED)}
_NEEDS_NO_QUOTES = re.compile(r'[^;,"\s]([^;,"\n]*[^;,"\s])?')


class Column(NamedTuple):
    """A workbook shows a `moment` as a date, a `deadline` at midnight as 23:59, and a `length` as hours."""

    label: str
    is_text: bool = False
    shows: Literal["moment", "deadline", "length", None] = None


class Field(NamedTuple):
    """A column, and its cell for the job that is placed at a position."""

    column: Column
    cell: Callable[[int, Placement], str]


def span(later: mpq | mpfr, earlier: mpq | mpfr) -> mpfr:
    """The difference of two rounded times. Within their rounding it is 0."""
    difference = SHOWN.sub(rounded(later), rounded(earlier))
    return difference if SHOWN.mul(SHOWN.abs(difference), 10**40) > later else mpfr(0)


def rows_of(fields: Sequence[Field], placements: Iterable[Placement]) -> Iterator[list[str]]:
    cells = [field.cell for field in fields]
    return ([cell(position, placed) for cell in cells] for position, placed in enumerate(placements, 1))


def fields_of(instance: Instance, digits: int) -> list[Field]:
    """Inputs are written exactly, and computed times to `digits`. Each row makes sense without the others."""
    fields = [
        Field(Column("position"), lambda position, _: str(position)),
        _texts("job", instance.names),
        _numbers("rate", instance.rates),
        _numbers("base_time", instance.base_times),
        _numbers("weight", instance.weights),
        *_times(instance, digits),
        *_dates(instance),
        *_shop(instance),
    ]
    taken = _RESERVED | {plain(field.column.label) for field in fields}
    for name, values in instance.columns.items():
        label = f"input {name}" if plain(name) in taken else name
        is_moment = (instance.duration.name, name) == ("step", "threshold")
        fields.append(_moments(label, values, instance) if is_moment else _numbers(label, values))
    return fields


def extra_fields(instance: Instance) -> list[Field]:
    """The user's other columns. None may be mistaken for one that was used when the file is read again."""
    stated = {"machines": instance.has_machines, "setups": instance.setups}
    harmless = {None, "job", *(role for role, option in ROLE_OPTIONS.items() if not stated.get(option))}
    return [
        _texts(
            label
            if meaning_of(label).role in harmless and plain(label) not in _RESERVED
            else f"input {label}",
            cells,
        )
        for label, cells in instance.origin.extras.items()
        if plain(label) not in map(plain, instance.columns)
    ]


def record_field(instance: Instance, record: dict[str, Any]) -> Field:
    usual, last = record_cells(record, len(instance))
    return Field(Column("made_with", True), lambda position, _: last if position == len(instance) else usual)


def table_fields(instance: Instance, digits: int) -> list[Field]:
    """All that a flat table holds."""
    record = record_of(instance)
    last = [record_field(instance, record)] if version_of(instance, record) > 2 else []
    return [*fields_of(instance, digits), *extra_fields(instance), *last]


def _times(instance: Instance, digits: int) -> Iterator[Field]:
    shown, dues = partial(decimal_string, digits=digits), instance.due_dates

    # Without `made_with`, the first row states the start time, as its own start less its wait.
    def first_start(placed: Placement) -> mpq:
        return max(instance.start_time, instance.release_times[placed.job])

    def start(position: int, placed: Placement) -> str:
        return (
            exact_string(first_start(placed)) if position == 1 and instance.is_affine else shown(placed.start)
        )

    def idle(position: int, placed: Placement) -> str:
        if position == 1 and instance.is_affine:
            return exact_string(first_start(placed) - instance.start_time)
        return shown(span(placed.start, SHOWN.add(placed.free, placed.setup)))

    def lateness(_: int, placed: Placement) -> str:
        return "" if dues[placed.job] is None else shown(span(placed.completion, dues[placed.job]))

    yield Field(Column("start_time"), start)
    yield Field(Column("processing_time"), lambda _, placed: shown(placed.processing))
    yield Field(Column("completion_time"), lambda _, placed: shown(placed.completion))
    if any(instance.release_times):
        yield _moments("release_time", [release or None for release in instance.release_times], instance)
    if any(instance.release_times) or instance.has_precedences:
        yield Field(Column("idle_time"), idle)
    if instance.has_due_dates:
        yield _moments("due_date", dues, instance)
        yield Field(Column("lateness"), lateness)
    if instance.has_machines or instance.setups:
        yield Field(Column("setup_time"), lambda _, placed: shown(placed.setup))


def _dates(instance: Instance) -> Iterator[Field]:
    if epoch := instance.origin.epoch:
        zero = epoch.text(mpq(0), exact=True) or ""
        yield Field(Column("starts_at", shows="moment"), lambda _, placed: epoch.text(placed.start) or "")
        yield Field(Column("ends_at", shows="moment"), lambda _, placed: epoch.text(placed.completion) or "")
        yield Field(Column("time_zero", True), lambda *_: zero)
    if unit := instance.origin.unit:
        yield Field(Column("time_unit", True), lambda *_: unit)


def _shop(instance: Instance) -> Iterator[Field]:
    machines = [machine.name for machine in instance.machines]
    if instance.has_machines:
        yield Field(Column("machine", True), lambda _, placed: machines[placed.machine])
        if any(instance.allowed_machines):
            yield _lists("allowed_machines", instance.allowed_machines, machines)
    if instance.has_precedences:
        yield _lists("after", instance.after, instance.names)
    if instance.setups:
        families = tuple(map(setup_labels(instance).__getitem__, instance.setups.families))
        if families != instance.names:
            yield _texts("family", families)
    if any(cap is not None for cap in instance.max_times):
        yield _numbers("max_time", instance.max_times)


def _texts(label: str, texts: Sequence[str]) -> Field:
    return Field(Column(label, True), lambda _, placed: texts[placed.job])


def _numbers(label: str, values: Sequence[mpq | None]) -> Field:
    return Field(
        Column(label), lambda _, placed: "" if (own := values[placed.job]) is None else exact_string(own)
    )


def _moments(label: str, times: Sequence[mpq | None], instance: Instance) -> Field:
    if not (epoch := instance.origin.epoch):
        return _numbers(label, times)

    def cell(_: int, placed: Placement) -> str:
        time = times[placed.job]
        return "" if time is None else epoch.text(time, exact=True) or exact_string(time)

    return Field(Column(label, shows="moment"), cell)


def _lists(label: str, lists: Sequence[Sequence[int]], names: Sequence[str]) -> Field:
    if not all(_NEEDS_NO_QUOTES.fullmatch(name) and not is_blank(name) for name in names):
        names = ['"{}"'.format(name.replace('"', '""')) for name in names]
    return _texts(label, ["; ".join(names[index] for index in own) for own in lists])


def as_frame(instance: Instance, placements: Iterable[Placement]) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("a data frame needs pandas: run pip install pandas") from None
    fields = table_fields(instance, 17)
    rows = rows_of(fields, placements)
    frame = pandas.DataFrame(rows, columns=[field.column.label for field in fields])
    for (label, is_text, shows), _ in fields:
        if not (is_text or shows):
            frame[label] = [
                float(mpfr(mpq(text) if "/" in text else text or "nan", 53)) for text in frame[label]
            ]
    return frame.astype({"position": int})
