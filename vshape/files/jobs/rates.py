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


def rates_in(
    table: Table, scale: Timescale, columns: list[int], base_times: Sequence[Any]
) -> list[Any] | None:
    """Each job's added time for each unit of time that it waits, or None in an empty cell."""
    return table.agreed({column: _rates_in(table, scale, column, base_times) for column in columns})


def _rates_in(table: Table, scale: Timescale, column: int, base_times: Sequence[Any]) -> list[Any]:
    role, unit, label = table.header.used[column], table.header.units[column], table.label(column)
    options, least = table.options, int(role == "coefficient")
    may_be_empty = bool(table.filled(column)) or ":" in role or not options.needs_rates
    values = [value and value - least for value in numbers_in(table, column, least, gaps=may_be_empty)]
    job = next((job for job, rate in enumerate(values) if rate and table.is_new[job]), None)
    if job is None or not options.law.uses_rates:
        return values
    is_share = unit.share > 1 or text_of(table.rows[job].cells[column]).endswith(("%", "‰"))
    if (per := options.relative_rates) and (unit.time or unit.per not in (None, per)):
        raise InputError(f"the label {label} disagrees with --relative-rates {singular(per)}")
    stated, bases = values[job], [base or 0 for base in base_times]
    if unit.time and unit.per:
        ratio = mpq(scale.working_seconds[unit.time]) / SECONDS[unit.per]
        if ratio != 1 and not _ADDED_TIME.search(label):
            doubt = (
                f"The column {label} is in {unit.time}/{unit.per}, so each rate is {ratio} times its number."
            )
            table.doubt(column, f"{doubt} A rate is the time added for each unit of time that a job waits.")
        return [value and value * ratio for value in values]
    if per := per or (unit.per if is_share else None):
        if scale.unit is None:
            raise InputError(f"the rates in {label} are for each {singular(per)}, {ASK_FOR_UNIT}")
        if not is_share and any(
            rate and rate > 1 and is_new for rate, is_new in zip(values, table.is_new, strict=True)
        ):
            doubt = f"In {label}, a rate of 1 is 100%. For percentages, put % in the label."
            table.doubt(column, doubt, is_of_values=True)
        periods, rows = mpq(SECONDS[scale.unit], SECONDS[per]), zip(values, bases, table.is_new, strict=True)
        values = [rate * base * periods if is_new and rate else rate for rate, base, is_new in rows]
    elif unit.per and (unit.other or scale.unit not in (None, unit.per)):
        period = singular(unit.per)
        doubt = f"The column {label} was read as the {period}s added for each {period} of waiting."
        table.doubt(column, f"{doubt} For a share of the job's own time, give --relative-rates {period}.")
    if per or is_share:
        table.report.notes.append(f"In {label}, {_example(scale, stated, bases[job], values[job], per)}")
    return values


def _example(scale: Timescale, stated: mpq, base: mpq, rate: mpq, per: str | None) -> str:
    """What a percentage was taken to mean."""
    wait = mpq(SECONDS[per or "days"], SECONDS[scale.unit]) if scale.unit else mpq(10)
    first, later = (
        f"{decimal_string(time, 4)} {scale.unit or ''}".strip() for time in (base, base + rate * wait)
    )
    waited = f"one {singular(per or 'days')}" if scale.unit else "10"
    way = (
        ""
        if per
        else " For a share of the job's own time, label it '% per day' or give --relative-rates day."
    )
    return (
        f"{decimal_string(100 * stated, 6)}% is a share of {'its own time' if per else 'the wait'}: "
        f"a job takes {first} at once, and {later} after a wait of {waited}.{way}"
    )


def weights(table: Table) -> list[mpq] | None:
    """From the weights, or with --priorities from the priorities."""
    columns = table.columns("weight")
    if table.options.priorities is not None and (table.columns("priority") or not table.header.written):
        return _weights_of_priorities(table)
    for column in columns:
        if _MASS.fullmatch(table.header.units[column].other):
            table.doubt(
                column,
                f"The column {table.label(column)} looks like a mass, but was read as the jobs' importance.",
            )
    # A row added to a plan may leave the cell empty if all the plan's own hold 1.
    gaps = bool(table.header.written) and all(set(table.texts(column)) == {"", "1"} for column in columns)
    found = table.agreed({column: numbers_in(table, column, 0, gaps=gaps) for column in columns})
    return found and [mpq(1) if weight is None else weight for weight in found]


def _weights_of_priorities(table: Table) -> list[mpq]:
    if not table.columns("priority"):
        raise InputError(
            "--priorities was given, but no column holds priorities; name it with --column priority=LABEL"
        )
    listed, column, own_weights = (
        table.options.priority_weights,
        table.columns("priority")[0],
        table.columns("weight"),
    )
    texts = table.texts(column)

    def convert(job: int) -> mpq:
        if priority_key(text := texts[job]) in listed:
            return listed[priority_key(text)]
        if is_blank(text) and table.header.written and own_weights:
            return number(table.rows[job].cells[own_weights[0]], table.numerals)
        what = quoted(text) if text else "an empty cell"
        raise InputError(f"{what} is not among the --priorities; add it, as in {quoted(f'{text}=1')}")

    if own_weights and not table.header.written:
        del table.header.roles["weight"]
    return table.converted(column, convert, range(len(texts)))
