"""An experiment's tables and figures, rebuilt from its folder."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from importlib.util import find_spec
from typing import Any, TypeAlias

from experiments.batch.folder import Folder, write_text
from experiments.batch.results import Report, runs_csv
from experiments.batch.scores import scored_runs, slots_of
from experiments.batch.tables import latex, markdown, summary_tables
from experiments.plots.figures import FORMATS, save
from experiments.plots.report_figures import column_figure, figures_of
from vshape.errors import InputError, quoted

Tracker: TypeAlias = Callable[..., Iterable[Any]]
"""Wraps an iterable to show progress. It is called as tqdm is, with `total` and `desc`."""


def report(
    out: str | os.PathLike[str], *, plot_formats: Iterable[str] = ("png",), progress: bool | Tracker = False
) -> Report:
    """Score the runs in a folder, and write runs.csv, the summaries and, with matplotlib, the figures.

    Parameters
    ----------
    out
        An experiment's folder.
    plot_formats
        Any of "png", "pdf" and "svg". With none, no figures are drawn.
    progress
        Whether to show a bar while drawing, as for `run_experiment`.

    Returns
    -------
    Report
        All the runs in the folder, scored.
    """
    folder, plot_formats = Folder(out), checked_formats(plot_formats)
    manifest, runs = folder.manifest(), scored_runs(folder)
    found = Report(
        tuple(manifest["settings"]["heuristics"]),
        tuple(runs),
        len(manifest["instances"]) * len(slots_of(manifest)) - len(runs),
        manifest["settings"]["objective"],
        tuple(manifest.get("processors", ())),
    )
    tables = summary_tables(found)
    texts = {"runs.csv": runs_csv(runs), "summary.md": markdown(tables), "summary.tex": latex(tables)}
    for name, text in texts.items():
        folder.publish(name, partial(write_text, text))
    if plot_formats and find_spec("matplotlib"):
        figures = figures_of(found)
        for name, plot in tracker(progress)(figures.items(), total=len(figures), desc="figures"):
            _draw(folder, [f"{name}.{suffix}" for suffix in plot_formats], plot, len(found.names))
    return found


def _draw(folder: Folder, names: list[str], plot: Callable[..., Any], configurations: int) -> None:
    with column_figure(configurations) as ax:
        has_content = plot(ax).axison
        for name in names:
            if has_content:
                (folder.path / name).parent.mkdir(exist_ok=True)
                folder.publish(name, partial(save, ax.figure))
            else:
                (folder.path / name).unlink(missing_ok=True)


def checked_formats(formats: Iterable[str]) -> list[str]:
    formats = [formats] if isinstance(formats, str) else list(formats)
    if unknown := [suffix for suffix in formats if f".{suffix}" not in FORMATS]:
        raise InputError(f"a plot format is png, pdf or svg, not {quoted(unknown[0])}")
    return formats


def tracker(progress: bool | Tracker) -> Tracker:
    if callable(progress):
        return progress
    from tqdm import tqdm

    return partial(tqdm, disable=not progress)
