"""What a column's label says: its role, and its unit."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from vshape.files.cells.units import unit_named

# Earlier words win where a file has several for one role. Those after a bar give way to those before it.
_SYNONYMS = {
    "job": (
        "job, job name, jobs, name, task, task name, job id, id, task id, label | names, job no, job "
        "number, job nr, task no, task number, tasks, j, work order, order id, order no, order number, "
        "activity, operation, item, no, nr | summary, title, subject, description, issue key, ticket"
    ),
    "rate": (
        "rate, rates, deterioration rate, deterioration rates, rate of deterioration, deterioration, growth "
        "rate, alpha, α | alphas, det rate, det, deter rate, degradation, degradation rate, deteriorating "
        "rate, decay rate, aging rate, ageing rate, deterioration factor, deterioration index, "
        "growth, grows by | extra, extra time, added, added time, additional, additional time, increase"
    ),
    "coefficient": "coefficient, coefficients, coeff, coef, deterioration coefficient |",
    "base_time": (
        "base time, base times, base, base processing time, basic processing time, normal processing time, "
        "base duration, processing time, processing times, duration | durations, dur, p, p0, proc time, "
        "process time, processing, basic time, normal time, run time, work time, service time, repair time, "
        "cycle time, time required | est time, estimated time, time estimate, time needed, planned time, "
        "expected time, standard time, job time, task time, time taken, original estimate, estimate"
    ),
    "weight": "weight, weights, job weight, w | wt, wgt, weighting, priority weight, importance weight",
    "due_date": (
        "due date, due dates, due, due time, deadline, deadlines, due by, due at, due on, date due, finish "
        "by, complete by, needed by, required by, delivery date, promised date | d, dd | target date, "
        "target time, target finish, target end, target completion, deadline date, deadline time, finish no "
        "later than, latest finish, need by, required date, promise date, date needed, date required"
    ),
    "release_time": (
        "release time, release times, release, release date, release dates, released, released at, ready "
        "time, ready date, ready at, earliest start, earliest start time, not before, available from, "
        "available at, arrival time | rj, ri, ready, arrival, arrival date, earliest, available"
        " | start no earlier than, earliest start date, ready from, ready by, available date"
    ),
    "max_time": "max time, maximum time, max duration, maximum duration, max processing time, time cap",
    "after": (
        "after, predecessors, predecessor, depends on | dependencies, dependency, prerequisites, "
        "prerequisite, blocked by, preceded by, waits for, comes after, after job, after jobs, predecessor "
        "ids, precedence"
    ),
    "allowed_machines": (
        "allowed machines, allowed crews, allowed machine, allowed crew, eligible machines, eligible crews | "
        "allowed, allowed teams, possible machines, possible crews"
    ),
    "machine": (
        "machine, crew | machine name, crew name, machine id, crew id, assigned machine, assigned crew | "
        "machines, crews, team"
    ),
    "family": "family, setup family | product family, setup group, setup class",
    "status": "status | state, progress",
    "priority": "priority, prio | urgency, severity, importance, criticality, priority level, pri",
}
ROLES = tuple(_SYNONYMS)
# These are plain text to carry along, unless the option is given.
ROLE_OPTIONS = {
    "allowed_machines": "machines",
    "machine": "machines",
    "family": "setups",
    "status": "skip_status",
    "priority": "priorities",
}
TEXT_ROLES = ("job", "after", *ROLE_OPTIONS)
LOOSE = 2  # The tier of labels that often mean something else.
_FILLERS = {
    "estimated", "est", "estimate", "planned", "expected", "nominal", "standard", "initial", "job", "task",
}  # fmt: skip
_SHARES = {
    "%": 100,
    "pct": 100,
    "percent": 100,
    "percentage": 100,
    "prozent": 100,
    "‰": 1000,
    "permille": 1000,
    "bps": 10_000,
}
_LINKS = {"until", "till", "to", "in", "of", "needed", "required", "left", "work", "working", "business"}
# Beside a unit, these name the base time: "Days of work", "Effort (h)".
_WORK_WORDS = {*_FILLERS, "time", "needed", "required", "taken", "of", "work", "effort", "labour", "labor"}
# Alone, these count or tag the jobs.
_ORDINALS = {
    "week",
    "day",
    "hour",
    "min",
    "std",
    "stunde",
    "heure",
    "hora",
    "tag",
    "jour",
    "día",
    "woche",
    "semaine",
    "semana",
}
_EVERY = {"hourly": "per hour", "daily": "per day", "weekly": "per week"}
# Amid other words, "day", "min" and "second" are no units: "Due day", "Min size", "Second pass".
_LOOSE_UNITS = re.compile(
    r"(?:\b(?:per|an?|each|every)|/) (?:\d+ )?(?:s|sec|second|min|minute|h|hr|hour|d|day|wk|week)s?\b"
    r"|\b(?:sec|second|min|minute|hr|hour|day|wk|week)s\b|(?<= )(?:sec|min|hr|h)\b(?= per| /|$)"
    r"|(?<=\bin )[sd]$|[%‰]|\b(?:pct|percent|percentage|prozent|permille|bps)\b"
)
_PER = {"a", "an", "each", "every", "pro", "je", "par", "por"}
# Units that have no fixed length, that are not known, or that come with a factor. "24h" names a clock.
_ODD_UNIT = re.compile(
    r"\b(months|years|shifts|(?:per|/) ?(?:month|year|shift|(?:work|working|business) ?day)|monthly|yearly"
    r"|annual|ms|msecs?|milliseconds"
    r"|(?:per |(?!12|24))(?!1 ?[a-z])(?<!\.)\d[\d.]* ?(?:s|sec|min|minute|h|hr|hour|day|week)s?)\b"
)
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
    odd: str = ""  # A unit that cannot be used, such as months.


class Meaning(NamedTuple):
    role: str | None
    tier: int
    rank: int
    unit: Unit


@lru_cache(maxsize=1024)
def meaning_of(label: str) -> Meaning:
    if len(label) > 100 or re.search(r"[;\t|]|,\S", _BRACKETS.sub("", label)):  # Cells that were not split.
        return Meaning(None, 0, 0, Unit())
    words, bracketed = _words(label)
    unit = unit_in(label)
    for cut in range(len(words), 0, -1):  # The longest start that names a role, if the rest is a unit.
        suffix = " ".join(words[cut:])
        if not parse_unit(suffix).other and (found := _role_named(words[:cut])):
            return _meaning(*found, parse_unit(f"{suffix} {bracketed}")._replace(odd=unit.odd))
    rest = [word for word in _LOOSE_UNITS.sub("", " ".join(words)).split() if word not in _LINKS]
    if (unit.time or unit.per or unit.share > 1) and (found := _role_named(rest)):
        return _meaning(found[0], LOOSE, found[2], unit)
    alone = parse_unit(" ".join([*(word for word in words if word not in _WORK_WORDS), bracketed]))
    is_ordinal = len(label) < 2 or plain(label) in _ORDINALS
    if alone.time and not (alone.other or alone.per or is_ordinal):
        return Meaning("base_time", LOOSE, -1, alone)
    return Meaning(None, 0, 0, unit)


def is_named(label: str, name: str) -> bool:
    """Whether the label is the name, with or without a unit."""
    words = _words(label)[0]
    cuts = (cut for cut in range(1, len(words) + 1) if "".join(words[:cut]) == plain(name))
    return plain(label) == plain(name) or any(not parse_unit(" ".join(words[cut:])).other for cut in cuts)


def unit_in(label: str) -> Unit:
    """The unit that a label states, in brackets or among its words."""
    words, bracketed = _words(label)
    text = " ".join(words)
    odd = _ODD_UNIT.search(f"{text} {bracketed}")
    return parse_unit(" ".join([*_LOOSE_UNITS.findall(text), bracketed]))._replace(odd=odd[0] if odd else "")


def _words(label: str) -> tuple[list[str], str]:
    """The words outside brackets, and the text within."""
    text = re.sub(
        r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z][a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", label)
    ).casefold()
    text = re.sub(r"\$([^$]+)\$", r"\1", text).replace("per cent", "percent").replace("per mille", "permille")
    if "rate" not in text or "growth" in text or "deteriorat" in text:  # An hourly rate is a wage.
        text = re.sub("|".join(_EVERY), lambda found: _EVERY[found[0]], text)
    words = re.findall(r"[^\W_]+|[%‰/$€£¥₹]", _BRACKETS.sub(" ", text))
    return words, " ".join(_BRACKETS.findall(text))


def _meaning(role: str, tier: int, rank: int, unit: Unit) -> Meaning:
    is_money = unit.is_money and role in ("rate", "coefficient", "base_time")
    is_vague = role == "rate" and tier == LOOSE and not (unit.per or unit.share > 1)
    return Meaning(None if is_money or is_vague else role, tier, rank, unit)


def _role_named(words: list[str]) -> tuple[str, int, int] | None:
    if not all(map(str.isalnum, words)):
        return None
    if (whole := "".join(words)) in _WORDS:
        return _WORDS[whole]
    core = "".join(word for word in words if word not in _FILLERS)
    found = _WORDS.get(core) or (_WORDS.get(core[:-1]) if re.fullmatch("(alpha|α|p|w|d)[ji]", core) else None)
    return found and (found[0], max(found[1], 1), found[2])


def parse_unit(text: str) -> Unit:
    words = [
        word
        for word in re.findall(r"[^\W_]+(?::[a-z]+)*|[%‰/]", text.casefold())
        if word not in {"in", *_NO_UNIT}
    ]
    unit, is_below, unknown = Unit(is_money=bool(_MONEY.search(text.casefold()))), False, []
    for word, following in pairwise([*words, ""]):
        named = "h" if re.fullmatch("h+:mm(:ss)?", word) else unit_named(word)
        if word in ("/", "per") or (word in _PER and unit_named(following)):
            is_below = True
        elif word in _SHARES:
            unit = unit._replace(share=_SHARES[word])
        elif named:
            unit = unit._replace(per=named) if is_below else unit._replace(time=named)
            is_below = False
        elif not _MONEY.match(word):
            unknown.append(word)
            is_below &= word.isdecimal()
    return unit._replace(other=" ".join(unknown))


def role_of(label: str) -> str | None:
    """The role that the label gives its column with no option."""
    role = meaning_of(label).role
    return None if role in ROLE_OPTIONS else role
