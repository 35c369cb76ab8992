"""Time zones, as people write them."""

import re
from datetime import timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from vshape.errors import InputError, quoted

# Hours east of Greenwich. CST, IST and BST are left out: each names several zones.
_ABBREVIATIONS = {
    "Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2,
    "EET": 2, "EEST": 3, "MSK": 3, "SAST": 2, "HKT": 8, "SGT": 8, "JST": 9, "KST": 9, "AWST": 8, "AEST": 10,
    "AEDT": 11, "NZST": 12, "NZDT": 13, "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8,
    "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10,
}  # fmt: skip
_OFFSET = re.compile(r"(?:UTC?|GMT)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?(?::([0-5]\d))?", re.IGNORECASE)
_IN_A_LABEL = re.compile(r"(?:UTC|GMT) ?[+-][\d:]+|(?:A[a-z]+[ac]|Europe|Pacific|US)/[\w/]+|[A-Z]{3,}")
_WAY = "write a place such as Europe/Berlin, or an offset such as +01:00"


def zone_named(name: str) -> tzinfo:
    """From `Europe/Berlin`, `CET`, `+01:00` or `GMT+1`, which is east of Greenwich."""
    name = name.strip().replace("−", "-")
    if name.upper() in _ABBREVIATIONS:
        return timezone(timedelta(hours=_ABBREVIATIONS[name.upper()]))
    if found := _OFFSET.fullmatch(name):
        hours, minutes, seconds = (int(found[1] + (part or "0")) for part in found.groups()[1:])
        return timezone(timedelta(hours=hours, minutes=minutes, seconds=seconds))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        ending = f"/{name.casefold().replace(' ', '_')}"
    fitting = sorted(known for known in available_timezones() if f"/{known.casefold()}".endswith(ending))
    if len(fitting) != 1:
        cause = f"may be {' or '.join(fitting)}" if fitting else "is unknown or names several"
        raise InputError(f"the time zone {quoted(name)} {cause}; {_WAY}")
    return ZoneInfo(*fitting)


def place_named(given: Any) -> tzinfo:
    """The zone of a whole plan. An abbreviation such as `EST` would leave the seasons open."""
    if isinstance(given, str) and _ABBREVIATIONS.get(given.strip().upper()):
        raise InputError(f"the time zone {quoted(given)} does not say whether the clocks change; {_WAY}")
    return given if isinstance(given, tzinfo) else zone_named(str(given))


def zone_in(label: str) -> tzinfo | None:
    """The zone that a label such as `Due (UTC)` states."""
    words = (word for word in _IN_A_LABEL.findall(label) if not word.isalpha() or word in _ABBREVIATIONS)
    return next(map(zone_named, words), None)
