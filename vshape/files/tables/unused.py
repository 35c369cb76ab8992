"""The guard: whatever a file holds that was not used is listed in one warning, unless it is plain prose."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import NotATime, Unreadable, text_of
from vshape.files.cells.labels import JOBS, plain
from vshape.files.cells.moments import Moments, is_moment
from vshape.files.cells.names import Names
from vshape.files.cells.units import duration, unit_named
from vshape.files.options import RawTable, Report
from vshape.files.tables.table import Table, listing

FINISHED = {
    "done", "complete", "completed", "finished", "closed", "resolved", "cancelled", "canceled", "erledigt",
    "fertig",
}  # fmt: skip
STARTED = {
    "started",
    "in progress",
    "in-progress",
    "ongoing",
    "underway",
    "under way",
    "begonnen",
    "in arbeit",
}
_SAMPLE = 200  # Different cells.
_WEEKDAY = r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?s?"
# What is never plain prose: the cells in lower case, and the way to use such a column of jobs.
_WORDS = {
    "priorities": (
        r"(\d\W+)?((p|prio\w*|sev) ?\d|[!★]+☆*|(very )?(high|low)(est)?|h|hi|lo|urgent"
        r"|critical|blocker|major|minor|emergency|asap|must( have)?|hoch|niedrig"
        r"|alta|baja|haute|basse)( prio\w*)?",
        "--priorities LIST --column priority={}",
    ),
    "finished jobs": ("|".join(FINISHED), "--skip-status LIST --column status={}"),
    "started jobs": ("|".join(STARTED), "--started-status LIST --column status={}"),
    "yes and no": (
        "y|n|yes|no|true|false|ja|nein|oui|non|sí|x|[✓✔✗✘]",
        "--skip-status LIST --column status={}",
    ),
    "days": (rf"{_WEEKDAY}(\W+({_WEEKDAY}|to|\d.*))*|today|tomorrow|(20\d\d-?w|[ck]w|wk|week) ?\d\d?", ""),
    "time zones": (r"utc|gmt|(europe|america|asia|africa|australia|pacific|us)/\w+", "--time-zone ZONE"),
}
_NUMBER = re.compile(
    r"\W?[\d\W]*\d[\d\W]*(e[+-]?\d+|x|[^\W\d]{1,3} ?)?|\d\d?\.? [^\W\d]+\.? 20\d\d", re.IGNORECASE
)


def report_columns(table: Table, names: Mapping[str, Names], carried: Collection[int] = ()) -> str:
    """List the table's unused columns for the warning, and return the note on its columns.

    `names` has this problem's names, by the role of a column that holds them. `carried` columns are a
    written plan's own, which were warned of when it was made.
    """
    header, prose = table.header, []
    for column in header.free:
        if column in header.ignored or not table.filled(column):
            continue
        role = header.schema.meaning(header.labels[column]).role
        option = role and not table.source and table.options.lacking(role)
        if column in carried or not (found := _contents(table, column, role, names)):
            prose.append(table.label(column) + f" (it needs {option})" * bool(option and role != "status"))
            continue
        way = found[1].format(table.label(column))
        if option and found[0] == "numbers":
            way = (
                f"{option}, or --column weight={table.label(column)} if they are no ranks"
                if role == "priority"
                else option
            )
        said = (
            f" of {table.source}, with {found[0]}"
            if table.source
            else f", with {found[0]}" + f" ({way})" * bool(way)
        )
        table.report.unused.append(f"the column {table.label(column)}{said}")
    used = f"Columns used{f' in {table.source}' * bool(table.source)}: {header.describe()}."
    return used + f" Not used: {listing(prose)}." * bool(prose)


def _contents(
    table: Table, column: int, role: str | None, names: Mapping[str, Names]
) -> tuple[str, str] | None:
    """What the column holds and how to use it, unless that is plain prose or only tells the rows apart."""
    header, texts = table.header, table.texts(column)
    counts = [list(map(str, range(first, first + len(texts)))) for first in (0, 1)]
    is_an_index = texts in counts and re.fullmatch(
        "|index|unnamed0|row|position", plain(header.labels[column])
    )
    if (
        role == header.schema.key
        or is_an_index
        or any(texts == table.texts(other) for other in table.columns(role or header.schema.key))
    ):
        return None
    if column in header.rivals.get(role or "", ()):
        return (
            f"what may be meant instead of {table.label((table.columns(role or '') or header.numeric)[0])}",
            f"--column {role}={{}}",
        )
    cells = list(dict.fromkeys(table.filled(column)))
    words = {text_of(cell).lower() for cell in cells}
    for kind, (pattern, way) in _WORDS.items():
        if any(map(re.compile(pattern).fullmatch, words)):
            return kind, way
    sample = [(cell, text_of(cell)) for cell in cells[:_SAMPLE]]
    if any(map(_is_date, cells[:_SAMPLE])):
        return "dates or times", "--column due_date={0}, release_time={0} or grows_from={0}"
    if any(duration(cell) for cell, _ in sample):
        return "durations", "--column base_time={}"
    if 2 * sum(isinstance(cell, Unreadable) or bool(_NUMBER.fullmatch(text)) for cell, text in sample) >= len(
        sample
    ):
        return "numbers", "--column base_time={0} or weight={0}" * (
            not {"base_time", "weight"} <= header.roles.keys()
        )
    for own, known in names.items():
        if any(all(map(known.find, known.listed(text) or [""])) for _, text in sample):
            return f"names of {_NAMED[own]}", f"--column {own}={{}}"
    if all(unit_named(word) for word in words) and not words <= {"s", "m"}:
        return "units", "write each beside its number, as in '30 min'"
    is_a_state = len(words) > 1 and JOBS.meaning(header.labels[column]).role == (
        "status" if table.source else "priority"
    )
    return ("states", "") if is_a_state else None


_NAMED = {"after": "jobs", "machine": "machines", "family": "setups", "skills": "skills"}


def _is_date(cell: Any) -> bool:
    """Also one that needs an option to be read."""
    if not is_moment(cell) or duration(cell):
        return False
    try:
        return bool(Moments((), None).read(cell, None))
    except InputError as error:
        return not isinstance(error, NotATime)


def report_sheets(raw: RawTable, report: Report, used: Iterable[str], *, is_chosen: bool) -> None:
    """List the other sheets of the jobs' workbook that hold numbers, unless the user has chosen the sheet."""
    others = [
        name for name in raw.book.names if name not in {raw.sheet, *used} and raw.book.sheet(name).cells
    ]
    for name in [] if is_chosen else filter(raw.book.visible.__contains__, others):
        lines = [[text_of(cell) for cell in row.values()] for row in raw.book.sheet(name).cells.values()]
        if any(_NUMBER.fullmatch(text) for line in lines[:_SAMPLE] for text in line):
            report.unused.append(f"the sheet {quoted(name)} (the jobs are from --sheet {quoted(raw.sheet)})")
    if others:
        report.left_out(f"Sheet used: {quoted(raw.sheet)}.")


def the_warning(report: Report) -> list[str]:
    """The one warning of all that was not used, if anything was not."""
    way = (
        "Use a column with --column ROLE=LABEL, or accept this with --ignore-column, --ignore-row or --sheet."
    )
    return [f"Not used: {'; '.join(report.unused)}. {way}"] * bool(report.unused)
