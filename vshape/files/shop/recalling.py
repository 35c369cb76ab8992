"""Taking up a written plan's `made_with`: the options, as JSON, that state the rest of its problem."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import checked_number
from vshape.durations import DURATIONS
from vshape.errors import InputError, quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.moments import is_moment
from vshape.files.options import ReadOptions
from vshape.files.shop.shop_options import is_none
from vshape.model.calendar import Calendar

VERSION = 3
LEFT_OUT = "give again"  # In place of a table that is too long for a cell.
PLAN_SHEET, SETUPS_SHEET = "schedule", "setups"
TABLES = ("machines", "setups", "hours", "closed")
_WORDS = ("duration", "growth_from", "holidays", "time_zone", "day_length", "due_at")


def sheet_names(machines: Iterable[str]) -> list[str]:
    """Of a workbook's sheet for each machine. Spreadsheets allow 31 characters, and not all of them."""
    taken, names = {PLAN_SHEET, SETUPS_SHEET, "history", ""}, []
    for machine in machines:
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]|[^\x00-\ud7ff\ue000-\ufffd]", "_", machine)
        name, copy = stem[:31].strip("' "), 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem[:24]} ({copy})".strip("' ")
        taken.add(name.casefold())
        names.append(name)
    return names


def recall(cells: Iterable[Any], options: ReadOptions, *, is_workbook: bool) -> mpq | None:
    """Fill in the options that were not given, from the fullest of a plan's records. It returns the start."""
    texts = dict.fromkeys(map(text_of, cells))
    if not (text := max(texts, key=lambda text: (LEFT_OUT not in text, len(text)), default="")):
        raise InputError("the column 'made_with' is empty; delete it, and state the shop with options")
    try:
        record = json.loads(text, object_hook=_with_exact_start)
        if str(record["version"]) != str(VERSION):
            raise InputError(f"version {quoted(record['version'])} is unknown; a later vshape may read it")
        taken = list(_filled_in(record, options, is_workbook=is_workbook))
        start, objective = checked_number(record["start"], "start"), str(record["objective"])
    except InputError as error:
        raise InputError(f"column 'made_with': {error}") from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(
            "the column 'made_with' is damaged; delete it, and state the shop with options"
        ) from None
    options.parse()
    if taken:
        options.report.notes.append(f"Taken from the plan: {', '.join(taken)}.")
    if objective != "total" and options.objective is None:
        options.report.notes.append(
            f"The plan was made for the objective {quoted(objective)}. Keep it with --objective."
        )
    return start


def _with_exact_start(machine: dict[str, Any]) -> dict[str, Any]:
    """As text, a number such as 1/3 could be taken for a date."""
    free = machine.get("available_from")
    is_number = free is not None and not is_moment(free)
    return (
        machine | {"available_from": checked_number(free, "available_from", None)} if is_number else machine
    )


def _named_again(given: Any, stated: Any) -> list[Any] | None:
    """If names are given, those that the plan has keep their speeds, hours and closures."""
    if isinstance(given, str) and not given.strip().isdecimal():
        given = [name.strip() for name in re.split("[,;]", given) if name.strip()]
    if not (isinstance(stated, list) and isinstance(given, list | tuple)):
        return None
    records = [each if isinstance(each, dict) else {"machine": each} for each in stated]
    known = {record["machine"]: record for record in records}
    if all(isinstance(name, str) for name in given) and known.keys() & given:
        return [known.get(name, {"machine": name}) for name in given]
    return None


def _filled_in(record: dict[str, Any], options: ReadOptions, *, is_workbook: bool) -> Iterator[str]:
    """A plan never makes the reader open a file or load code: text stands only for words."""
    for option in (name for name in (*TABLES, *_WORDS) if name in record):
        value, given, flag = record[option], getattr(options, option), f"--{option.replace('_', '-')}"
        is_added_to = option == "closed" and not isinstance(value, str)
        if is_added_to:
            given = [given] if not isinstance(given, list | tuple | None) else list(given or ())
            options.closed = given if any(map(is_none, given)) else [*value, *given]
        elif option == "machines" and (kept := _named_again(given, value)):
            options.machines = kept
            continue
        elif given is not None and given != []:
            continue
        elif value == LEFT_OUT or (option == "duration" and value not in DURATIONS.built_in):
            raise InputError(f"the plan was made with {flag}, which it does not hold; give that option again")
        elif option == "hours" and isinstance(value, dict):
            options.hours = Calendar(**value)
        elif isinstance(value, str) == (option in (*_WORDS, "hours")) or (
            is_workbook and value == SETUPS_SHEET
        ):
            setattr(options, option, value)
        else:
            raise TypeError(option)
        yield flag
