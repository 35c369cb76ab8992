"""An experiment's findings."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from experiments.batch import statistics
from experiments.batch.scores import ScoredRun
from experiments.batch.statistics import Comparison, Summary
from experiments.batch.tables import markdown, summary_tables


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
        groups = {name: [run for run in self.runs if run.heuristic == name] for name in self.names}
        return {name: statistics.summarise(runs) for name, runs in groups.items() if runs}

    @cached_property
    def by_group(self) -> dict[tuple[str, int, str], Summary]:
        """A summary for each family, number of jobs and configuration."""
        groups = defaultdict(list)
        for run in self.runs:
            groups[run.family, run.jobs, run.heuristic].append(run)
        return {group: statistics.summarise(runs) for group, runs in groups.items()}

    @cached_property
    def friedman_p_value(self) -> float | None:
        return statistics.friedman(statistics.typical_gaps(self.runs))

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return statistics.comparisons(statistics.typical_gaps(self.runs))
