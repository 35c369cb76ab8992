"""The second guard against a misreading: was something left out?"""

import re
from collections.abc import Callable
from functools import cached_property
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import BadTime, Unsettled, is_blank, text_of
from vshape.files.cells.escaping import unescape
from vshape.files.cells.labels import meaning_of, plain
from vshape.files.cells.lookalikes import long_date
from vshape.files.cells.moments import is_moment
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import duration
from vshape.files.jobs.status import FINISHED
from vshape.files.jobs.table import Table
from vshape.files.layout.grids import NUMBER_START

_SAMPLE = 200  # Filled cells.
_COUNTERS = {"position", "index", "unnamed0", "row", "wbs", "outlinenumber", "version"}
_MAYBE_RELEASES = {"r", "start", "starttime", "startdate"}
_DATE_LABEL = re.compile(r"\b(date|datum|due|deadline)\b")
_DONE_LABEL = re.compile("(percent|pct|is)?(done|complete|completed|completion|finished|closed)")
_TICKS = {"x", "y", "yes", "true", "100", "100%", "✓", "✔"}
_RANKS = re.compile(
    r"(\d\W+)?(p ?\d|prio\w* ?\d|(very )?(high|low)|highest|lowest|medium|med|normal|urgent"
    r"|critical|blocker|major|minor|trivial|emergency|routine|asap|hoch|mittel|niedrig)",
    re.IGNORECASE,
)


class _Unused:
    """Each method named `as_…` says what was left out and how to use it, if the column is of that kind."""

    def __init__(self, table: Table, scale: Timescale, column: int) -> None:
        self.table, self.scale, self.column, self.label = table, scale, column, table.label(column)
        self.name, self.meaning = plain(table.header.labels[column]), meaning_of(table.header.labels[column])
        self.cells = [cell for cell in table.cells(column) if not is_blank(cell)][:_SAMPLE]
        self.texts = list(map(text_of, self.cells))

    def as_precedences(self) -> str | None:
        if not re.search(
            "predecessor|successor|^depend|preceden|prerequisite|^blockedby|^blocks$", self.name
        ):
            return None
        return (
            f"The column {self.label} was not used. If it lists the jobs that each waits for, "
            f"give {self._as('after')}"
        )

    def as_setups(self) -> str | None:
        if not self.name.startswith(("setup", "changeover")) or not self._is_numeric:
            return None
        return (
            f"The column {self.label} was not used. Add these times to the durations, "
            "give a table with --setups"
        )

    def as_steps(self) -> str | None:
        if self.name not in ("threshold", "extratime"):
            return None
        return f"The column {self.label} was not used. Give --duration step"

    def as_priorities(self) -> str | None:
        is_labelled = self.meaning.role == "priority" or "prio" in self.name
        if not is_labelled and not (
            self._mostly(lambda cell: _RANKS.fullmatch(text_of(cell))) and self._varies
        ):
            return None
        example = quoted(",".join(f"{text}=…" for text in sorted(set(self.texts))[:3]))
        way = f"--priorities {example}" + (
            "" if self.meaning.role == "priority" else f" {self._as('priority')}"
        )
        if self._is_numeric:
            way += f". If they are no ranks, but more is more urgent, give {self._as('weight')}"
        return f"The priorities in the column {self.label} were not used. Turn them into weights with {way}"

    def as_progress(self) -> str | None:
        marks = _TICKS | FINISHED if _DONE_LABEL.fullmatch(self.name) else FINISHED
        if not (done := [text for text in self.texts if text.casefold() in marks]):
            return None
        way = f"--skip-status {quoted(done[0])}" + (
            "" if self.meaning.role == "status" else f" {self._as('status')}"
        )
        return (
            f"Jobs marked {quoted(done[0])} in the column {self.label} were planned too. "
            f"Leave them out with {way}"
        )

    def as_dates(self) -> str | None:
        is_labelled = _DATE_LABEL.search(self.label.lower().replace("_", " ")) and self._is_numeric
        if self._is_copy or not (is_labelled or self._mostly(self._is_date)):
            return None
        return (
            f"The dates or times in the column {self.label} were not used. "
            f"Give {self._as('due_date', 'release_time')}"
        )

    def as_durations(self) -> str | None:
        is_labelled = self.meaning.unit.time and not self.meaning.unit.per and self._is_numeric
        if self._is_copy or self._rival or not (is_labelled or self._mostly(duration)):
            return None
        return (
            f"The durations in the column {self.label} were not used. "
            f"Give {self._as('base_time', 'max_time', 'due_date')}"
        )

    def as_numbers(self) -> str | None:
        roles, rival = self.table.header.roles, self._rival
        lacking = [role for role in ("base_time", "weight") if role not in roles]
        lacking = [role for role in lacking if role != "weight" or "priority" not in roles]
        if (
            not self._is_numeric
            or self._is_copy
            or self.meaning.role in ("machine", "allowed_machines", "family")
        ):
            return None
        if rival:
            doubt, lacking = f"it may be meant instead of {self.table.label(self._leader)}", [rival]
        elif self.name in _MAYBE_RELEASES and "release_time" not in roles:
            doubt, lacking = "it may hold release times", ["release_time", *lacking]
        elif lacking and (self.name or self.column):
            doubt = f"every {' and '.join(role.replace('_', ' ') for role in lacking)} was taken as 1"
        else:
            return None
        return f"The numbers in the column {self.label} were not used, and {doubt}. Give {self._as(*lacking)}"

    def _as(self, *roles: str) -> str:
        return " or ".join(f"--column {role}={self.label}" for role in roles)

    def _mostly(self, test: Callable[[Any], Any], share: float = 0.49) -> bool:
        return sum(bool(test(cell)) for cell in self.cells) > share * len(self.cells)

    @cached_property
    def _is_numeric(self) -> bool:
        prose = re.compile(r"\d[-/.]\d+[-/.]\d|[a-z]\w* \w* ?[a-z]{3}")
        return self._mostly(
            lambda cell: NUMBER_START.match(text_of(cell)) and not prose.search(text_of(cell)), 0.7
        )

    @property
    def _varies(self) -> bool:
        return len(set(self.texts)) > 1

    @property
    def _rival(self) -> str | None:
        return next(
            (role for role, columns in self.table.header.rivals.items() if self.column in columns), None
        )

    @property
    def _leader(self) -> int:
        return (self.table.columns(self._rival or "") or self.table.header.numeric)[0]

    @property
    def _is_copy(self) -> bool:
        return bool(self._rival) and self.table.texts(self.column) == self.table.texts(self._leader)

    def _is_date(self, cell: Any) -> bool:
        start = self.scale.start_moment if self.scale.epoch and self.scale.epoch.dated else None
        if not is_moment(cell):
            return isinstance(cell, BadTime) or bool(start and long_date(text_of(cell), start.date()))
        try:
            return bool(self.scale.stamp(cell).day or start or not duration(cell))
        except InputError as error:
            return isinstance(error, Unsettled)


_KINDS = (
    _Unused.as_precedences,
    _Unused.as_setups,
    _Unused.as_steps,
    _Unused.as_priorities,
    _Unused.as_progress,
    _Unused.as_dates,
    _Unused.as_durations,
    _Unused.as_numbers,
)


def warn_of_unused(table: Table, scale: Timescale) -> None:
    """A written plan only carries its other columns along, so there a note will do, but for finished jobs."""
    header, reading = table.header, table.reading
    for column in header.unused:
        unused = _Unused(table, scale, column)
        is_harmless = (
            unused.name in _COUNTERS or unused.name.startswith("input") or unused.meaning.role == "job"
        )
        if column in header.settled or is_harmless or not unused.cells:
            continue
        if unused.meaning.role in ("machine", "allowed_machines") and not reading.machines:
            reading.notes.append(
                f"The column {unused.label} was not used. To plan for several machines, give --machines."
            )
        for kind in _KINDS:
            if found := kind(unused):
                is_carried = header.written and kind in (
                    _Unused.as_priorities,
                    _Unused.as_dates,
                    _Unused.as_durations,
                )
                said = reading.notes if is_carried else reading.warnings
                said.append(f"{found}, or give --ignore-column {unused.label}.")
                break


def extras(table: Table) -> dict[str, list[str]]:
    """The columns that a written plan carries along as text."""
    found: dict[str, list[str]] = {}
    for column in sorted([*table.header.unused, *table.columns("status"), *table.columns("priority")]):
        label, texts = table.header.labels[column], table.texts(column)
        label = unescape(label) if table.header.written and table.layout.delimiter else label
        if label or any(texts):
            found[label if label and label not in found else f"{label} column {column + 1}".strip()] = texts
    return found
