"""An experiment's tables and pictures, rebuilt from its folder."""

import os
from collections.abc import Iterable
from importlib.util import find_spec

from experiments.batch.folder import Folder
from experiments.batch.results import Report
from experiments.batch.scores import scored_runs, write_rows
from experiments.batch.tables import latex, markdown, summary_tables
from experiments.plots.comparisons import pictures
from experiments.plots.figures import FORMATS, save
from vshape.errors import InputError, quoted


def report(out: str | os.PathLike[str], *, plot_formats: Iterable[str] = ("png",)) -> Report:
    """Score the runs in a folder, and write runs.csv, the summaries and, with matplotlib, the plots."""
    folder, plot_formats = Folder(out), checked_formats(plot_formats)
    manifest, runs = folder.manifest(), scored_runs(folder)
    names = tuple(manifest["settings"]["heuristics"])
    planned = len(manifest["instances"]) * len(names) * manifest["settings"]["repeats"]
    findings = Report(
        names,
        tuple(runs),
        planned - len(runs),
        manifest["settings"].get("objective", "total"),
        tuple(manifest.get("processors", ())),
    )
    write_rows(folder, runs)
    tables = summary_tables(findings)
    folder.write_text("summary.md", markdown(tables))
    folder.write_text("summary.tex", latex(tables))
    for name, figure in pictures(findings) if plot_formats and find_spec("matplotlib") else ():
        for suffix in plot_formats:
            if figure is None:
                (folder.path / f"{name}.{suffix}").unlink(missing_ok=True)
            else:
                save(figure, folder.path / f"{name}.{suffix}")
    return findings


def checked_formats(formats: Iterable[str]) -> list[str]:
    formats = [formats] if isinstance(formats, str) else list(formats)
    if unknown := [suffix for suffix in formats if f".{suffix}" not in FORMATS]:
        raise InputError(f"a plot format is png, pdf or svg, not {quoted(unknown[0])}")
    return formats
