"""What a job, a machine and a shop can have: one row for each.

Checking, copying, reading and writing an instance all follow these rows. So does `Jobs.features`, and with
it every shortcut: a row that is not `affine` turns off each sort, bound and solver that does not list it.
"""

from enum import Enum, auto
from typing import Any, NamedTuple

from gmpy2 import mpq


class Kind(Enum):
    """What a value is, and so how it is checked, read and written."""

    NUMBER = auto()
    RATE = auto()  # Time per time.
    DURATION = auto()
    MOMENT = auto()  # Counted from time zero.
    TEXT = auto()
    LABELS = auto()  # Any number of texts.
    JOBS = auto()  # Any number of jobs: given by name or index, and held by index.
    MACHINES = auto()  # Any number of machines, likewise.
    STRETCHES = auto()  # Pairs of moments.
    PLACE = auto()  # A label of the setups, or the coordinates for `Travel`.
    OBJECT = auto()  # Of a class of its own, and no cell of a table.

    @property
    def is_number(self) -> bool:
        return self in (Kind.NUMBER, Kind.RATE, Kind.DURATION, Kind.MOMENT)


class Field(NamedTuple):
    """One thing that a job, a machine or the shop can have."""

    name: str  # The keyword and attribute. For a job's field, it holds a value for each job.
    column: str  # Its label in a table, or its option.
    kind: Kind
    default: Any = None
    least: int | None = 0  # For a number.
    affine: bool = False  # Whether any value leaves one machine on which a job takes base + rate · start.
    feature: str = ""  # The feature that another value than the default gives, if not the field's name.
    by_machine: bool = False  # Whether a job's value may differ by machine.
    required: bool = False  # Whether a list that is given must have no gaps.

    @property
    def words(self) -> str:
        return self.column.replace("_", " ")


_0, _1 = mpq(0), mpq(1)

JOB_FIELDS = [
    Field("names", "job", Kind.TEXT, affine=True, required=True),
    Field("rates", "rate", Kind.RATE, _0, affine=True, by_machine=True, required=True),
    Field("base_times", "base_time", Kind.DURATION, _1, affine=True, by_machine=True, required=True),
    Field("weights", "weight", Kind.NUMBER, _1, affine=True, required=True),
    Field("release_times", "release_time", Kind.MOMENT, _0, affine=True),
    Field("due_dates", "due_date", Kind.MOMENT, least=None, affine=True),
    Field("grows_from", "grows_from", Kind.MOMENT, least=None, feature="growth_from"),
    Field("max_times", "max_time", Kind.DURATION),
    Field("allowed_machines", "allowed_machines", Kind.MACHINES, (), affine=True),
    Field("skills", "skills", Kind.LABELS, (), affine=True),
    Field("after", "after", Kind.JOBS, ()),
    Field("latest_starts", "latest_start", Kind.MOMENT, least=None),
    Field("latest_ends", "latest_end", Kind.MOMENT, least=None),
    Field("max_pauses", "max_pause", Kind.DURATION),
    Field("skip_costs", "skip_cost", Kind.NUMBER),
    Field("wear", "wear", Kind.NUMBER, _0, least=None, affine=True, by_machine=True),  # Only a law reads it.
    Field("remaining", "remaining", Kind.DURATION),
    # The previous plan counts only through the change cost.
    Field("previous_machines", "previous_machine", Kind.TEXT, affine=True),
    Field("previous_starts", "previous_start", Kind.MOMENT, least=None, affine=True),
    Field("postponed_from", "postponed_from", Kind.MOMENT, least=None, affine=True),
]

MACHINE_FIELDS = [
    Field("name", "machine", Kind.TEXT, affine=True, required=True),
    Field("speed", "speed", Kind.NUMBER, _1, feature="machines"),
    Field("available_from", "available_from", Kind.MOMENT, _0, least=None, feature="machines"),
    Field("hours", "hours", Kind.STRETCHES, feature="calendar"),
    Field("closed", "closed", Kind.STRETCHES, (), feature="calendar"),
    Field("maintenance_time", "maintenance_time", Kind.DURATION, feature="maintenance"),
    Field("skills", "skills", Kind.LABELS, (), affine=True),
    Field("home", "home", Kind.PLACE, feature="homes"),
    Field("location", "location", Kind.PLACE, feature="homes"),
    Field("setups", "setups", Kind.OBJECT, feature="machine_setups"),
]

SHOP_FIELDS = [
    Field("start_time", "start_time", Kind.MOMENT, _0, affine=True),
    Field("growth_from", "growth_from", Kind.TEXT, "zero"),
    Field("duration", "duration", Kind.OBJECT, "linear"),
    Field("columns", "columns", Kind.OBJECT, {}, affine=True),
    Field("machines", "machines", Kind.OBJECT),
    Field("by_machine", "by_machine", Kind.OBJECT, {}),
    Field("setups", "setups", Kind.OBJECT),
    Field("calendar", "calendar", Kind.OBJECT),
    Field("kept", "kept", Kind.OBJECT, ()),
    Field("setup_cost", "setup_cost", Kind.NUMBER, _0),
    Field("change_cost", "change_cost", Kind.NUMBER, _0),
]
