"""The columns that say how fast a job grows, and how much it counts."""

import re
from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import decimal_string
from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank, text_of
from vshape.files.cells.numerals import number
from vshape.files.cells.timescale import ASK_FOR_UNIT, Timescale
from vshape.files.cells.units import SECONDS, singular
from vshape.files.options import priority_key
from vshape.files.tables.table import Table
from vshape.files.tables.values import numbers_in

_ADDED_TIME = re.compile("extra|add|longer|more|grow", re.IGNORECASE)  # Such a label leaves no doubt.
_MASS = re.compile("k?g|lbs?|t|tons?|tonnes?|oz")


class Rates:
    """The rates in some columns, which must agree. They may be shares of each job's own time."""

    def __init__(self, table: Table, scale: Timescale, columns: list[int]) -> None:
        self._table, self._scale, self._periods = table, scale, mpq(0)
        found = table.agreed({column: self._read(column) for column in columns})
        self._values = found or [None] * len(table.rows)
        self.are_shares = bool(self._periods)

    def for_times(self, base_times: Sequence[Any]) -> list[Any]:
        """Each job's added time for each unit of time that it waits, or None for an empty cell."""
        if not self.are_shares:
            return self._values
        rows = zip(self._values, base_times, self._table.is_new, strict=True)
        return [rate * (base or 0) * self._periods if rate and new else rate for rate, base, new in rows]

    def _read(self, column: int) -> list[Any]:
        table, scale, options = self._table, self._scale, self._table.options
        role, unit, label = table.header.used[column], table.header.units[column], table.label(column)
        least = int(role == "coefficient")
        gaps = table.filled(column) or ":" in role or not options.needs_rates
        values = [value and value - least for value in numbers_in(table, column, least, gaps=bool(gaps))]
        typed = {job: rate for job, rate in enumerate(values) if rate and table.is_new[job]}
        if not (typed and options.law.uses_rates):
            return values
        job, per = next(iter(typed)), options.relative_rates
        is_share = unit.share > 1 or text_of(table.rows[job].cells[column]).endswith(("%", "‰"))
        if per and (unit.time or unit.per not in (None, per)):
            raise InputError(f"the label {label} disagrees with --relative-rates {singular(per)}")
        if unit.time and unit.per:
            ratio = mpq(scale.working_seconds[unit.time]) / SECONDS[unit.per]
            if ratio != 1 and not _ADDED_TIME.search(label):
                table.doubt(column, f"{label} was read as the {unit.time}/{unit.per} that a wait adds.")
            return [value and value * ratio for value in values]
        if per := per or (unit.per if is_share else None):
            if scale.unit is None:
                raise InputError(f"the rates in {label} are for each {singular(per)}, {ASK_FOR_UNIT}")
            self._periods = mpq(SECONDS[scale.unit], SECONDS[per])
            are_steep = (not is_share and typed.get(job, 0) > 1 for job in range(len(values)))
            table.doubt_first(column, are_steep, "is a share, where 1 is 100%. For per cent, write %.")
        elif unit.per and (unit.other or scale.unit not in (None, unit.per)):
            way = f"For a share of the job's own time, give --relative-rates {singular(unit.per)}."
            table.doubt(column, f"{label} was read as the {unit.per} added for each of waiting. {way}")
        if per or is_share:
            table.report.notes.append(f"In {label}, {_meaning(typed[job], per)}")
        return values


def _meaning(rate: mpq, per: str | None) -> str:
    share = f"{decimal_string(100 * rate, 6)}%"
    if per:
        return f"{share} adds that share of the job's own time for each {singular(per)} that it waits."
    way = "For a share of the job's own time, label it '% per day'."
    return f"{share} adds that share of the wait, which is {decimal_string(24 * rate, 4)} h for a day. {way}"


def weights(table: Table) -> list[mpq] | None:
    """From the weights, or with --priorities from the priorities."""
    columns = table.columns("weight")
    if table.options.priorities is not None and (table.columns("priority") or not table.header.written):
        return _weights_of_priorities(table)
    for column in columns:
        if _MASS.fullmatch(table.header.units[column].other):
            table.doubt(column, f"{table.label(column)} looks like a mass, but was read as importance.")
    # A row added to a plan may leave the cell empty if all the plan's own hold 1.
    gaps = bool(table.header.written) and {*table.texts_of("weight")} == {"", "1"}
    found = table.agreed({column: numbers_in(table, column, 0, gaps=gaps) for column in columns})
    return found and [mpq(1) if weight is None else weight for weight in found]


def _weights_of_priorities(table: Table) -> list[mpq]:
    if not table.columns("priority"):
        raise InputError("--priorities needs a column of priorities; name it with --column priority=LABEL")
    listed, texts = table.options.priority_weights or {}, table.texts_of("priority")
    own_weights = table.columns("weight")

    def convert(job: int) -> mpq:
        if priority_key(text := texts[job]) in listed:
            return listed[priority_key(text)]
        if is_blank(text) and table.header.written and own_weights:
            return number(table.rows[job].cells[own_weights[0]], table.numerals)
        what = quoted(text) if text else "an empty cell"
        raise InputError(f"{what} is not among the --priorities; add it, as in {quoted(f'{text}=1')}")

    if own_weights and not table.header.written:
        del table.header.roles["weight"]
    return table.converted(table.columns("priority")[0], convert, range(len(texts)))
