"""What the columns of each kind of table are called, and the role that a label gives."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from vshape.files.cells.label_units import BRACKETS, LOOSE_UNITS, Unit, parse_unit, unit_in, words_of
from vshape.model.fields import JOB_FIELDS, MACHINE_FIELDS, Field, Kind

# A field is known by its own label and by these, also in the plural. Earlier words win where a table has
# several for one role, and those after a bar give way to those before it.
_COORDINATES = {"latitude": "lat", "longitude": "lon, lng"}
_JOB_LABELS = {
    "job": "job name, name, task, task name, job id, id, task id, label | job no, job number, job nr, "
    "task no, task number, j, work order, order id, order no, order number, activity, operation, "
    "activity name, activity id, item, no, nr | summary, title, subject, description, issue key, issue id, "
    "ticket, wbs, outline number",
    "rate": "deterioration rate, rate of deterioration, deterioration, growth rate, alpha, α | det rate, "
    "det, deter rate, degradation, degradation rate, deteriorating rate, decay rate, aging rate, "
    "ageing rate, deterioration factor, deterioration index, growth, grows by | extra, extra time, added, "
    "added time, additional, additional time, increase",
    "coefficient": "coeff, coef, deterioration coefficient",
    "base_time": "base, base processing time, basic processing time, normal processing time, base duration, "
    "processing time, duration | dur, p, p0, proc time, process time, processing, basic time, normal time, "
    "run time, work time, service time, repair time, cycle time, time required | est time, estimated time, "
    "time estimate, time needed, planned time, expected time, standard time, job time, task time, "
    "time taken, original estimate, estimate, original duration",
    "weight": "job weight, w | wt, wgt, weighting, priority weight, importance weight",
    "due_date": "due, due time, deadline, due by, due at, due on, date due, finish by, complete by, "
    "needed by, required by, delivery date, promised date | d, dd | target date, target time, target finish, "
    "target end, target completion, deadline date, deadline time, finish no later than, latest finish, "
    "need by, required date, promise date, date needed, date required",
    "release_time": "release, release date, released, released at, ready time, ready date, ready at, "
    "earliest start, earliest start time, not before, available from, available at, arrival time | rj, ri, "
    "ready, arrival, arrival date, earliest, available | start no earlier than, earliest start date, "
    "ready from, ready by, available date",
    "max_time": "maximum time, max duration, maximum duration, max processing time, time cap",
    "after": "predecessor, depends on | dependencies, dependency, prerequisite, blocked by, preceded by, "
    "waits for, comes after, after job, predecessor id, precedence",
    "allowed_machines": "allowed machine, allowed crew, eligible machine, eligible crew | allowed, "
    "allowed team, possible machine, possible crew",
    "machine": "crew | machine name, crew name, machine id, crew id, assigned machine, assigned crew | team",
    "family": "setup family | product family, setup group, setup class",
    "status": "| state, progress",
    "priority": "prio | urgency, severity, importance, criticality, priority level, pri",
    "grows_from": "reported, created, growing since | reported on, reported at, date reported, "
    "reported date, created on, created at, date created, created date | opened, logged, raised, "
    "date opened, date logged, date raised, date found, date received",
    "latest_start": "latest start time, latest start date, start by, start no later than",
    "latest_end": "latest end time, latest end date, hard deadline",
    "appointment": "appointment window, time window",
    "max_pause": "maximum pause, longest pause",
    "skip_cost": "cost of skipping, rejection cost",
    "skills": "skill, required skill, skills required, skills needed",
    "remaining": "remaining time, remaining duration, remaining estimate, time remaining, time left",
    "complete": "completed, done",
}
_MACHINE_LABELS = {
    "machine": "crew, machine name, crew name, team, team name, resource, resource name, name, machine id, "
    "crew id, line, station, work center, work centre, worker, vehicle, id",
    "speed": "speed factor, relative speed, efficiency, pace, productivity",
    "available_from": "available, available at, free from, free at, ready, ready at, ready time, not before, "
    "earliest start",
    "hours": "working hours, work hours, opening hours, shift, shift hours, working time",
    "days": "working days, work days, weekdays",
    "closed": "closure, closed on, unavailable, downtime, maintenance, days off, time off, holiday, "
    "vacation, leave, absent",
    "maintenance_time": "maintenance duration",
    "skills": "skill",
    "home": "start location, depot, home base",
}
_ENDS = ("", " job", " task", " family", " product", " type", " site", " location", " setup", " id")
_SETUP_LABELS = {
    "from": ",".join(word + end for word in ("from", "previous", "prev", "origin", "source") for end in _ENDS)
    + ", job from, family from, predecessor, before, von, i",
    "to": ",".join(word + end for word in ("to", "next", "destination", "target") for end in _ENDS)
    + ", job to, family to, successor, after, nach, j",
    "time": "setup time, changeover time, travel time, duration | setup, changeover, travel, drive time",
    "machine": "crew, machine name, crew name",
}
# These are only carried along, unless the option is given.
ROLE_OPTIONS = {
    **dict.fromkeys(["allowed_machines", "machine", "skills"], "machines"),
    **dict.fromkeys(["x", "y", "latitude", "longitude"], "travel_speed"),
    "family": "setups",
    "status": "skip_status",
    "priority": "priorities",
}
RATE_ROLES = ("rate", "coefficient")
LOOSE = 2  # The tier of labels that often mean something else.
_FILLERS = {"estimated", "est", "estimate", "planned", "expected", "nominal", "standard", "initial"}
_FILLERS |= {"job", "task"}
_LINKS = {"until", "till", "to", "in", "of", "needed", "required", "left", "work", "working", "business"}
# Beside a unit, these name the base time: "Days of work", "Effort (h)".
_WORK_WORDS = {*_FILLERS, "time", "needed", "required", "taken", "of", "work", "effort", "labour", "labor"}
# Alone, these count or tag the jobs.
_ORDINALS = re.compile(".|week|day|hour|min|std|stunde|heure|hora|tag|jour|día|woche|semaine|semana")
_FOR_A_MACHINE = re.compile(r"((?:[^:(\[]|[(\[].*?[)\]])+):(?!mm\b|ss\b)(.+)", re.DOTALL)


def plain(label: str) -> str:
    """The label's letters and digits, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", str(label)).casefold()))


class Meaning(NamedTuple):
    """A label's role and unit. For one machine's own column, the role is such as "base_time:Ash"."""

    role: str | None
    tier: int
    rank: int
    unit: Unit


class Schema:
    """The fields of one kind of table. The first names the rows.

    A label that is only a unit, such as "Hours", gives the role `lengths`. `sheets` is a pattern for the
    names that the table's sheet usually has.
    """

    def __init__(
        self, noun: str, fields: Iterable[Field], labels: dict[str, str], lengths: str | None, sheets: str
    ) -> None:
        self.noun, self.sheets, self._lengths = noun, re.compile(sheets), lengths
        self.fields = {field.column: field for field in fields if field.kind is not Kind.OBJECT}
        self.key = next(iter(self.fields))
        self._words = {
            plain(word): (role, tier, rank)
            for role in self.fields
            for tier, words in enumerate(f"{role},{(_COORDINATES | labels).get(role, '')}".split("|"))
            for rank, word in enumerate(words.split(","))
            if word.strip()
        }
        self.meaning = lru_cache(maxsize=4096)(self._meaning)

    def field(self, role: str) -> Field:
        return self.fields[role.partition(":")[0]]

    def role(self, label: str) -> str | None:
        """The role that the label gives its column with no option, whichever machine it is for."""
        role = None if label[:1].isdigit() else self.meaning(label).role
        return None if not role or (self is JOBS and role in ROLE_OPTIONS) else role.partition(":")[0]

    def _meaning(self, label: str) -> Meaning:
        if len(label) > 100 or re.search(r"[;\t|]|,\S", BRACKETS.sub("", label)):
            return Meaning(None, 0, 0, Unit())  # Cells that were not split.
        if parts := _FOR_A_MACHINE.fullmatch(label):
            common = self._meaning(parts[1].strip())
            if common.role and self.fields[common.role].by_machine:
                return common._replace(role=f"{common.role}:{parts[2].strip()}")
        (words, bracketed), unit = words_of(label), unit_in(label)
        for cut in range(len(words), 0, -1):  # The longest start that names a role, if the rest is a unit.
            suffix = " ".join(words[cut:])
            if not parse_unit(suffix).other and (found := self._named(words[:cut], has_unit=bool(suffix))):
                return _unless_vague(*found, parse_unit(f"{suffix} {bracketed}")._replace(odd=unit.odd))
        rest = [word for word in LOOSE_UNITS.sub("", " ".join(words)).split() if word not in _LINKS]
        if (unit.time or unit.per or unit.share > 1) and (found := self._named(rest, has_unit=True)):
            return _unless_vague(found[0], LOOSE, found[2], unit)
        alone = parse_unit(" ".join([*(word for word in words if word not in _WORK_WORDS), bracketed]))
        if alone.time and not (alone.other or alone.per or _ORDINALS.fullmatch(plain(label))):
            return Meaning(self._lengths, LOOSE, -1, alone)
        return Meaning(None, 0, 0, unit)

    def _named(self, words: list[str], *, has_unit: bool) -> tuple[str, int, int] | None:
        """Text has no unit, so "Crew D" and "Job hours" name no column of names."""
        singular = [re.sub(r"(?<=\w{3})s$", "", word) for word in words]
        if not (found := self._words.get("".join(words)) or self._words.get("".join(singular))):
            core = "".join(word for word in singular if word not in _FILLERS)
            found = self._words.get(re.sub("^(alpha|α|p|w|d)[ji]$", r"\1", core))
            found = found and (found[0], max(found[1], 1), found[2])
        return found if found and (not has_unit or self.fields[found[0]].kind.is_number) else None


def _unless_vague(role: str, tier: int, rank: int, unit: Unit) -> Meaning:
    is_vague = (
        (unit.is_money and role in (*RATE_ROLES, "base_time"))
        or (role == "rate" and tier == LOOSE and not (unit.per or unit.share > 1))
        or (role == "complete" and unit.share == 1)
    )
    return Meaning(None if is_vague else role, tier, rank, unit)


def is_named(label: str, name: str) -> bool:
    """Whether the label is the name, with or without a unit."""
    words = words_of(label)[0]
    cuts = (cut for cut in range(1, len(words) + 1) if "".join(words[:cut]) == plain(name))
    return plain(label) == plain(name) or any(not parse_unit(" ".join(words[cut:])).other for cut in cuts)


def _columns(kind: Kind, *roles: str, least: int | None = 0) -> list[Field]:
    """Columns that are no field of an instance, but go into one."""
    return [Field("", role, kind, least=least) for role in roles]


_PLACES = _columns(Kind.NUMBER, "x", "y", "latitude", "longitude", least=None)
_JOB_COLUMNS = [
    *(field for field in JOB_FIELDS if not field.name.startswith(("previous_", "postponed_"))),
    *_columns(Kind.RATE, "coefficient", least=1),
    *_columns(Kind.TEXT, "machine", "family", "status", "priority", "appointment"),
    *_columns(Kind.NUMBER, "complete"),
]
_MACHINE_COLUMNS = [*MACHINE_FIELDS, *_columns(Kind.TEXT, "days")]
_SETUP_COLUMNS = [*_columns(Kind.TEXT, "from", "to", "machine"), *_columns(Kind.DURATION, "time")]
JOBS = Schema("job", _JOB_COLUMNS + _PLACES, _JOB_LABELS, "base_time", "job|task")
MACHINES = Schema("machine", _MACHINE_COLUMNS + _PLACES, _MACHINE_LABELS, None, "machine|crew|team|resource")
SETUPS = Schema("setup", _SETUP_COLUMNS, _SETUP_LABELS, "time", "setup|changeover|travel")
meaning_of = JOBS.meaning
