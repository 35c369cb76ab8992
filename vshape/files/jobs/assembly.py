"""From rows of cells, wherever they came from, to an instance."""

import re
from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import Unreadable, text_of
from vshape.files.cells.escaping import unescape
from vshape.files.cells.labels import plain
from vshape.files.jobs.times import Times
from vshape.files.jobs.table import Table
from vshape.files.layout.columns import read_header
from vshape.files.layout.grids import NUMBER_START
from vshape.files.layout.sifting import job_rows
from vshape.files.options import Layout, Reading, Row
from vshape.instance import Instance
from vshape.model.origin import Origin

_NOT_MODELLED = {
    "precedence": re.compile("predecessor|successor|^depend|preceden|prerequisite|^after$|^blockedby"),
    "a set-up time": re.compile("^setup|^changeover"),
}
_MAYBE_RELEASES = {"r", "start", "starttime", "startdate"}
_PLACES = {"position", "index", "unnamed0", "row"}


def from_table(labels: Sequence[str], rows: Iterable[Row], reading: Reading, layout: Layout) -> Instance:
    header = read_header(labels, reading)
    roles = header.roles
    if reading.coefficients and "coefficient" not in roles and "rate" in roles:
        raise InputError(
            f"--coefficients was given, but the column {quoted(labels[roles['rate'][0]])} holds rates"
        )
    described_at = len(reading.notes)
    table = Table(header, job_rows(header, rows, reading, layout), reading, layout)
    times, fault, dues = Times(table), None, None
    rates = table.agreed(
        {
            column: table.plain_numbers(column, role)
            for role in ("rate", "coefficient")
            for column in roles.get(role, ())
        }
    )
    weights = table.agreed(
        {column: table.plain_numbers(column, "weight") for column in roles.get("weight", ())}
    )
    base_times, start_time = times.base_times(), times.start_time()
    try:
        releases = times.points("release_time")
    except InputError as error:
        raise InputError(
            f"{error}; or give --ignore-column {table.label(roles['release_time'][0])}"
        ) from None
    try:
        dues = times.points("due_date")
    except InputError as error:  # Only some objectives need them.
        fault = f"they cannot be read: {error}"
        reading.notes.append(f"The due dates were not used, since {fault}.")
        header.settled.update(roles.pop("due_date"))
    names = _names(table)
    reading.notes.insert(described_at, header.describe())
    _warn_of_unused(table)
    instance = Instance(
        rates or [mpq(0)] * len(table.rows),
        names=names,
        base_times=base_times,
        weights=weights,
        start_time=start_time,
        due_dates=dues,
        release_times=releases,
    )
    origin = Origin(
        extras=_extras(table),
        unit=times.unit,
        epoch=times.epoch,
        due_date_fault=fault,
        is_schedule=bool(header.written),
    )
    return instance.with_origin(origin)


def _texts(table: Table, column: int) -> list[str]:
    cells = table.cells(column)
    if not table.header.written:
        return list(map(text_of, cells))
    restore = unescape if table.layout.delimiter else str
    return [restore(cell) if isinstance(cell, str) else text_of(cell) for cell in cells]


def _names(table: Table) -> list[str] | None:
    """From the best-labelled column that tells the jobs apart, or else from pandas' unlabelled index."""
    header, faults = table.header, list[str]()
    candidates = [*header.roles.get("job", ()), *header.rivals.get("job", ())]
    is_index = (
        not candidates
        and plain(header.labels[0]) in ("", "unnamed0")
        and 0 in header.unused
        and 0 not in header.settled
    )
    if is_index and not all(map(str.isdecimal, _texts(table, 0))):
        candidates = [0]
    for column in candidates:
        names = _texts(table, column)
        if not (fault := _fault(table, column, names)):
            if faults:
                table.reading.notes.append(
                    f"The names are those in {table.label(column)}, because in {faults[0]}."
                )
            header.roles["job"] = [column]
            return names
        faults.append(fault)
    if faults and not is_index:
        raise InputError(
            f"{faults[0]}; to number the jobs instead, give --ignore-column {table.label(candidates[0])}"
        )
    return None


def _fault(table: Table, column: int, names: list[str]) -> str | None:
    if (
        all(names)
        and len(set(names)) == len(names)
        and not any(isinstance(cell, Unreadable) for cell in table.cells(column))
    ):
        return None
    seen: dict[str, int] = {}
    for row, name in zip(table.rows, names, strict=True):
        if not name or isinstance(row.cells[column], Unreadable):
            return f"{table.place(row, column)}: the cell {f'holds {name}' if name else 'is empty'}"
        if seen.setdefault(name, row.number) != row.number:
            return f"{table.place(row, column)}: {quoted(name)} repeats {table.layout.unit} {seen[name]}"
    return None


def _warn_of_unused(table: Table) -> None:
    header, warnings = table.header, table.reading.warnings
    lacking = [role for role in ("base_time", "weight") if role not in header.roles]
    rivals = {column: role for role, columns in header.rivals.items() for column in columns}
    for column in header.unused:
        texts = [text for row in table.rows[:1000] if (text := text_of(row.cells[column]))]
        name, label, rival = plain(header.labels[column]), table.label(column), rivals.get(column)
        if (
            column in header.settled
            or not texts
            or rival == "job"
            or name in _PLACES
            or name.startswith("input")
        ):
            continue
        is_numeric = sum(
            bool(NUMBER_START.match(text))
            and not re.search(r"\d[-/.]\d+[-/.]\d|[a-z]\w* \w* ?[a-z]{3}", text)
            for text in texts
        ) > 0.7 * len(texts)
        missed = next((what for what, pattern in _NOT_MODELLED.items() if pattern.search(name)), None)
        leader = (header.roles.get(rival or "") or header.numeric)[:1]
        if missed and (is_numeric or missed == "precedence"):
            warnings.append(
                f"The column {label} was not used: {missed} is not modelled. "
                f"Accept that with --ignore-column {label}."
            )
            continue
        if rival and is_numeric and _texts(table, column) != _texts(table, leader[0]):
            doubt, roles = f"it may be meant instead of {table.label(leader[0])}", [rival]
        elif is_numeric and name in _MAYBE_RELEASES and "release_time" not in header.roles:
            doubt, roles = "it may hold release times", ["release_time", *lacking]
        elif is_numeric and lacking and not rival and (name or column):
            doubt, roles = (
                f"every {' and '.join(role.replace('_', ' ') for role in lacking)} was taken as 1",
                lacking,
            )
            doubt += " (it may be a weight, where more is more urgent, or a rank)" * ("prio" in name)
        else:
            continue
        ways = " or ".join(f"--column {role}={label}" for role in roles)
        warnings.append(
            f"The numbers in the column {label} were not used, and {doubt}. "
            f"Give {ways}, or --ignore-column {label}."
        )


def _extras(table: Table) -> dict[str, list[str]]:
    extras: dict[str, list[str]] = {}
    for column in table.header.unused:
        label, texts = table.header.labels[column], _texts(table, column)
        label = unescape(label) if table.header.written and table.layout.delimiter else label
        if label or any(texts):
            extras[label if label and label not in extras else f"{label} column {column + 1}".strip()] = texts
    return extras
