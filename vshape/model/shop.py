"""Machines as users state them."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.model.calendar import Stretch
from vshape.model.checks import as_list, checked_value
from vshape.model.fields import MACHINE_FIELDS
from vshape.model.setups import Setups, Travel

MAX_MACHINES = 1000


@dataclass(frozen=True)
class Machine:
    """A machine or crew, which does one job at a time.

    Parameters
    ----------
    name
        Its name, which no other machine of the shop may have.
    speed
        What a job's time is divided by.
    available_from
        When it is first free, if that is after the start time.
    hours
        Its open stretches of each period, in place of the calendar's.
    closed
        Its closures, on top of the calendar's.
    maintenance_time
        The working time that it takes to set its wear to 0. Without one, it is never maintained.
    skills
        It can do a job only if it has all of the job's.
    home
        Where it begins: a label of the setups, or coordinates for `Travel`.
    location
        Where it is now, if that is not at home.
    setups
        Its own, in place of the shop's.
    """

    name: str
    speed: mpq = 1
    available_from: mpq = 0
    hours: Sequence[Stretch] | None = None
    closed: Sequence[Stretch] = ()
    maintenance_time: mpq | None = None
    skills: Sequence[str] = ()
    home: Any = None
    location: Any = None
    setups: Setups | Travel | None = None

    def __post_init__(self) -> None:
        name, own = self.name, f"of machine {quoted(self.name)}"
        if not (isinstance(name, str | numbers.Number) and str(name).strip()):
            raise InputError(f"{quoted(name)} cannot name a machine; for a speed, write Machine(name, speed)")
        for row in MACHINE_FIELDS:
            self.__dict__[row.name] = checked_value(row, vars(self).get(row.name), f"{row.name} {own}")
        if not self.speed:
            raise InputError(f"speed {own}: a speed of 0 would never finish a job")

    @property
    def begins_at(self) -> Any:
        return self.home if self.location is None else self.location


def checked_machines(given: Any) -> tuple[Machine, ...]:
    """A shop's machines, from a count, names or machines."""
    is_count = isinstance(given, numbers.Integral)
    if not is_count:
        given = as_list(given, "machines must be a count, or a list of names or of Machines")
    count = int(given) if is_count else len(given)
    if not 1 <= count <= MAX_MACHINES:
        raise InputError(f"a shop has 1 to {MAX_MACHINES:,} machines, not {count:,}")
    listed: Any = range(1, count + 1) if is_count else given
    machines = tuple(each if isinstance(each, Machine) else Machine(each) for each in listed)
    names = [machine.name for machine in machines]
    if len(set(names)) < count:
        raise InputError(f"two machines are both named {quoted(max(names, key=names.count))}")
    return machines
