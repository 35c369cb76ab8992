"""Time zones, as people write them."""

import re
from contextlib import suppress
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from vshape.errors import InputError, quoted

# Hours east of Greenwich. CST, IST and BST are left out: each names several zones.
_ABBREVIATIONS = {
    "Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2,
    "EET": 2, "EEST": 3, "MSK": 3, "SAST": 2, "HKT": 8, "SGT": 8, "JST": 9, "KST": 9, "AWST": 8, "AEST": 10,
    "AEDT": 11, "NZST": 12, "NZDT": 13, "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8,
    "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10,
}  # fmt: skip
_OFFSET = re.compile(r"(?:UTC?|GMT)? ?([+-])(\d\d?)(?::?([0-5]\d))?(?::([0-5]\d))?", re.IGNORECASE)
_WIDEST_OFFSET = timedelta(hours=14)


def zone_named(name: str, *, prefer_region: bool = False) -> tzinfo:
    """From `Europe/Berlin`, `CET`, `+01:00` or `GMT+1`, which is east of Greenwich.

    With `prefer_region`, an abbreviation such as `EST` is refused, since it leaves the seasons open.
    """
    name = name.strip().replace("−", "-")
    if prefer_region and _ABBREVIATIONS.get(name.upper()):
        raise InputError(
            f"the time zone {quoted(name)} does not say whether the clocks change; "
            "write a place such as Europe/Berlin, or an offset such as +01:00"
        )
    if name.upper() in _ABBREVIATIONS:
        return timezone(timedelta(hours=_ABBREVIATIONS[name.upper()]))
    if found := _OFFSET.fullmatch(name):
        hours, minutes, seconds = (int(part or 0) for part in found.groups()[1:])
        offset = timedelta(hours=hours, minutes=minutes, seconds=seconds)
        if offset > _WIDEST_OFFSET:
            raise InputError(f"no time zone has the offset {quoted(name)}")
        return timezone(-offset if found[1] == "-" else offset)
    return region_named(name)


def zone_in(label: str) -> tzinfo | None:
    """The zone that a label such as `Due (UTC)` states."""
    for word in re.findall(r"(?:UTC|GMT) ?[+-][\d:]+|[A-Z]\w+/[A-Z][\w/]+|(?<![A-Za-z])[A-Z]{3,4}\b", label):
        with suppress(InputError):
            if not word.isalpha() or word in _ABBREVIATIONS:
                return zone_named(word)
    return None


def region_named(name: str) -> ZoneInfo:
    """A zone of the IANA database, whose clocks may change with the seasons."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        wanted = name.casefold().replace(" ", "_")
    fitting = sorted(
        known for known in available_timezones() if f"/{known.casefold()}".endswith(f"/{wanted}")
    )
    if len(found := [known for known in fitting if known.casefold() == wanted] or fitting) == 1:
        return ZoneInfo(found[0])
    if found:
        raise InputError(
            f"the time zone {quoted(name)} may be {' or '.join(found)}; write the one that you mean"
        )
    raise InputError(
        f"the time zone {quoted(name)} is unknown or names several; "
        "write a place such as Europe/Berlin, or an offset such as +01:00"
    )
