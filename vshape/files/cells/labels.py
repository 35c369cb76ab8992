"""What a column's label says: its role, and its unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from vshape.files.cells.units import unit_named

ROLES = ("job", "rate", "coefficient", "base_time", "weight", "due_date", "release_time")
# Earlier words win where a file has several for one role. Those after the bar give way to those before it.
_SYNONYMS = {
    "job": (
        "job, job name, jobs, name, task, task name, job id, id, task id, label | names, job no, job "
        "number, job nr, task no, task number, tasks, j, work order, order id, order no, order number, "
        "activity, operation, item, no, nr"
    ),
    "rate": (
        "rate, rates, deterioration rate, deterioration rates, rate of deterioration, deterioration, growth "
        "rate, alpha, α | alphas, det rate, det, deter rate, degradation, degradation rate, deteriorating "
        "rate, decay rate, aging rate, ageing rate, deterioration factor, deterioration index"
    ),
    "coefficient": "coefficient, coefficients, coeff, coef, deterioration coefficient |",
    "base_time": (
        "base time, base times, base, base processing time, basic processing time, normal processing time, "
        "base duration, processing time, processing times, duration | durations, dur, p, p0, proc time, "
        "process time, processing, basic time, normal time, run time, work time, service time, repair time, "
        "cycle time, time required"
    ),
    "weight": ("weight, weights, job weight, w | wt, wgt, weighting, priority weight, importance weight"),
    "due_date": (
        "due date, due dates, due, due time, deadline, deadlines, due by, due at, due on, date due, finish "
        "by, complete by, needed by, required by, delivery date, promised date | d, dd"
    ),
    "release_time": (
        "release time, release times, release, release date, release dates, released, released at, ready "
        "time, ready date, ready at, earliest start, earliest start time, not before, available from, "
        "available at, arrival time | rj, ri, ready, arrival, arrival date, earliest, available"
    ),
}
_FILLERS = {
    "estimated", "est", "estimate", "planned", "expected", "nominal", "standard", "initial", "job", "task",
}  # fmt: skip
_SHARES = {
    "%": 100,
    "pct": 100,
    "percent": 100,
    "percentage": 100,
    "‰": 1000,
    "permille": 1000,
    "bps": 10_000,
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_MONEY = re.compile(r"[$€£¥₹]|\b(usd|eur|gbp|chf|jpy|cny|inr|cad|aud|sek|pln|dollars?|euros?)\b")
_NO_UNIT = {
    "", "j", "i", "-", "1", "fraction", "decimal", "ratio", "dimensionless", "optional",
    "α", "alpha", "p", "w",
}  # fmt: skip


def plain(label: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", str(label)).casefold()))


_WORDS = {
    plain(word): (role, tier, rank)
    for role, tiers in _SYNONYMS.items()
    for tier, words in enumerate(tiers.split("|"))
    for rank, word in enumerate(words.split(","))
    if word.strip()
}


class Unit(NamedTuple):
    """Such as "min", "%" or "min/h". `other` is whatever was not understood."""

    time: str | None = None
    per: str | None = None
    share: int = 1
    is_money: bool = False
    other: str = ""


class Meaning(NamedTuple):
    role: str | None
    tier: int
    rank: int
    unit: Unit


@lru_cache(maxsize=1024)
def meaning_of(label: str) -> Meaning:
    if len(label) > 100 or re.search(r"[;\t|]|,\S", _BRACKETS.sub("", label)):  # Cells that were not split.
        return Meaning(None, 0, 0, Unit())
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", label)).casefold()
    text = re.sub(r"\$([^$]+)\$", r"\1", text).replace("per cent", "percent")
    bracketed, words = (
        " ".join(_BRACKETS.findall(text)),
        re.findall(r"[^\W_]+|[%‰/$€£¥₹]", _BRACKETS.sub(" ", text)),
    )
    while len(words) > 1 and words[0] in _SHARES:
        words.append(words.pop(0))
    for cut in range(len(words), 0, -1):  # The longest start that names a role, if the rest is a unit.
        suffix = " ".join(words[cut:])
        if not parse_unit(suffix).other and (found := _role_named(words[:cut])):
            unit = parse_unit(f"{suffix} {bracketed}")
            return Meaning(
                None if unit.is_money and found[0] in ("rate", "coefficient") else found[0], *found[1:], unit
            )
    unit = parse_unit(
        " ".join([*(word for word in words if word not in _FILLERS and word != "time"), bracketed])
    )
    is_time_alone = (
        unit.time
        and not (unit.other or unit.per)
        and len(label) > 1
        and plain(label) not in ("week", "day", "hour", "min", "std")
    )
    return Meaning("base_time", 2, 0, unit) if is_time_alone else Meaning(None, 0, 0, parse_unit(bracketed))


def _role_named(words: list[str]) -> tuple[str, int, int] | None:
    if not all(map(str.isalnum, words)):
        return None
    if (whole := "".join(words)) in _WORDS:
        return _WORDS[whole]
    core = "".join(word for word in words if word not in _FILLERS)
    found = _WORDS.get(core) or (_WORDS.get(core[:-1]) if re.fullmatch("(alpha|α|p|w|d)[ji]", core) else None)
    return found and (found[0], 1, found[2])


def parse_unit(text: str) -> Unit:
    words = [
        word
        for word in re.findall(r"[^\W_]+(?::[a-z]+)*|[%‰/]", text.casefold())
        if word not in {"in", *_NO_UNIT}
    ]
    unit, is_below, unknown = Unit(is_money=bool(_MONEY.search(text.casefold()))), False, []
    for word in words:
        named = "h" if re.fullmatch("h+:mm(:ss)?", word) else unit_named(word)
        if word in ("/", "per"):
            is_below = True
        elif word in _SHARES:
            unit = unit._replace(share=_SHARES[word])
        elif named:
            unit = unit._replace(per=named) if is_below else unit._replace(time=named)
        elif not _MONEY.match(word):
            unknown.append(word)
    return unit._replace(other=" ".join(unknown))


def role_of(label: str) -> str | None:
    return meaning_of(label).role
