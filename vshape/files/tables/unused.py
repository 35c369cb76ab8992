"""The guard: whatever a file holds that was not used is listed in one warning, unless it is plain prose."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import NotATime, Unreadable, is_blank, text_of
from vshape.files.cells.labels import JOBS, plain
from vshape.files.cells.moments import Moments, is_moment
from vshape.files.cells.names import Names
from vshape.files.cells.units import duration, unit_named
from vshape.files.options import RawTable, ReadOptions, Report
from vshape.files.tables.table import Table, listing

FINISHED = {"done", "complete", "completed", "finished", "closed", "resolved", "cancelled", "canceled"}
FINISHED |= {"erledigt", "fertig"}
STARTED = {"started", "in progress", "in-progress", "ongoing", "underway", "begonnen", "in arbeit"}
_INDEXES = {"", "index", "unnamed0", "row", "position"}
_ADDRESS = re.compile("postcode|postalcode|^zip|^plz|phone|^tel$|^mobile")  # Its digits are no quantity.
_SAMPLE = 200  # Different cells.
_WEEKDAY = r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?s?"
# The words that are never plain prose, in lower case.
_WORDS = {
    "priorities": r"(\d\W+)?((p|prio\w*|sev) ?\d|[!★]+☆*|(very )?(high|low)(est)?|h|hi|lo|urgent|critical"
    r"|blocker|major|minor|emergency|asap|must( have)?|hoch|niedrig|alta|baja|haute|basse)( prio\w*)?",
    "finished jobs": "|".join(FINISHED),
    "started jobs": "|".join(STARTED),
    "yes and no": "y|n|yes|no|true|false|ja|nein|oui|non|sí|x|[✓✔✗✘]",
    "days": rf"{_WEEKDAY}(\W+({_WEEKDAY}|to|\d.*))*|today|tomorrow|(20\d\d-?w|[ck]w|wk|week) ?\d\d?",
    "time zones": r"utc|gmt|(europe|america|asia|africa|australia|pacific|us)/\w+",
}
_NAMED = {"after": "names of jobs", "machine": "machines", "family": "labels of setups", "skills": "skills"}
# How a column of each kind may be used.
_WAYS = {kind: f"--column {role}={{0}}" for role, kind in _NAMED.items()} | {
    "priorities": "--priorities LIST --column priority={0}",
    "started jobs": "--started-status LIST --column status={0}",
    **dict.fromkeys(["finished jobs", "yes and no"], "--skip-status LIST --column status={0}"),
    "dates or times": "--column due_date={0}, release_time={0} or grows_from={0}",
    "durations": "--column base_time={0}",
    "units": "write each beside its number, as in '30 min'",
}
_RANKS = "--priorities, or --column weight={0} if they are no ranks"
_NUMBER = re.compile(r"(?=\W*\d)[\d\W]+(e[+-]?\d+|[^\W\d]{1,3})?|\d\d?\.? [^\W\d]+\.? 20\d\d", re.IGNORECASE)


def report_columns(table: Table, names: Mapping[str, Names], carried: Collection[int] = ()) -> str:
    """List the table's unused columns for the warning, and return the note on its columns.

    `names` has this problem's names, by the role of a column that holds them. `carried` columns are a
    written plan's own, which were warned of when it was made.
    """
    header, prose = table.header, []
    for column in header.free:
        if column in header.ignored or all(map(is_blank, table.cells(column))):
            continue
        role, label = header.schema.meaning(header.labels[column]).role or "", table.label(column)
        option = None if table.source or role == "status" else table.options.lacking(role)
        is_harmless = column in carried or _tells_rows_apart(table, column, role)
        if is_harmless or not (kind := _kind(table, column, role, names)):
            prose.append(label + f" (it needs {option})" * bool(option))
            continue
        way = f"--column {role}={{0}}" if column in header.rivals.get(role, ()) else _WAYS.get(kind, "")
        if option and kind == "numbers":
            way = _RANKS if role == "priority" else option
        advice = f" ({way.format(label)})" if way and not table.source else ""
        table.report.unused.append(f"the column {label}{table.of_source}, with {kind}{advice}")
    used = f"Columns used{table.source and f' in {table.source}'}: {header.describe()}."
    return used + f" Not used: {listing(prose)}." * bool(prose)


def _tells_rows_apart(table: Table, column: int, role: str) -> bool:
    """Whether it is another name or number for the rows, or repeats a column that is used."""
    texts, key = table.texts(column), table.header.schema.key
    is_an_index = column == 0 and plain(table.header.labels[0]) in _INDEXES and all(map(str.isdecimal, texts))
    is_a_key = (role == key or is_an_index) and len({*texts}) == len(texts)
    return is_a_key or texts == table.texts_of(role or key)


def _kind(table: Table, column: int, role: str, names: Mapping[str, Names]) -> str | None:
    """What the column holds, unless that is plain prose."""
    if role != table.header.schema.key and column in table.header.rivals.get(role, ()):
        winner = (table.columns(role) or table.header.numeric)[0]
        return f"what may be meant instead of {table.label(winner)}"
    words, cells = {text_of(cell).lower() for cell in table.filled(column)}, table.filled(column)[:_SAMPLE]
    sample = list(map(text_of, cells))
    numbers = sum(isinstance(cell, Unreadable) or bool(_NUMBER.fullmatch(text_of(cell))) for cell in cells)
    is_a_state = JOBS.meaning(table.header.labels[column]).role == ("status" if table.source else "priority")
    found = {kind: any(map(re.compile(pattern).fullmatch, words)) for kind, pattern in _WORDS.items()}
    found["dates or times"] = any(map(_is_date, cells))
    found["durations"] = any(map(duration, cells))
    found["numbers"] = 2 * numbers >= len(sample) and not _ADDRESS.search(plain(table.header.labels[column]))
    for own, known in ((own, names[own]) for own in names if (own, role) != ("after", "job")):
        found[_NAMED[own]] = any(all(map(known.find, known.listed(text) or [""])) for text in sample)
    found["units"] = all(map(unit_named, words)) and not words <= {"s", "m"}
    found["states"] = is_a_state and len(words) > 1
    return next(filter(found.get, found), None)


def _is_date(cell: Any) -> bool:
    """Also one that needs an option to be read."""
    if not is_moment(cell) or duration(cell):
        return False
    try:
        return bool(Moments((), None).read(cell, None))
    except InputError as error:
        return not isinstance(error, NotATime)


def report_sheets(raw: RawTable, options: ReadOptions, own: Collection[str]) -> None:
    """List the other sheets of the jobs' workbook that hold numbers, but for a written plan's `own`."""
    book, report = raw.book, options.report
    is_plain = not (book.has_drawings or book.sheet(raw.sheet).has_formulas)
    report.is_whole &= bool(own) and is_plain  # Only a plan's own formatting is written again.
    others = [name for name in book.names if name not in own and (book.data, name) not in report.sheets]
    for name in filter(book.visible.__contains__, others) if options.sheet is None else ():
        cells = (cell for row in book.sheet(name).cells.values() for cell in row.values())
        if any(map(_NUMBER.fullmatch, map(text_of, cells))):
            report.unused.append(f"the sheet {quoted(name)} (the jobs are from --sheet {quoted(raw.sheet)})")
    if any(book.sheet(name).cells for name in others):
        report.left_out(f"Sheet used: {quoted(raw.sheet)}.")


def the_warning(report: Report) -> list[str]:
    """The one warning of all that was not used, if anything was not."""
    way = "Name a role with --column ROLE=LABEL, or accept this with --ignore-column or --ignore-row."
    return [f"Not used: {'; '.join(report.unused)}. {way}"] * bool(report.unused)
