"""An instance with its whole shop as data for JSON, and back. Numbers are exact, as text."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from gmpy2 import mpq

from vshape.durations import DURATIONS, Duration
from vshape.errors import InputError, quoted
from vshape.instance import Instance
from vshape.model.calendar import Calendar
from vshape.model.jobs import Jobs
from vshape.model.shop import Machine, Setups

_NOT_NUMBERS = {"name", "names", "labels", "growth_from", "duration"}


def instance_data(instance: Instance) -> dict[str, Any]:
    """All that makes two instances equal. The objective and the origin are no part of that."""
    data = {each.name: as_data(getattr(instance, each.name)) for each in fields(Jobs)}
    return data if data.pop("has_machines") else data | {"machines": None}


def instance_from(data: Mapping[str, Any], duration: Any = None) -> Instance:
    """Data never loads code, so a user's law has to be given as `duration`."""
    try:
        given = {key: value if key == "columns" else _exact(value, key) for key, value in data.items()}
        if duration is None and given["duration"] not in DURATIONS.built_in:
            raise InputError(f"the stored instance needs its duration law, {quoted(given['duration'])}")
        built = {
            "duration": duration or given["duration"],
            "columns": {name: _exact(column) for name, column in given["columns"].items()},
            "machines": given["machines"] and [Machine(**each) for each in given["machines"]],
            "setups": given["setups"] and Setups(**given["setups"]),
            "calendar": given["calendar"] and Calendar(**given["calendar"]),
        }
        return Instance(**given | built)
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError, ZeroDivisionError) as error:
        raise InputError(f"the stored instance is damaged: {type(error).__name__}: {error}") from None


def as_data(value: Any) -> Any:
    """Any part of an instance."""
    if isinstance(value, mpq):
        return str(value)
    if isinstance(value, tuple | list):
        return list(map(as_data, value))
    if isinstance(value, Duration):
        return value.name if value.is_built_in else f"{type(value).__module__}:{value.name}"
    if isinstance(value, Mapping):
        return {key: as_data(each) for key, each in value.items()}
    if is_dataclass(value):
        return {each.name: as_data(getattr(value, each.name)) for each in fields(value)}
    return value


def _exact(value: Any, key: str = "") -> Any:
    """Stored numbers may be longer than those that a user may type."""
    if key in _NOT_NUMBERS:
        return value
    if isinstance(value, list):
        return list(map(_exact, value))
    if isinstance(value, Mapping):
        return {name: _exact(each, name) for name, each in value.items()}
    return mpq(value) if isinstance(value, str) else value
