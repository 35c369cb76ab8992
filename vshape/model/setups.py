"""The time between two jobs on one machine: from a table, or from the distance between their places."""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.rational import Number, checked_number, common_step, exact_string
from vshape.errors import InputError, quoted
from vshape.model.checks import as_list, checked_pair

MAX_SETUP_LABELS = 2000
_EARTH_RADIUS, _FURTHEST_KM = 6_371_000, 20_000  # Within these, floats hold squared metres exactly.
Point: TypeAlias = tuple[int, int, int]


@dataclass(frozen=True, init=False, repr=False)
class Setups:
    """`times[f][g]` comes between a job of family f and one of family g, and `first[g]` before a first job.

    Parameters
    ----------
    times
        A square table, from each row to each column.
    first
        The setup before a machine's first job, by family, unless the machine has a home. It defaults to 0.
    families
        Each job's index in the table. Without them, the table has a row for each job.
    labels
        A name for each row, by which a machine's home is found.
    """

    times: tuple[tuple[mpq, ...], ...]
    first: tuple[mpq, ...]
    families: tuple[int, ...]
    labels: tuple[str, ...] | None

    def __init__(
        self,
        times: Iterable[Iterable[Number]],
        *,
        first: Iterable[Number] | None = None,
        families: Iterable[int] | None = None,
        labels: Iterable[object] | None = None,
    ) -> None:
        rows = as_list(times, "the setups must be a list of rows")
        if not 0 < (size := len(rows)) <= MAX_SETUP_LABELS:
            raise InputError(f"a table of setups has 1 to {MAX_SETUP_LABELS:,} rows, not {size:,}")
        own = range(size) if families is None else as_list(families, "families must be a list of indices")
        for job, family in enumerate(own, 1):
            if not (isinstance(family, numbers.Integral) and 0 <= int(family) < size):
                raise InputError(f"family of job {job}: {quoted(family)} is no index from 0 to {size - 1}")
        names = None if labels is None else tuple(map(str, labels))
        if names is not None and not len(set(names)) == len(names) == size:
            raise InputError(f"the setups need a different label for each of their {size} rows")
        self.__dict__.update(
            times=tuple(_setup_row(row, f"row {number}", size) for number, row in enumerate(rows, 1)),
            first=(mpq(0),) * size if first is None else _setup_row(first, "the first row", size),
            families=tuple(map(int, own)),
            labels=names,
        )

    def between(self, previous: int | None, job: int) -> mpq:
        row = self.first if previous is None else self.times[self.families[previous]]
        return row[self.families[job]]

    def place(self, label: Any, job_names: Sequence[str]) -> int:
        """The row that has this label. In a table by job without labels, the jobs' names serve."""
        labels, indices = (self.labels, range(len(self.times))) if self.labels else (job_names, self.families)
        rows = dict(zip(labels, indices, strict=True))
        if label not in rows:
            raise InputError(f"{quoted(label)} is no label of the setups")
        return rows[label]

    def from_place(self, place: int, job: int) -> mpq:
        return self.times[place][self.families[job]]

    @cached_property
    def values(self) -> set[mpq]:
        return set(self.first).union(*self.times)

    @cached_property
    def grain(self) -> mpq:
        """A number of which all setups are whole multiples."""
        return common_step(self.values)

    def __repr__(self) -> str:
        return f"<Setups among {len(self.times)}>"


def _setup_row(row: Iterable[Number], place: str, size: int) -> tuple[mpq, ...]:
    cells = as_list(row, f"{place} of the setups must be a list of times")
    if len(cells) != size:
        raise InputError(f"{place} of the setups has {len(cells)} times, but the table has {size} rows")
    if all(type(cell) is mpq and cell >= 0 for cell in cells):
        return tuple(cells)
    return tuple(checked_number(cell, f"setup in {place}, column {at}") for at, cell in enumerate(cells, 1))


@dataclass(frozen=True, repr=False)
class Travel:
    """Setups as straight lines, to the metre. It holds no table of pairs.

    A machine without a home has no travel before its first job.

    Parameters
    ----------
    places
        For each job, x and y in km, or latitude and longitude in degrees.
    speed
        In km for each unit of time.
    geographic
        Whether the places are latitudes and longitudes.
    """

    places: Sequence[Any]
    speed: mpq
    geographic: bool = field(default=False, kw_only=True)
    _points: list[Point] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        if not (speed := checked_number(self.speed, "travel speed")):
            raise InputError("travel speed: a speed of 0 would never arrive")
        rows = enumerate(as_list(self.places, "the places must be a list of pairs"), 1)
        places = tuple(checked_pair(row, f"place of job {job}") for job, row in rows)
        points = [self.point(place, f"place of job {job}: ") for job, place in enumerate(places, 1)]
        self.__dict__.update(places=places, speed=speed, _points=points)

    @cached_property
    def pace(self) -> mpq:
        """The time for a metre."""
        return 1 / (1000 * self.speed)

    def point(self, place: Any, where: str = "") -> Point:
        """A place in space, in whole metres."""
        if isinstance(place, str):
            raise InputError(f"{quoted(place)} is a label, but travel needs coordinates")
        limits = (90, 360) if self.geographic else (_FURTHEST_KM, _FURTHEST_KM)
        for number, limit in zip(place, limits, strict=True):
            if abs(number) > limit:
                unit = "degrees" if self.geographic else "km"
                raise InputError(f"{where}{exact_string(number)} is beyond ±{limit:,} {unit}")
        if not self.geographic:
            return _whole(1000 * place[0]), _whole(1000 * place[1]), 0
        with gmpy2.context():  # It rounds correctly, so every platform gets the same metres.
            (up, out), (east, ahead) = (gmpy2.sin_cos(gmpy2.const_pi() * angle / 180) for angle in place)
            x, y, z = (_whole(_EARTH_RADIUS * share) for share in (out * ahead, out * east, up))
        return x, y, z

    @cached_property
    def points(self) -> np.ndarray:
        """Each job's `point`, in floats."""
        return np.array(self._points, float)

    @cached_property
    def families(self) -> tuple[int, ...]:
        """For each job, the first that is in the same place."""
        firsts: dict[Point, int] = {}
        return tuple(firsts.setdefault(point, job) for job, point in enumerate(self._points))

    @property
    def grain(self) -> mpq:
        return self.pace

    def between(self, previous: int | None, job: int) -> mpq:
        return mpq(0) if previous is None else self.from_place(self._points[previous], job)

    def place(self, coordinates: Any, job_names: Sequence[str]) -> Point:
        return self.point(coordinates)

    def from_place(self, place: Point, job: int) -> mpq:
        square = sum((here - there) ** 2 for here, there in zip(place, self._points[job], strict=True))
        return (math.isqrt(4 * square) + 1) // 2 * self.pace

    def __repr__(self) -> str:
        return f"<Travel among {len(self.places)}>"


def _whole(number: Any) -> int:
    return int((2 * number + 1) // 2)
