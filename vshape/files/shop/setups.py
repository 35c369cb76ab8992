"""The setups of an instance: from a table by jobs or by families, or from the jobs' places."""

from collections.abc import Collection, Sequence
from itertools import repeat
from operator import not_

from gmpy2 import mpq

from vshape.arithmetic.rational import checked_number
from vshape.errors import InputError, quoted
from vshape.files.cells.labels import plain
from vshape.files.cells.timescale import ASK_FOR_UNIT, Timescale
from vshape.files.cells.units import SECONDS
from vshape.files.shop.setup_table import ANY, SetupTable, Times
from vshape.files.tables.table import Table, placed
from vshape.files.tables.values import coordinates_of
from vshape.model.setups import Setups, Travel

_START = {"start", "initial", "first", "begin", "depot", "idle"}


class JobSetups:
    """A table of setups applied to some jobs. If they are `partial`, it may name other jobs too."""

    def __init__(self, source: SetupTable, jobs: Table, homes: Collection[str], *, is_partial: bool) -> None:
        self._source, self._homes = source, [label for label in source.labels if label in homes]
        self._own, is_by_name = _labels_of(source, jobs)
        self._used = dict.fromkeys(self._own)
        spare = [label for label in source.labels if label not in self._used and label not in homes]
        starts = [label for label in spare if plain(label) in _START]
        self._start = min(starts, key=lambda label: plain(label) != "start", default=None)
        order = [*self._used, *source.labels] if is_by_name else [*source.labels, *self._used]
        self._labels = [label for label in dict.fromkeys(order) if label != self._start]
        for label in (label for label in spare if label != self._start):
            if label not in source.afters:
                unused = f"the setups from {quoted(label)}, in {source.where(label)}{source.table.of_source}"
                jobs.report.unused.append(f"{unused} (label them 'start', or make that a machine's home)")
            elif is_by_name and not is_partial:
                raise InputError(f"{source.where(label)}: there is no job {quoted(label)}")

    def by_machine(self, times: dict[str | None, Times], machines: Sequence[str]) -> dict[str | None, Setups]:
        """The setups of each machine that has its own, and under None those of the others."""
        common, found = times[None], dict[str | None, Setups]()
        for name in filter(times.__contains__, machines):
            own = {before: common.get(before, {}) | row for before, row in times[name].items()}
            with placed(f"for machine {quoted(name)}"):
                found[name] = self._setups(common | own)
        if found and len(found) == len(machines):
            return found
        with placed(f"for machine {quoted(min(set(machines) - found.keys()))}" if found else ""):
            return {None: self._setups(common), **found}

    def _setups(self, times: Times) -> Setups:
        needed = [*dict.fromkeys([*self._used, *self._homes])]
        start = [*filter(times.get, [self._start or ""])]
        stated = {before: self._row(times, before) for before in self._labels + start}
        for before in needed + start:
            if not self._used.keys() <= stated[before].keys():
                after = next(label for label in self._used if label not in stated[before])
                missing = f"the setup from {quoted(before)} to {quoted(after)} is missing; write 0 for none"
                raise InputError(f"{self._source.where(before, after)}: {missing}")
        # Spare labels are kept if they are whole, for the jobs that are added to a written plan.
        is_whole = all(row.keys() >= {*self._labels} for row in stated.values())
        index = {label: position for position, label in enumerate(self._labels if is_whole else needed)}
        rows = [list(map(stated[before].get, index, repeat(mpq(0)))) for before in (*index, *start)]
        first = rows.pop() if start else None
        return Setups(rows, first=first, families=map(index.__getitem__, self._own), labels=index)

    def _row(self, times: Times, before: str) -> dict[str, mpq]:
        """The setups from one label. A table seldom says that it takes nothing to stay."""
        given = times.get(before, {})
        general = {} if before == self._start or ANY in given else times.get(ANY, {})
        row = general | {before: mpq(0)} | given
        return dict.fromkeys(self._labels, row[ANY]) | row if ANY in row else row


def _labels_of(source: SetupTable, jobs: Table) -> tuple[list[str], bool]:
    """Each job's label in the table, and whether those are the jobs' names."""
    names = jobs.texts_of("job") or [str(job) for job in range(1, len(jobs.rows) + 1)]
    families = jobs.texts_of("family")
    by_name, by_family = (sum(bool(source.known.find(text)) for text in each) for each in (names, families))
    if not (by_name or families):
        way = "and no column holds their families; name it with --column family=LABEL"
        raise InputError(f"the labels, such as {quoted(source.afters[0])}, are no jobs' names, {way}")
    texts = names if by_name > by_family else families
    is_open = ANY in source.befores and ANY in source.afters
    own = [source.known.find(text) or text * is_open for text in texts]
    if "" in own:
        job = own.index("")
        family = "" if texts is names else f"the family {quoted(texts[job])}, of "
        raise InputError(f"there are no setups for {family}the job {quoted(names[job])}")
    return own, texts is names


def travel_of(jobs: Table, scale: Timescale) -> Travel:
    """Straight lines between the jobs' places, at the --travel-speed."""
    speed = checked_number(jobs.options.travel_speed, "--travel-speed")
    if not (unit := scale.unit or ("h" if jobs.header.written else None)):  # A program's plan may have none.
        raise InputError(f"--travel-speed is in km/h, {ASK_FOR_UNIT}")
    if not (found := coordinates_of(jobs, scale)):
        raise InputError("--travel-speed needs the columns 'x' and 'y' in km, or 'latitude' and 'longitude'")
    places, geographic = found
    jobs.refuse(jobs.columns("latitude" if geographic else "x")[0], map(not_, places), "the cell is empty")
    return Travel(places, speed * SECONDS[unit] / SECONDS["h"], geographic=geographic)
