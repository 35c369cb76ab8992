"""The Pareto front of an objective against the makespan: exact if in reach, and otherwise searched."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from experiments.records import FORMAT_VERSION, by_name
from heuristics.driver.stopping import TimeLimit, require_count
from heuristics.pareto_search import search_front
from vshape import InputError, Objective, Schedule, as_instance, decimal_string
from vshape.compiled.clock import working_time
from vshape.exact import exact_front
from vshape.files.output.rows import Column
from vshape.files.output.writing import Sheet, write_sheet
from vshape.problems import problem_of

_EXACT_UP_TO, _EXACT_SHOP_UP_TO = 20, 12  # Jobs.
_SECONDS, _SEARCH_SECONDS = 60.0, 5.0


@dataclass(frozen=True, repr=False)
class Front:
    """One schedule for each point, by rising makespan.

    `stopped_by` is "proof", "time_limit" or "interrupt".
    """

    schedules: tuple[Schedule, ...]
    stopped_by: str
    seconds: float

    @property
    def complete(self) -> bool:
        """Whether these are proven to be all the points, and each to be beaten by no schedule."""
        return self.stopped_by == "proof"

    def __iter__(self) -> Iterator[Schedule]:
        return iter(self.schedules)

    def __len__(self) -> int:
        return len(self.schedules)

    def __repr__(self) -> str:
        return f"<Front of {len(self)} points, {'complete' if self.complete else 'approximate'}>"

    def records(self) -> list[dict[str, Any]]:
        """Give the points as data for JSON.

        Returns
        -------
        list of dict
            Each point's jobs by name, and its objective and makespan as text.
        """
        return [by_name(each) | _values(each) for each in self]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a row for each point, with its jobs by start, and then their machines.

        Parameters
        ----------
        path
            A .csv, .json or .xlsx file.
        """
        instance, suffix = self.schedules[0].instance, Path(path).suffix.lower()
        head = {"format_version": FORMAT_VERSION, "objective_name": instance.objective.name}
        rows: list[dict[str, Any]] = self.records()
        if suffix != ".json":
            marks, digits = {"complete": str(self.complete)}, 15 if suffix == ".xlsx" else 30
            rows = [_values(each, digits) | marks | _cells(each) for each in self]
        columns = [Column(key, key not in ("point", "objective", "makespan")) for key in ("point", *rows[0])]
        cells = ([str(point), *row.values()] for point, row in enumerate(rows, 1))
        write_sheet(Sheet(columns, cells, head | {"complete": self.complete}, "front"), path)


def _values(schedule: Schedule, digits: int = 30) -> dict[str, str]:
    return {name: decimal_string(getattr(schedule, name), digits) for name in ("objective", "makespan")}


def _cells(schedule: Schedule) -> dict[str, str]:
    """The columns job_1, job_2, … and their like. Jobs that are left out leave the last ones empty."""
    instance, placed = schedule.instance, list(schedule.placements(exact=False))
    lists = {"job": list(schedule.names)}
    if instance.has_machines:
        lists["machine"] = [instance.machines[each.machine].name for each in placed]
    if instance.has_maintenance:
        lists["maintained"] = [str(each.job in schedule.maintained) for each in placed]
    blanks = [""] * len(schedule.left_out)
    return {f"{kind}_{at}": cell for kind, own in lists.items() for at, cell in enumerate(own + blanks, 1)}


def pareto_front(
    instance: Any,
    *,
    objective: str | Objective | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[], object] | None = None,
) -> Front:
    """Find the schedules that no other beats on both the objective and the makespan.

    Up to 20 jobs, or 12 in a shop or under another law, the exact programme gets four fifths of the time
    limit, which is 60 s by default. If that is not enough, Pareto local search gets the rest, or 5 s by
    default. Ctrl-C returns what there is.

    Parameters
    ----------
    instance
        An `Instance`, or anything that `as_instance` takes.
    objective
        What to set against the makespan. By default, the instance's objective.
    time_limit
        In seconds, for both methods together.
    seed
        Seeds the local search.
    progress
        Called now and then, without arguments.

    Returns
    -------
    Front
        A schedule for each point, and whether they are proven to be all.
    """
    instance, began = as_instance(instance).with_objective(objective), working_time()
    seconds = TimeLimit(_SECONDS if time_limit is None else time_limit).seconds
    require_count("the seed", seed)
    if instance.objective.total_share == 0:
        raise InputError("the front sets an objective against the makespan, so choose another objective")
    report = (lambda *_: progress()) if progress else None
    is_interrupted = True
    with suppress(KeyboardInterrupt):
        ends_alike = instance.commute and not instance.has_release_times and problem_of(instance).linear
        if ends_alike and (order := instance.objective.sorted_optimum(instance)) is not None:
            return Front((Schedule(instance, order),), "proof", working_time() - began)
        if len(instance) <= (_EXACT_UP_TO if instance.is_affine else _EXACT_SHOP_UP_TO) and (
            found := exact_front(instance, time_limit=0.8 * seconds, progress=report)
        ):
            return Front(tuple(found), "proof", working_time() - began)
        is_interrupted = False
    left = min(max(seconds - (working_time() - began), 0), _SEARCH_SECONDS if time_limit is None else seconds)
    found, is_cut = search_front(
        instance, time_limit=0 if is_interrupted else left, seed=seed, progress=report
    )
    return Front(
        tuple(found), "interrupt" if is_interrupted or is_cut else "time_limit", working_time() - began
    )
