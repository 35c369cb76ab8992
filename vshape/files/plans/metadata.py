"""A written plan's `made_with`: the options, as JSON, that state the rest of its problem."""

import json
from collections.abc import Iterable
from typing import Any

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
_MEANINGS = (
    "day_length",
    "due_at",
    "date_order",
    "relative_rates",
    "priorities",
    "skip_status",
    "started_status",
)
_TABLES = ("machines", "setups", "hours", "closed", "holiday_dates")
_WORDS = (
    "objective",
    "duration",
    "growth_from",
    "holidays",
    "time_zone",
    "travel_speed",
    "setup_cost",
    *_MEANINGS,
)
_FORMULAS = {"objective": OBJECTIVES, "duration": DURATIONS}
_REPEATED_IN_ALL = 1_000_000  # Characters of tables.
_DAMAGED = "the column 'made_with' is damaged; copy it again from the plan as it was written"


def meanings_of(options: ReadOptions) -> dict[str, Any]:
    """The options in force that say what a cell means, as a plan keeps them."""
    seconds = None if options.due_clock is None else round(options.due_clock.total_seconds())
    kept = {
        "day_length": options.day_seconds and exact_string(options.day_seconds / 3600),
        "due_at": seconds is not None
        and f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00"),
        "date_order": options.date_order,
        "relative_rates": options.relative_rates,
        "priorities": {key: exact_string(weight) for key, weight in (options.priority_weights or {}).items()},
        "skip_status": options.skip_status and ",".join(sorted(options.skipped_statuses)),
        "started_status": options.started_status and ",".join(sorted(options.started_statuses)),
    }
    return {name: value for name, value in kept.items() if value}


def metadata_cells(metadata: dict[str, Any], rows: int) -> tuple[str, str]:
    """For all rows but the last, and for the last. Long tables stand only there, since it is deleted last."""
    return _within(metadata, min(_REPEATED_IN_ALL // rows, LONGEST_CELL)), _within(metadata, LONGEST_CELL)


def _within(metadata: dict[str, Any], length: int) -> str:
    tables = [name for name in _TABLES if not isinstance(metadata.get(name, ""), str)]
    tables.sort(key=lambda name: len(json.dumps(metadata[name])))
    while len(text := json.dumps(metadata)) > length and tables:
        metadata = metadata | {tables.pop(): NOT_HELD}
    return text


def read_metadata(cells: Iterable[Any], options: ReadOptions, *, is_workbook: bool) -> dict[str, Any]:
    """The fullest of a plan's cells `made_with`. It fills in the `options` that were not given."""
    texts = dict.fromkeys(filter(None, map(text_of, cells)))
    if not (text := max(texts, key=lambda text: (-text.count(NOT_HELD), len(text)), default="")):
        raise InputError(
            "the column 'made_with' is empty; keep one of the plan's own rows, even if it is done"
        )
    try:
        metadata = json.loads(text, object_hook=_with_exact_start)
        if str(metadata["version"]) not in ("3", str(VERSION)):
            raise InputError(f"version {quoted(metadata['version'])} is unknown; a later vshape may read it")
        metadata["start"] = checked_number(metadata["start"], "start")
        metadata["locations"] = _take_locations(metadata.get("machines", ()))
        stored = [name for name in (*_TABLES, *_WORDS) if name in metadata]
        if str(options.holidays or metadata.get("holidays")).upper() != str(metadata.get("holidays")).upper():
            stored = [name for name in stored if name != "holiday_dates"]
        if metadata.get("by_default"):  # Due dates that are added later change the default.
            stored.remove("objective")
        taken = [name for name in stored if _fill_in(options, name, metadata[name], is_workbook=is_workbook)]
        metadata["hidden"], metadata["version"] = (
            list(map(str, metadata.get("hidden", ()))),
            int(metadata["version"]),
        )
        labels = metadata["labels"] = {role: str(label) for role, label in metadata.get("labels", {}).items()}
        carried = [role for role in ("status", *["priority"] * bool(options.priorities)) if role in labels]
        options.columns = {role: labels[role] for role in carried} | dict(options.columns or {})
        metadata["print_columns"] = list(map(str, metadata.get("print_columns", ())))
        options.ignore_columns = [
            *(label for label in metadata["hidden"] if label not in labels.values()),
            *options.ignored,
        ]
    except InputError as error:
        raise InputError(f"column 'made_with': {error}") from None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError(_DAMAGED) from None
    options.parse()
    if flags := [flag(name) for name in taken if name != "holiday_dates"]:
        options.report.notes.append(f"Taken from the plan: {', '.join(flags)}.")
    return metadata


def _with_exact_start(machine: dict[str, Any]) -> dict[str, Any]:
    """As text, a number such as 1/3 could be taken for a date."""
    free = machine.get("available_from")
    if free is None or is_moment(free):
        return machine
    return machine | {"available_from": checked_number(free, "available_from", None)}


def _take_locations(machines: Iterable[Any]) -> dict[str, Any]:
    """Where the machines were at the start. No table of the user's says that."""
    return {each["machine"]: each.pop("location", None) for each in machines if isinstance(each, dict)}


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
        made_with = (
            flag(name) if value == NOT_HELD else f"{flag(name)} {quoted(value.removeprefix('your own '))}"
        )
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
    elif isinstance(value, str) != (name in (*_WORDS, "hours")) and name != "priorities":
        raise TypeError(name)
    setattr(options, name, value)
    return True
