"""A schedule as the rows of a written plan: each job's own cells, and where and when it runs."""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from gmpy2 import mpfr, mpq

from vshape.arithmetic.rational import decimal_string, exact_string
from vshape.errors import import_pandas
from vshape.files.cells.labels import ROLE_OPTIONS, meaning_of, plain
from vshape.files.output.instance_tables import Column, job_columns, shop_options
from vshape.files.output.setup_tables import place_of, with_common_labels
from vshape.files.plans.columns import CLASH, COMPUTED, TIMES, AsWritten
from vshape.files.plans.metadata import VERSION, metadata_cells
from vshape.instance import Instance
from vshape.model.timeline import SHOWN, Placement, rounded

_FIRST = ("position", "job", "rate", "base_time", "weight", *TIMES)


def span(later: mpq | mpfr, earlier: mpq | mpfr) -> mpfr:
    """The difference of two rounded times. Within their rounding it is 0."""
    difference = SHOWN.sub(rounded(later), rounded(earlier))
    return difference if SHOWN.mul(SHOWN.abs(difference), 10**40) > later else mpfr(0)


def _metadata(instance: Instance) -> dict[str, Any]:
    """All that a plan keeps besides its rows."""
    aim, origin = instance.objective, instance.origin
    carried = {label: _carried_label(instance, label) for label in origin.extras}
    name = aim.name if aim.is_built_in else f"your own {aim.name}"
    kept = {
        **origin.options,
        "objective": name,
        "by_default": name == "total" and not (instance.has_due_dates or origin.options.get("objective")),
        "hidden": sorted(carried.get(label, label) for label in origin.hidden - {*COMPUTED}),
        "labels": {role: label for role, label in origin.columns.items() if label != role},
    }
    head = {"version": VERSION, "start": exact_string(instance.start_time), "carried": [*carried.values()]}
    return head | {key: value for key, value in kept.items() if value} | shop_options(instance)


class PlanTable:
    """The `columns` have their cells by job. Inputs are exact, and computed times have so many `digits`.

    The rows are in order of start, with the jobs left out last. Each makes sense without the others.
    """

    def __init__(self, schedule: Any, digits: int) -> None:
        self._schedule, self._shown = schedule, partial(decimal_string, digits=digits)
        instance = self._instance = with_common_labels(schedule.instance)
        self.metadata = _metadata(instance)
        self._placed = {each.job: each for each in schedule.placements(exact=False)}
        self.jobs = [*self._placed, *schedule.left_out]
        columns = job_columns(instance) | dict(self._times()) | dict(self._decisions())
        first = {column.label: column for column in columns}
        self.extras = {
            Column(_carried_label(instance, label), True, is_hidden=label in instance.origin.hidden): cells
            for label, cells in instance.origin.extras.items()
            if plain(label) not in map(plain, instance.columns)
        }
        self.columns = {first[label]: columns[first[label]] for label in _FIRST} | columns | self.extras
        self.columns[Column("as_written", True, is_hidden=True)] = self._as_written()

    def add_metadata(self) -> None:
        usual, last = metadata_cells(self.metadata, len(self.jobs))
        cells = self.columns[Column("made_with", True, is_hidden=True)] = [usual] * len(self.jobs)
        cells[self.jobs[-1]] = last

    def rows(self) -> Iterator[list[str]]:
        columns = list(self.columns.values())
        return ([cells[job] for cells in columns] for job in self.jobs)

    def _each(self, cell: Any, empty: str = "") -> list[str]:
        """`cell` of each job's placement."""
        return [cell(self._placed[job]) if job in self._placed else empty for job in range(len(self.jobs))]

    def _times(self) -> Iterator[tuple[Column, Sequence[str]]]:
        instance, each, shown, dues = self._instance, self._each, self._shown, self._instance.due_dates

        def idle(placed: Placement) -> str:
            return shown(span(placed.start, SHOWN.add(placed.free, placed.setup + (placed.maintenance or 0))))

        def lateness(placed: Placement) -> str:
            return "" if dues[placed.job] is None else shown(span(placed.completion, dues[placed.job]))

        positions = {job: str(position) for position, job in enumerate(self._placed, 1)}
        yield Column("position"), each(lambda p: positions[p.job])
        yield Column("start_time"), each(lambda p: shown(p.start))
        yield Column("processing_time"), each(lambda p: shown(p.processing))
        yield Column("completion_time"), each(lambda p: shown(p.completion))
        if any(instance.release_times) or instance.has_precedences:
            yield Column("idle_time"), each(idle)
        if instance.has_due_dates:
            yield Column("lateness"), each(lateness)
        if instance.has_machines or instance.setups:
            yield Column("setup_time"), each(lambda p: shown(p.setup))
        if epoch := instance.origin.epoch:
            yield Column("starts_at", shows="moment"), each(lambda p: epoch.text(p.start) or "")
            yield Column("ends_at", shows="moment"), each(lambda p: epoch.text(p.completion) or "")
            yield Column("time_zero", True), [epoch.text(mpq(0), exact=True) or ""] * len(dues)
        if unit := instance.origin.unit:
            yield Column("time_unit", True), [unit] * len(dues)

    def _decisions(self) -> Iterator[tuple[Column, Sequence[str]]]:
        instance, each = self._instance, self._each
        if instance.has_machines:
            yield Column("machine", True), each(lambda p: instance.machines[p.machine].name)
        if instance.has_maintenance:
            yield Column("maintained", True), each(lambda p: "" if p.maintenance is None else "yes")
        if instance.has_optional_jobs:
            yield Column("left_out", True), each(lambda _: "", "yes")
        if self._schedule.overrun:
            broken: dict[int, list[str]] = {}
            for limit in self._schedule.broken_limits:
                broken.setdefault(limit.job, []).append(f"BROKEN: {limit.limit}")
            yield Column("broken_limit", True), each(lambda p: "; ".join(broken.get(p.job, ())))

    def _as_written(self) -> list[str]:
        instance, place, origin = self._instance, place_of(self._instance), self._instance.origin
        before = {later: earlier for own in self._schedule.plan for earlier, later in pairwise(own)}
        times = [self.columns[Column(label)] for label in TIMES]
        carried = {role: origin.extras.get(origin.columns.get(role, "")) for role in ("priority", "status")}

        def cell(job: int) -> str:
            own: dict[str, Any] = {role: cells[job] for role, cells in carried.items() if cells}
            if job in before:
                own |= {"before": instance.names[before[job]], "came_from": place(before[job])}
            if instance.remaining[job] is not None:
                own["remaining"] = exact_string(instance.remaining[job])
            return json.dumps(AsWritten(instance.names[job], *(cells[job] for cells in times), **own))

        return list(map(cell, range(len(instance))))


def _carried_label(instance: Instance, label: str) -> str:
    """The label of a user's other column. It must not be mistaken for one that was used."""
    stated = {"machines": instance.has_machines, "setups": any(instance.setups_on)}
    harmless = {None, "job", *(role for role, option in ROLE_OPTIONS.items() if not stated.get(option))}
    is_harmless = meaning_of(label).role in harmless and plain(label) not in map(plain, ("job", *COMPUTED))
    return label if is_harmless else CLASH + label


def as_frame(schedule: Any) -> Any:
    """The written plan as a pandas data frame, with floats for its numbers."""
    table = PlanTable(schedule, 17)
    table.add_metadata()
    frame = import_pandas().DataFrame(table.rows(), columns=[column.label for column in table.columns])
    for label in (column.label for column in table.columns if not (column.is_text or column.shows)):
        frame[label] = [float(mpfr(mpq(text) if "/" in text else text or "nan", 53)) for text in frame[label]]
    return frame.astype({"position": "Int64" if schedule.left_out else int})
