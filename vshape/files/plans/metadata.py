"""A written plan's `made_with`: the options, as JSON, that state the rest of its problem."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.arithmetic.rational import checked_number, exact_string
from vshape.durations import DURATIONS
from vshape.errors import InputError, quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.moments import is_moment
from vshape.files.cells.names import Names
from vshape.files.options import ReadOptions, flag, is_none
from vshape.files.plans.columns import SETUPS_SHEET
from vshape.model.calendar import Calendar
from vshape.objectives import OBJECTIVES

VERSION = 4  # Versions 1 and 2 have no `made_with`.
LONGEST_CELL = 32_767  # In a spreadsheet.
NOT_HELD = "give again"  # In place of a table that is too long for a cell.
_TABLES = ("machines", "setups", "hours", "closed", "holiday_dates")
_SHOP_WORDS = ("objective", "duration", "growth_from", "holidays", "time_zone", "travel_speed", "setup_cost")
_MEANINGS = ("day_length", "due_at", "date_order", "relative_rates", "skip_status", "started_status")
_FORMULAS = {"objective": OBJECTIVES, "duration": DURATIONS}
_REPEATED_IN_ALL = 1_000_000  # Characters of tables.
_DAMAGED = "the column 'made_with' is damaged; copy it again from the plan as it was written"


def meanings_of(options: ReadOptions) -> dict[str, Any]:
    """The options in force that say what a cell means, as a plan keeps them."""
    given = {name: getattr(options, name) for name in _MEANINGS}
    given |= {"due_at": "24:00"} if options.due_clock == timedelta(days=1) else {}
    given |= {name: ",".join(each) for name, each in given.items() if isinstance(each, list | tuple | set)}
    weights = {key: exact_string(weight) for key, weight in (options.priority_weights or {}).items()}
    return {name: str(text) for name, text in given.items() if text is not None} | {"priorities": weights}


def metadata_cells(metadata: dict[str, Any], rows: int) -> tuple[str, str]:
    """For all rows but the last, and for the last. Long tables stand only there, since it is deleted last."""
    return _within(metadata, min(_REPEATED_IN_ALL // rows, LONGEST_CELL)), _within(metadata, LONGEST_CELL)


def _within(metadata: dict[str, Any], length: int) -> str:
    tables = [name for name in _TABLES if not isinstance(metadata.get(name, ""), str)]
    tables.sort(key=lambda name: len(json.dumps(metadata[name])))
    while len(text := json.dumps(metadata)) > length and tables:
        metadata = metadata | {tables.pop(): NOT_HELD}
    return text


class Metadata(NamedTuple):
    """What a plan says besides its options. `stored` has those, as they were written."""

    stored: Mapping[str, Any] = {}
    start: mpq | None = None
    locations: Mapping[str, Any] = {}  # Where the machines were at the start. No table of the user's says so.
    labels: Mapping[str, str] = {}  # The user's own, by role.
    hidden: Sequence[str] = ()
    print_columns: Sequence[str] = ()


def read_metadata(cells: Iterable[Any], options: ReadOptions, *, is_workbook: bool) -> Metadata:
    """The fullest of a plan's cells `made_with`. It fills in the `options` that were not given."""
    texts = dict.fromkeys(filter(None, map(text_of, cells)))
    if not (text := max(texts, key=lambda text: (-text.count(NOT_HELD), len(text)), default="")):
        raise InputError("the column 'made_with' is empty; keep one of the plan's own rows, even a done one")
    try:
        stored = json.loads(text, object_hook=_with_exact_start)
        stored["version"] = int(stored["version"])
        if stored["version"] not in (3, VERSION):
            raise InputError(f"version {quoted(stored['version'])} is unknown; a later vshape may read it")
        machines = [each for each in stored.get("machines", ()) if isinstance(each, dict)]
        locations = {each["machine"]: each.pop("location", None) for each in machines}
        labels = {role: str(label) for role, label in stored.get("labels", {}).items()}
        hidden, printed = (list(map(str, stored.get(key, ()))) for key in ("hidden", "print_columns"))
        if options.holidays and options.holidays != stored.get("holidays"):
            stored.pop("holiday_dates", None)
        if stored.get("by_default"):  # Due dates that are added later change the default.
            del stored["objective"]
        names = [name for name in (*_TABLES, *_SHOP_WORDS, *_MEANINGS, "priorities") if name in stored]
        taken = [name for name in names if _fill_in(options, name, stored[name], is_workbook=is_workbook)]
        found = Metadata(stored, checked_number(stored["start"], "start"), locations, labels, hidden, printed)
    except InputError as error:
        raise InputError(f"column 'made_with': {error}") from None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError(_DAMAGED) from None
    carried = [role for role in ("status", *["priority"] * bool(options.priorities)) if role in labels]
    options.columns = {role: labels[role] for role in carried} | dict(options.columns or {})
    options.ignore_columns = [*(label for label in hidden if label not in labels.values()), *options.ignored]
    options.parse()
    if flags := [flag(name) for name in taken if name != "holiday_dates"]:
        options.report.notes.append(f"Taken from the plan: {', '.join(flags)}.")
    return found


def _with_exact_start(machine: dict[str, Any]) -> dict[str, Any]:
    """As text, a number such as 1/3 could be taken for a date."""
    free = machine.get("available_from")
    if free is None or is_moment(free):
        return machine
    return machine | {"available_from": checked_number(free, "available_from", None)}


def _fill_in(options: ReadOptions, name: str, value: Any, *, is_workbook: bool) -> bool:
    """Whether the plan's value was taken. It never makes the reader open a file or load code."""
    given = getattr(options, name)
    if name == "closed" and not isinstance(value, str):
        given = [given] if not isinstance(given, list | tuple | None) else list(given or ())
        value, given = given if any(map(is_none, given)) else [*value, *given], None
    elif name == "machines" and isinstance(value, list):
        options.stored_machines = [each if isinstance(each, dict) else {"machine": each} for each in value]
        if isinstance(given, str) and Names(each["machine"] for each in options.stored_machines).find(given):
            options.machines = [given]  # It is not that machine's sheet.
        return given is None
    elif name == "holiday_dates" and value == NOT_HELD:
        return False  # The holidays are then looked up anew.
    if given is not None and given != []:
        return False
    if value == NOT_HELD or (name in _FORMULAS and value.partition(":")[0] not in _FORMULAS[name].built_in):
        made_with = flag(name) + f" {quoted(value.removeprefix('your own '))}" * (value != NOT_HELD)
        raise InputError(
            f"the plan was made with {made_with}, which it does not hold; give that option again"
        )
    if (name, value) == ("setups", SETUPS_SHEET):
        if not is_workbook:
            raise InputError(
                f"this is only the first sheet of a workbook, and lacks the sheet '{SETUPS_SHEET}'; "
                "use the workbook itself, or give --setups"
            )
    elif name == "hours" and isinstance(value, dict):
        value = Calendar(**value)
    elif isinstance(value, str) != (name in (*_SHOP_WORDS, *_MEANINGS, "hours")) and name != "priorities":
        raise TypeError(name)
    setattr(options, name, value)
    return True
