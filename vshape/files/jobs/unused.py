"""The second guard against a misreading: was something left out?"""

import re
from collections.abc import Callable
from datetime import MAXYEAR, timedelta
from typing import Any

from vshape.durations.step import Step
from vshape.errors import InputError, quoted
from vshape.files.cells.content import BadTime, NotATime, text_of
from vshape.files.cells.escaping import unescape
from vshape.files.cells.labels import is_named, meaning_of, plain
from vshape.files.cells.lookalikes import long_date
from vshape.files.cells.moments import is_moment
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import duration
from vshape.files.jobs.status import FINISHED
from vshape.files.tables.grids import NUMBER_START
from vshape.files.tables.header import FIRST_SEEN
from vshape.files.tables.table import Table

_SAMPLE = 200  # Filled cells.
# The next patterns are for labels, as `plain` spells them.
_HARMLESS = re.compile("position|index|unnamed0|row|wbs|outlinenumber|version")
_PRECEDENCES = re.compile("predecessor|successor|^depend|preceden|prerequisite|^blockedby|^blocks$")
_PRIORITIES = re.compile("prio(?!r$)|^rank(ing)?$|^urgen|^dringlich|^rush|^moscow$|^important$|^wichtig")
_PROGRESS = re.compile("(percent|pct|is)?(done|complete|completed|completion|finished|closed)")
_ZONES = re.compile(".*(timezone|zeitzone)|tz(id|name)?|(utc|gmt|tz)offset")
_MAYBE_RELEASES = re.compile("r|start|starttime|startdate")
# These are for labels as they stand, in lower case.
_CODE = re.compile(r"(?<![a-z])(zip|(post|zip)? ?code|plz|id|no|nr|number|ref|(tele)?phone|tel)\W*$")
_MONEY = re.compile("cost|price")
_DATE_WORD = re.compile(r"(?<![a-z])(date|datum|due|deadline)(?![a-z])")
_TIME_WORD = re.compile(r"(time|duration|dauer|zeit)\W*$")
# These are for cells, in lower case.
_TICKS = {"x", "y", "yes", "true", "100", "100%", "✓", "✔"}
_RANK = re.compile(
    r"(\d\W+)?((p|prio\w*|sev) ?\d|[!★]+☆*|(very )?(high|low)|highest|lowest|hi|lo|medium|med|normal|urgent"
    r"|critical|blocker|major|minor|trivial|emergency|routine|asap|(must|should|could)( have)?"
    r"|hoch|mittel|niedrig|alta|media|baja|haute|moyenne|basse)( prio\w*)?"
)
_FULL_DATE = re.compile(r"(20\d\d-\d\d-\d\d|\d\d?[./]\d\d?[./]20\d\d)([ t][\d:]+)?")
# Days as people write them, though they cannot be read, or not without an option.
_DAY = re.compile(
    r"(1[3-9]|2\d|3[01])/(0?[1-9]|1[0-2])|(0?[1-9]|1[0-2])/(1[3-9]|2\d|3[01])|0\d/\d\d"
    r"|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?( \d.*)?|today|tomorrow"
    r"|\d\d?\.? [^\W\d]+\.? 20\d\d|\d\d?\. (jan|feb|mär|apr|mai|ju[nl]|aug|sep|okt|nov|dez)\w*\.?"
    r"|(20\d\d-?w|[ck]w|wk|week) ?\d\d?|20\d\d[年년].*"
)
_DAY_AND_MONTH = re.compile(r"(\d\d?)[./](\d\d?)")
_CLOCK = re.compile(r"([01]\d|2[0-3])[0-5][05]")
_PLACEHOLDER = re.compile(r"t\.?b\.?[acd]\.?|\?+|unknown|open|pending|not set|no date")
_METRES_OR_WATTS = re.compile(r"[\d.,]+ ?[mW]")
_PROSE = re.compile(r"\d[-/.]\d+[-/.]\d|[a-z]\w* \w* ?[a-z]{3}|[^\W\d] [^\W\d]")
_SOON = range(-7, 92)  # Days from the start.


class _Unused:
    """Each method named `as_…` says what was left out and how to use it, if the column is of that kind."""

    def __init__(self, table: Table, scale: Timescale, column: int) -> None:
        self.table, self.scale, self.column, self.label = table, scale, column, table.label(column)
        self.name, self.meaning = plain(table.header.labels[column]), meaning_of(table.header.labels[column])
        self.cells = table.filled(column)[:_SAMPLE]
        self.texts = list(map(text_of, self.cells))
        self.is_code = bool(_CODE.search(self.label.lower()))
        self.start = (
            scale.start_moment.date() if scale.start_moment and scale.epoch and scale.epoch.dated else None
        )
        numbers = [text for text in self.texts if NUMBER_START.match(text) and not _PROSE.search(text)]
        self.is_numeric = len(numbers) > 0.7 * len(self.texts)
        # The role that it lost to a better label, and the column that has it.
        self.lost = next((role for role, rivals in table.header.rivals.items() if column in rivals), None)
        self.winner = (table.columns(self.lost) or table.header.numeric)[0] if self.lost else None

    @property
    def is_harmless(self) -> bool:
        is_copy = self.winner is not None and self.table.texts(self.column) == self.table.texts(self.winner)
        is_set_aside = bool(self.table.header.written) and self.name.startswith("input")  # By the writer.
        is_name = self.meaning.role == "job" or bool(_HARMLESS.fullmatch(self.name))
        return is_copy or is_set_aside or is_name or not self.cells

    def as_precedences(self) -> str | None:
        if not _PRECEDENCES.search(self.name):
            return None
        return self._said("links", f"If it lists the jobs that each waits for, give {self._as('after')}")

    def as_setups(self) -> str | None:
        if not (self.name.startswith(("setup", "changeover")) and self.is_numeric):
            return None
        return self._said("times", "Add them to the durations, give a table with --setups")

    def as_steps(self) -> str | None:
        if not any(is_named(self.table.header.labels[self.column], name) for name in Step.columns):
            return None
        return self._said("values", "Give --duration step")

    def as_priorities(self) -> str | None:
        values = {text.lower() for text in self.texts}
        has_ranks = any(map(_RANK.fullmatch, values - {"medium", "normal"}))  # Sizes have those too.
        are_initials = "h" in values and values <= {"h", "m", "l"}
        holds_ranks = len(values) > 1 and (
            are_initials or (has_ranks and self._mostly(lambda cell: _RANK.fullmatch(text_of(cell).lower())))
        )
        if not (holds_ranks or self.meaning.role == "priority" or _PRIORITIES.search(self.name)):
            return None
        weights = {text for column in self.table.columns("weight") for text in self.table.texts(column)}
        if self.table.header.written and weights - {"", "1"}:  # They have been turned into those.
            return None
        example = quoted(",".join(f"{text}=…" for text in sorted(set(self.texts))[:3]))
        way = f"Turn them into weights with --priorities {example}{self._naming('priority')}"
        if self.is_numeric:
            way += f". If they are no ranks, but more is more urgent, give {self._as('weight')}"
        return self._said("priorities", way)

    def as_progress(self) -> str | None:
        marks = _TICKS | FINISHED if _PROGRESS.fullmatch(self.name) else FINISHED
        texts = map(text_of, self.table.cells(self.column))
        if (done := next((text for text in texts if text.casefold() in marks), None)) is None:
            return None
        return (
            f"Jobs marked {quoted(done)} in the column {self.label} were planned too. "
            f"Leave them out with --skip-status {quoted(done)}{self._naming('status')}"
        )

    def as_zones(self) -> str | None:
        is_given = set(self.texts) == {str(self.table.options.time_zone)}
        if is_given or not (self.scale.epoch and _ZONES.fullmatch(self.name)):
            return None
        return self._said("time zones", "Give --time-zone, put offsets such as +01:00 after the times")

    def as_dates(self) -> str | None:
        is_labelled = _DATE_WORD.search(self.label.lower()) and self.is_numeric
        has_dates = any(_FULL_DATE.fullmatch(text.lower()) for text in self.texts) or self._mostly(
            self._is_date
        )
        if not (is_labelled or has_dates or self._holds_days() or self._holds_clocks()):
            return None
        if FIRST_SEEN.fullmatch(self.name) and not self.table.columns("release_time"):
            return self._said("dates", "To let each job grow from then, give --growth-from release")
        return self._said("dates or times", f"Give {self._as('due_date', 'release_time')}")

    def as_durations(self) -> str | None:
        unit = self.meaning.unit
        is_labelled = (unit.time and not unit.per and not self.label.endswith("(m)'")) or _TIME_WORD.search(
            self.label.lower()
        )
        holds_durations = self._mostly(
            lambda cell: duration(cell) and not _METRES_OR_WATTS.fullmatch(text_of(cell))
        )
        is_release = _MAYBE_RELEASES.fullmatch(self.name)
        if self.lost or not ((is_labelled and self.is_numeric and not is_release) or holds_durations):
            return None
        return self._said("durations", f"Give {self._as('base_time', 'max_time', 'due_date')}")

    def as_numbers(self) -> str | None:
        roles = {*self.table.header.roles, *(["weight"] if self.table.columns("priority") else [])}
        lacking = [role for role in ("base_time", "weight") if role not in roles]
        if not self.is_numeric or self.meaning.role in ("machine", "allowed_machines", "family"):
            return None
        if self.lost and self.winner is not None:
            doubt, lacking = f"it may be meant instead of {self.table.label(self.winner)}", [self.lost]
        elif _MAYBE_RELEASES.fullmatch(self.name) and "release_time" not in roles:
            doubt, lacking = "it may hold release times", ["release_time", *lacking]
        elif lacking and (self.name or self.column) and not self.is_code:
            doubt = f"every {' and '.join(role.replace('_', ' ') for role in lacking)} was taken as 1"
        else:
            return None
        return f"The numbers in the column {self.label} were not used, and {doubt}. Give {self._as(*lacking)}"

    def _said(self, contents: str, way: str) -> str:
        return f"The {contents} in the column {self.label} were not used. {way}"

    def _as(self, *roles: str) -> str:
        return " or ".join(f"--column {role}={self.label}" for role in roles)

    def _naming(self, role: str) -> str:
        return "" if self.meaning.role == role else f" {self._as(role)}"

    def _mostly(self, test: Callable[[Any], Any]) -> bool:
        cells = [cell for cell in self.cells if not _PLACEHOLDER.fullmatch(text_of(cell).lower())]
        return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells) > 0

    def _is_date(self, cell: Any) -> bool:
        if not is_moment(cell):
            is_day_number = self._may_be_dated and long_date(text_of(cell), self.start)
            return isinstance(cell, BadTime) or bool(is_day_number)
        try:
            return bool(self.scale.stamp(cell).day or self.start or not duration(cell))
        except InputError as error:
            return not isinstance(error, NotATime)

    @property
    def _may_be_dated(self) -> bool:
        """Whether numbers here may stand for dates."""
        return bool(self.start) and not (self.is_code or _MONEY.search(self.name))

    def _holds_days(self) -> bool:
        """Such as 15/3 or Friday. 5/3 and 15.03 count only if they all fall soon after the start."""
        if any(_DAY.fullmatch(text.lower()) for text in self.texts):
            return self._mostly(
                lambda cell: _DAY.fullmatch(text_of(cell).lower()) or _DAY_AND_MONTH.fullmatch(text_of(cell))
            )
        if not (self.start and self._may_be_dated) or any(
            re.fullmatch(r"\d+\.\d", text) for text in self.texts
        ):
            return False
        soon = [self.start + timedelta(days) for days in _SOON if 1 < self.start.year < MAXYEAR]
        pairs = {
            found and (int(found[1]), int(found[2])) for found in map(_DAY_AND_MONTH.fullmatch, self.texts)
        }
        return pairs <= {(day.day, day.month) for day in soon} or pairs <= {
            (day.month, day.day) for day in soon
        }

    def _holds_clocks(self) -> bool:
        has_leading_zero = any(text.startswith("0") for text in self.texts)
        return (
            bool(self.scale.epoch)
            and has_leading_zero
            and not self.is_code
            and all(map(_CLOCK.fullmatch, self.texts))
        )


_KINDS = (
    _Unused.as_precedences,
    _Unused.as_setups,
    _Unused.as_steps,
    _Unused.as_priorities,
    _Unused.as_progress,
    _Unused.as_zones,
    _Unused.as_dates,
    _Unused.as_durations,
    _Unused.as_numbers,
)
# A written plan carries these along from a sheet that was warned of already, so there a note will do.
_CARRIED = (_Unused.as_priorities, _Unused.as_zones, _Unused.as_dates, _Unused.as_durations)


def warn_of_unused(table: Table, scale: Timescale) -> None:
    header, options = table.header, table.options
    for column in header.unused:
        if column in header.settled or (unused := _Unused(table, scale, column)).is_harmless:
            continue
        if unused.meaning.role in ("machine", "allowed_machines") and options.machines is None:
            options.report.notes.append(
                f"The column {unused.label} was not used. To plan for several, give --machines."
            )
        for kind in _KINDS:
            if found := kind(unused):
                said = (
                    options.report.notes if header.written and kind in _CARRIED else options.report.warnings
                )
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
