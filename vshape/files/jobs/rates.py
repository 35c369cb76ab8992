"""The columns that hold plain numbers: rates, coefficients and weights."""

import re
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import decimal_string
from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank, text_of
from vshape.files.cells.labels import Unit
from vshape.files.cells.numerals import number
from vshape.files.cells.timescale import ASK_FOR_UNIT, Timescale
from vshape.files.cells.units import SECONDS, singular
from vshape.files.options import priority_key
from vshape.files.tables.header import RATE_ROLES
from vshape.files.tables.table import Table

_ADDED_TIME = re.compile("extra|add|longer|more|grow", re.IGNORECASE)  # Such a label leaves no doubt.
_MASS = re.compile("k?g|lbs?|t|tons?|tonnes?|oz")


def rates(table: Table, scale: Timescale, names: list[str] | None, base_times: list[mpq] | None) -> list[mpq]:
    """Each job's added time for each unit of time that it waits."""
    roles = {column: role for role in RATE_ROLES for column in table.columns(role)}
    found = table.agreed({column: _rates_in(table, scale, column, role) for column, role in roles.items()})
    if found is None:
        return [mpq(0)] * len(table.rows)
    column, bases = next(iter(roles)), base_times or [mpq(1)] * len(found)
    job = next((job for job, rate in enumerate(found) if rate and table.is_new[job]), None)
    if job is None or not table.options.law.uses_rates:
        return found
    stated, per = found[job], table.options.relative_rates
    is_share = table.header.units[column].share > 1 or text_of(table.cells(column)[job]).endswith(("%", "‰"))
    if per:
        if scale.unit is None:
            raise InputError(f"--relative-rates was given, {ASK_FOR_UNIT}")
        if max(rate for rate, is_new in zip(found, table.is_new, strict=True) if is_new) > 1 and not is_share:
            doubt = f"In {table.label(column)}, a rate of 1 is 100%. For percentages, put % in the label."
            table.warn_of_values(column, doubt, roles[column])
        periods = mpq(SECONDS[scale.unit], SECONDS[per])
        rows = zip(found, bases, table.is_new, strict=True)
        found = [rate * base * periods if is_new else rate for rate, base, is_new in rows]
    if per or is_share:
        name = quoted(names[job]) if names else f"job {job + 1}"
        _explain(table, scale, column, f"{name} ({decimal_string(100 * stated, 6)}%)", bases[job], found[job])
    return found


def weights(table: Table) -> list[mpq] | None:
    if table.options.priorities is not None:
        return _weights_of_priorities(table)
    for column in table.columns("weight"):
        if _MASS.fullmatch(table.header.units[column].other):
            doubt = (
                f"The column {table.label(column)} looks like a mass, but was read as the jobs' importance."
            )
            table.warn(column, doubt, "weight")
    return table.agreed(
        {column: _numbers(table, column, "weight", usual=1) for column in table.columns("weight")}
    )


def _weights_of_priorities(table: Table) -> list[mpq]:
    listed = table.options.priority_weights
    if not table.columns("priority"):
        raise InputError(
            "--priorities was given, but no column holds priorities; name it with --column priority=LABEL"
        )
    column, own_weights = table.columns("priority")[0], table.columns("weight")

    def convert(job: int) -> mpq:
        text = texts[job]
        if priority_key(text) in listed:
            return listed[priority_key(text)]
        if not text and table.header.written and own_weights:
            return number(table.rows[job].cells[own_weights[0]], table.numerals)
        what = quoted(text) if text else "an empty cell"
        raise InputError(f"{what} is not among the --priorities; add it, as in {quoted(f'{text}=1')}")

    texts = table.texts(column)
    if own_weights and not table.header.written:
        del table.header.roles["weight"]
        table.header.settled.update(own_weights)
    return table.converted(column, convert, range(len(texts)))


def _explain(table: Table, scale: Timescale, column: int, job: str, base: mpq, rate: mpq) -> None:
    def shown(time: mpq) -> str:
        return f"{decimal_string(time, 4)} {scale.unit or ''}".strip()

    per = table.options.relative_rates
    period = per or table.header.units[column].per or "days"
    wait = mpq(SECONDS[period], SECONDS[scale.unit]) if scale.unit else mpq(10)
    waited = f"one {singular(period)}" if scale.unit else "10"
    example = f"{job} takes {shown(base)} at once, and {shown(base + rate * wait)} after a wait of {waited}."
    if per:
        meaning = f"shares of a job's own time, added each {singular(per)}: {example}"
    else:
        meaning = (
            f"percentages of the time that a job waits: {example} "
            f"For a share of the job's own time, give --relative-rates {singular(period)}."
        )
    table.report.notes.append(f"The column {table.label(column)} was read as {meaning}")


def _rates_in(table: Table, scale: Timescale, column: int, role: str) -> list[mpq]:
    unit, label, per = table.header.units[column], table.label(column), table.options.relative_rates
    values = _numbers(table, column, role, usual=int(role == "coefficient"))
    if role == "coefficient":
        return [value - 1 for value in values]
    if per and (unit.time or unit.per not in (None, per)):
        raise InputError(f"the label {label} disagrees with --relative-rates {singular(per)}")
    if unit.time and unit.per:
        ratio = mpq(scale.working_seconds[unit.time]) / SECONDS[unit.per]
        said = f"The column {label} is in {unit.time}/{unit.per}, so each rate is {ratio} times its number."
        if ratio != 1 and not _ADDED_TIME.search(label):
            table.warn(
                column, f"{said} A rate is the time added for each unit of time that a job waits.", role
            )
        elif ratio != 1:
            table.report.notes.append(said)
        return [value * ratio for value in values]
    if not per and (doubt := _doubt_about(unit, label, scale.unit)):
        table.warn(column, doubt, role)
    return values


def _doubt_about(unit: Unit, label: str, time_unit: str | None) -> str | None:
    if not unit.per or (not unit.other and time_unit in (None, unit.per)):
        return None
    period = singular(unit.per)
    aside = (
        f", whatever {quoted(unit.other)} means" if unit.other else f", while the times are in {time_unit}"
    )
    return (
        f"The column {label} was read as the {period}s added for each {period} of waiting{aside}. "
        f"For a share of the job's own time, give --relative-rates {period}."
    )


def _numbers(table: Table, column: int, role: str, *, usual: int) -> list[mpq]:
    """A row added to a plan may leave the cell empty if all the plan's own hold the `usual` value."""
    share, least, cells = table.header.units[column].share, int(role == "coefficient"), table.cells(column)
    if share > 1:
        _refuse_stored_percentages(table, column, role, cells)
    is_unused = role != "weight" and not table.options.law.uses_rates
    if is_unused or (table.header.written and set(map(text_of, cells)) == {"", str(usual)}):
        cells = [usual if is_blank(cell) else cell for cell in cells]
    values = table.converted(column, lambda cell: number(cell, table.numerals, least, share), cells)
    has_signs = any(cell.rstrip().endswith("%") for cell in cells if type(cell) is str and "%" in cell)
    if has_signs and share == 1 and not table.header.written:
        for row, cell, value in zip(table.rows, cells, values, strict=True):
            if value - least >= 1 and not text_of(cell).endswith("%"):
                doubt = (
                    f"{quoted(text_of(cell))} has no % sign while other cells do, "
                    f"and was read as {100 * value}%."
                )
                table.warn(column, f"{table.place(row, column).capitalize()}: {doubt}", role)
                break
    return values


def _refuse_stored_percentages(table: Table, column: int, role: str, cells: list[Any]) -> None:
    """A program stores 5% as 0.05, which under such a label could also mean 0.05%."""
    are_fractions = all(isinstance(cell, float) and cell <= 1 for cell in cells) and any(cells)
    if are_fractions and column not in table.header.settled:
        raise InputError(
            f"{table.place(table.rows[0], column)}: {quoted(cells[0])} may or may "
            "not be a percentage already; "
            f"if it means {cells[0]}%, give --column {role}={table.label(column)}, "
            "and otherwise drop the % from the label"
        )
