"""An experiment's scored runs, with their summaries and as a table."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any

from experiments.batch import statistics
from experiments.batch.scores import COLUMNS, ScoredRun
from experiments.batch.statistics import Comparison, Summary
from experiments.batch.tables import markdown, summary_tables
from vshape.errors import import_pandas, printable
from vshape.files.cells.escaping import escape

_IF_USED = ("overrun", "notices")


@dataclass(frozen=True, repr=False)
class Report:
    """The scored `runs` of the configurations `names`, and how many planned runs are still `missing`."""

    names: tuple[str, ...]
    runs: tuple[ScoredRun, ...]
    missing: int
    objective: str = "total"
    processors: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Report of {len(self.runs)} runs>"

    def _repr_markdown_(self) -> str:
        return markdown(summary_tables(self))

    @property
    def failed(self) -> tuple[ScoredRun, ...]:
        return tuple(run for run in self.runs if run.error is not None)

    @cached_property
    def overall(self) -> dict[str, Summary]:
        """A summary for each configuration."""
        return _summaries(sorted(self.runs, key=lambda run: self.names.index(run.heuristic)), "heuristic")

    @cached_property
    def by_group(self) -> dict[tuple[str, int, str], Summary]:
        """A summary for each family, number of jobs and configuration."""
        return _summaries(self.runs, "family", "jobs", "heuristic")

    def by_size(self, family: str | None = None) -> dict[tuple[int, str], Summary]:
        """Summarise the runs by size.

        Parameters
        ----------
        family
            The one family to take. By default all are taken together.

        Returns
        -------
        dict
            A summary for each number of jobs and configuration.
        """
        return _summaries((run for run in self.runs if family in (None, run.family)), "jobs", "heuristic")

    @cached_property
    def notices(self) -> dict[str, list[str]]:
        """What the runs had to say, each with the configurations that said it."""
        said = defaultdict[str, dict[str, None]](dict)
        for run in self.runs:
            for notice in run.notices:
                said[notice][run.heuristic] = None
        return {notice: list(names) for notice, names in said.items()}

    def to_frame(self) -> Any:
        """Give the runs as a table.

        Returns
        -------
        pandas.DataFrame
            The rows and columns of runs.csv, with floats for the objective and the overrun.
        """
        header, rows = _table(self.runs)
        frame = import_pandas().DataFrame(rows, columns=header)
        return frame.astype({name: float for name in ("objective", "overrun") if name in header})

    @cached_property
    def friedman_p_value(self) -> float | None:
        return statistics.friedman(statistics.typical_gaps(self.runs))

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return statistics.comparisons(statistics.typical_gaps(self.runs))


def _summaries(runs: Iterable[ScoredRun], *by: str) -> dict[Any, Summary]:
    groups = defaultdict(list)
    for run in runs:
        groups[attrgetter(*by)(run)].append(run)
    return {group: statistics.summarise(own) for group, own in groups.items()}


def runs_csv(runs: Sequence[ScoredRun]) -> str:
    header, rows = _table(runs)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in (header, *rows))
    return text.getvalue()


def _table(runs: Sequence[ScoredRun]) -> tuple[list[str], list[list[Any]]]:
    unused = ["counts", *(name for name in _IF_USED if not any(getattr(run, name) for run in runs))]
    columns = [name for name in COLUMNS if name not in unused]
    counted = sorted({name for run in runs for name in run.counts})
    rows = [
        [" ".join(run.notices) if name == "notices" else getattr(run, name) for name in columns]
        + [run.counts.get(name, None if run.error else 0) for name in counted]
        for run in runs
    ]
    return [*columns, *(f"count_{name}" for name in counted)], rows


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value if re.fullmatch(r"-[\d.]+(e[+-]\d+)?", value) else escape(printable(value))
    if isinstance(value, float):
        return f"{value:.6g}"
    return "" if value is None else str(value)
