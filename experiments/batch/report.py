"""An experiment's findings, rebuilt from its folder."""

import os
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec

from experiments import plots
from experiments.batch import statistics
from experiments.batch.folder import Folder
from experiments.batch.scoring import ScoredRun, scored_runs, write_rows
from experiments.batch.statistics import Comparison, Summary
from experiments.batch.tables import latex, markdown, summary_tables
from experiments.plots.figures import save


@dataclass(frozen=True, repr=False)
class Report:
    """The scored `runs` of the configurations `names`, and how many planned runs are still `missing`."""

    names: tuple[str, ...]
    runs: tuple[ScoredRun, ...]
    missing: int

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


def report(out: str | os.PathLike[str]) -> Report:
    """Score the runs in a folder, and write runs.csv, the summaries and, with matplotlib, the plots."""
    folder = Folder(out)
    manifest, runs = folder.manifest(), scored_runs(folder)
    names = tuple(manifest["settings"]["heuristics"])
    planned = len(manifest["instances"]) * len(names) * manifest["settings"]["repeats"]
    findings = Report(names, tuple(runs), planned - len(runs))
    write_rows(folder, runs)
    tables = summary_tables(findings)
    folder.write_text("summary.md", markdown(tables))
    folder.write_text("summary.tex", latex(tables))
    if runs and find_spec("matplotlib"):
        pictures = {
            "hit-rates": plots.plot_hit_rates,
            "time-to-optimum": plots.plot_time_to_optimum,
            "gaps": plots.plot_gaps,
        }
        for name, plot in pictures.items():
            save(plot(findings).figure, folder.path / f"{name}.png")
    return findings
