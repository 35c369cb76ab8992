"""The columns that hold names: of the jobs, of those that they wait for, and of machines."""

import re
from collections.abc import Container, Mapping, Sequence
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import Unreadable, is_blank
from vshape.files.cells.labels import LOOSE, meaning_of, plain
from vshape.files.tables.table import Table

_ITEM = re.compile(r'"((?:[^"]|"")*)"(?=\s*(?:[;,\n]|$))|[^;,\s](?:[^;,\n]*[^;,\s])?')
_LINK = re.compile(r"(.+?) ?(FS|SS|FF|SF)? ?(?:([+-]) ?([\d.,]+) ?(?:[a-z]+|%)?\??)?", re.IGNORECASE)
_MOST_PARTS = 8  # Into which commas and semicolons may cut one name.


def job_names(table: Table) -> list[str] | None:
    """From the best-labelled column that tells the jobs apart, or else from pandas' unlabelled index."""
    header, faults = table.header, list[str]()
    candidates = [*table.columns("job"), *header.rivals.get("job", ())]
    is_index = plain(header.labels[0]) in ("", "unnamed0") and 0 in header.unused and 0 not in header.settled
    must_serve = bool(candidates) and (
        candidates[0] in header.settled or meaning_of(header.labels[candidates[0]]).tier < LOOSE
    )
    if is_index and not must_serve and not all(map(str.isdecimal, table.texts(0))):
        candidates.insert(0, 0)
    for column in candidates:
        names = table.texts(column)
        if not (fault := _fault(table, column, names)):
            if faults:
                table.report.notes.append(
                    f"The names are those in {table.label(column)}, because in {faults[0]}."
                )
            header.roles["job"] = [column]
            return names
        faults.append(fault)
    if must_serve:
        raise InputError(
            f"{faults[0]}; to number the jobs instead, give --ignore-column {table.label(candidates[0])}"
        )
    header.roles.pop("job", None)
    return None


def _fault(table: Table, column: int, names: list[str]) -> str | None:
    is_readable = not any(isinstance(cell, Unreadable) for cell in table.cells(column))
    if all(names) and len(set(names)) == len(names) and is_readable:
        return None
    seen: dict[str, int] = {}
    for row, name in zip(table.rows, names, strict=True):
        if not name or isinstance(row.cells[column], Unreadable):
            return f"{table.place(row, column)}: the cell {f'holds {name}' if name else 'is empty'}"
        if seen.setdefault(name, row.number) != row.number:
            return f"{table.place(row, column)}: {quoted(name)} repeats {table.layout.unit} {seen[name]}"
    return None


def predecessors(table: Table, skipped: Table) -> list[tuple[int, ...]] | None:
    """For each job, those that it waits for. A skipped job, or one deleted from a plan, has ended."""
    if not table.columns("after"):
        return None
    column, header = table.columns("after")[0], table.header
    keys = [
        *table.columns("job"),
        *(each for each in header.unused if meaning_of(header.labels[each]).role == "job"),
    ]
    key = keys[0] if keys else -1
    if keys[1:] and not header.written:  # Such as Name and ID.
        key = max(
            keys, key=lambda key: _references(table.texts(column), table.texts(key) + skipped.texts(key))
        )
    if key in keys[1:]:
        table.report.notes.append(f"The column {table.label(column)} names jobs by {table.label(key)}.")
    try:
        after = _predecessors_by(table, skipped, column, key)
    except InputError as error:
        raise InputError(f"{error}; or give --ignore-column {table.label(column)}") from None
    return after if any(after) else None


def _references(cells: list[str], names: list[str]) -> int:
    """How many of the cells' items are among the names, or are links to them."""
    known = _index(dict.fromkeys(names))
    links = (_LINK.fullmatch(item) for text in set(cells) for item in _listed(text, known))
    return sum(bool(_known(link[0], known) or _known(link[1], known)) for link in links if link)


def _predecessors_by(table: Table, skipped: Table, column: int, key: int) -> list[tuple[int, ...]]:
    """`key` is the column that the cells refer to. Without one, the jobs are numbered as their rows stand."""
    numbers = {
        number: str(rank)
        for rank, number in enumerate(sorted(row.number for row in table.rows + skipped.rows), 1)
    }
    names, ended = (
        [numbers[row.number] for row in each.rows] if key < 0 else each.texts(key)
        for each in (table, skipped)
    )
    known = _index({**dict.fromkeys(ended), **{name: job for job, name in enumerate(names)}})
    repeated = {name for job, name in enumerate(names) if known[name] != job}
    gone: dict[str, None] = {}

    def convert(text: str) -> tuple[int, ...]:
        jobs = []
        for item in _listed(text, known):
            name = _known(item, known) or _linked(item, known)
            if name in repeated:
                raise InputError(f"several jobs are named {quoted(item)}")
            if name is None and not table.header.written:
                raise InputError(f"there is no job {quoted(item)}")
            if name is None:
                gone[item] = None
            elif known[name] is not None:
                jobs.append(known[name])
        return tuple(dict.fromkeys(jobs))

    after = table.converted(column, convert, table.texts(column))
    if gone:
        typed = (text for text, is_new in zip(table.texts(column), table.is_new, strict=True) if is_new)
        may_be_misspelt = any(item in gone for text in typed for item in _listed(text, known))
        shown = ", ".join([*map(quoted, list(gone)[:8]), *(["…"] if len(gone) > 8 else [])])
        said = table.report.warnings if may_be_misspelt else table.report.notes
        said.append(f"Named in {table.label(column)} but not in the plan, and so taken as ended: {shown}.")
    return after


def _linked(item: str, known: Container[str]) -> str | None:
    """The job in a project tool's link such as 3FS, if it means no more than `after` does."""
    link = _LINK.fullmatch(item)
    if link is None or not (link[2] or link[3]):
        return None
    name = _known(link[1], known)
    is_plain = (link[2] or "FS").upper() == "FS" and not (link[4] or "").strip("0.,")
    if not is_plain and ((name and (link[2] or link[3] == "+")) or (link[1].isdecimal() and link[2])):
        raise InputError(
            f"{quoted(item)} has a lag or another kind of link, but a job can only wait for another's end"
        )
    return name if is_plain and link[2] else None


def machines(table: Table, names: Sequence[str] | None) -> tuple[list[Any] | None, list[int | None] | None]:
    """For each job, the machines that it allows, and the one on which the file puts it."""
    if names is None:
        return None, None
    allowed = _machines_in(table, "allowed_machines", names, may_be_gone=False)
    named = _machines_in(
        table, "machine", names, may_be_gone=bool(table.header.written and not table.options.as_plan)
    )
    if named is None:
        return allowed, None
    column = table.columns("machine")[0]
    is_position = table.options.as_plan or "setup_time" in table.header.written
    restricted = []
    for row, own, others in zip(table.rows, named, allowed or [()] * len(named), strict=True):
        both = tuple(machine for machine in own if machine in others) if own and others else own or others
        if own and not both and not is_position:
            raise InputError(f"{table.place(row, column)}: the job does not allow {quoted(names[own[0]])}")
        restricted.append(others if is_position and len(own) == 1 else both or others)
    if any(named) and not is_position:
        label = table.label(column)
        table.report.notes.append(
            f"Each job stays on the machine that {label} names. To let it move, give --ignore-column {label}."
        )
    return restricted if any(restricted) else None, [own[0] if len(own) == 1 else None for own in named]


def _machines_in(
    table: Table, role: str, names: Sequence[str], *, may_be_gone: bool
) -> list[tuple[int, ...]] | None:
    """A plan that is to be made anew may have used machines that are gone."""
    known = _index({name: machine for machine, name in enumerate(names)})

    def convert(text: str) -> tuple[int, ...]:
        if not _known(text, known) and text.casefold() in ("any", "all", "*"):
            return ()
        found = {item: _known(item, known) for item in _listed(text, known)}
        if not may_be_gone and (unknown := [item for item, name in found.items() if name is None]):
            shown = ", ".join(map(quoted, names[:8]))
            raise InputError(f"there is no machine {quoted(unknown[0])} among those of --machines: {shown}")
        return tuple(dict.fromkeys(known[name] for name in found.values() if name))

    return next((table.converted(each, convert, table.texts(each)) for each in table.columns(role)), None)


def _index(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values by name, and by the name in lower case where that is no other's."""
    loose: dict[str, list[Any]] = {}
    for name, value in values.items():
        loose.setdefault(name.strip().casefold(), []).append(value)
    return {**{name: found[0] for name, found in loose.items() if len(found) == 1}, **values}


def _known(text: str, known: Container[str]) -> str | None:
    """pandas writes 3 as 3.0 in a column with gaps."""
    spellings = text, text.strip().casefold(), text.removesuffix(".0")
    return next((name for name in spellings if name and name in known), None)


def _listed(text: str, known: Container[str]) -> list[str]:
    """The names in a cell. Commas and semicolons part them, except within quotes or a known name."""
    if _known(text, known):
        return [text]
    parts, items = [] if is_blank(text) else list(_ITEM.finditer(text)), []
    while parts:
        runs = (text[parts[0].start() : part.end()] for part in parts[:_MOST_PARTS])
        found = [(size, run) for size, run in enumerate(runs, 1) if _known(run, known)]
        size, item = found[-1] if found else (1, (parts[0][1] or parts[0][0]).replace('""', '"'))
        items.append(item)
        del parts[:size]
    return items
