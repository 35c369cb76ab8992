"""An instance with its whole shop as data for JSON, and back. Numbers are exact, as text."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from gmpy2 import mpq

from vshape.durations import DURATIONS, Duration
from vshape.errors import InputError, quoted
from vshape.instance import Instance
from vshape.model.calendar import Calendar
from vshape.model.fields import JOB_FIELDS, MACHINE_FIELDS, SHOP_FIELDS, Kind
from vshape.model.setups import Setups, Travel
from vshape.model.shop import Machine

_FIELDS = (*JOB_FIELDS, *MACHINE_FIELDS, *SHOP_FIELDS)
_TEXT_KINDS = (Kind.TEXT, Kind.LABELS, Kind.PLACE)
_TEXTS = {"labels", "duration", *(field.name for field in _FIELDS if field.kind in _TEXT_KINDS)}


def instance_data(instance: Instance) -> dict[str, Any]:
    """All that makes two instances equal. The objective and the origin are no part of that."""
    return as_data(instance.arguments())


def instance_from(data: Mapping[str, Any], duration: Any = None) -> Instance:
    """The instance of `instance_data`. Data never loads code, so a user's law has to be given."""
    try:
        if duration is None and data["duration"] not in DURATIONS.built_in:
            raise InputError(f"the stored instance needs its duration law, {quoted(data['duration'])}")
        return Instance(**_arguments(data) | {"duration": duration or data["duration"]})
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError, ZeroDivisionError) as error:
        raise InputError(f"the stored instance is damaged: {type(error).__name__}: {error}") from None


def as_data(value: Any) -> Any:
    """Any part of an instance as data."""
    if isinstance(value, tuple | list):
        return list(map(as_data, value))
    if isinstance(value, Duration):
        return value.name if value.is_built_in else f"{type(value).__module__}:{value.name}"
    if isinstance(value, Mapping):
        return {key: as_data(each) for key, each in value.items()}
    if is_dataclass(value):
        return {each.name: as_data(getattr(value, each.name)) for each in fields(value) if each.compare}
    return str(value) if isinstance(value, mpq) else value


def _arguments(data: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _argument(name, value) for name, value in data.items()}


def _argument(name: str, value: Any) -> Any:
    if name in ("columns", "by_machine"):  # Their keys are the user's.
        return {key: _exact(each) for key, each in value.items()}
    if name in _TEXTS or value is None:
        return value
    if name == "machines":
        return [Machine(**_arguments(each)) for each in value]
    if name in ("calendar", "setups"):
        kind: Any = Calendar if name == "calendar" else Travel if "places" in value else Setups
        return kind(**_arguments(value))
    return _exact(value)


def _exact(value: Any) -> Any:
    """Stored numbers may be longer than those that a user may type."""
    if isinstance(value, Mapping):
        return _arguments(value)
    if isinstance(value, list):
        return list(map(_exact, value))
    return mpq(value) if type(value) is str else value
