"""A report as tables of text, and those as Markdown and LaTeX."""

import math
import re
from dataclasses import astuple
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from tabulate import tabulate

from experiments.batch.statistics import Summary
from heuristics.driver.progress import short_count
from vshape.errors import printable

_OF_QUALITY = ("hits", "hit % (95% CI)", "dev. % (SD)", "median gap", "worst gap")
_MEASURES = [*_OF_QUALITY, "ms to best", "moves to best", "moves/s"]
_NOT_IN_LATEX = ("median gap", "ms to best", "moves/s")
_MOST_NOTICES = 12
_LATEX = {char: "\\" + char for char in "&%$#_{}"} | {"[": "{[}", "*": "{*}", "|": r"\textbar{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "\\": r"\textbackslash{}"}
_LATEX |= {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    names: int  # How many of the first columns hold text.
    notes: list[str]


def _notes(report: Any) -> list[str]:
    notes = [
        f"The objective is {printable(report.objective)}. Dev. is the mean relative deviation from the "
        "reference, with its standard deviation. Gaps are log10 of that deviation; 'none' is 0. "
        "Time and moves to a run's best are medians."
    ]
    if unproven := sum(summary.unproven for summary in report.overall.values()):
        notes.append(f"* {unproven} runs have no proven optimum. Their reference is the best known value.")
    if beaten := sorted({run.instance for run in report.runs if run.beats_known}):
        notes.append(
            f"The value that was given as known has been beaten on {printable(', '.join(beaten), 300)}."
        )
    if report.processors:
        notes.append(f"Run on: {printable('; '.join(report.processors))}.")
    if report.failed:
        notes.append(f"! {len(report.failed)} runs failed, and count as misses.")
    if report.missing:
        notes.append(f"{report.missing} runs have not been made yet, or their files are damaged.")
    if broken := sum(summary.broken for summary in report.overall.values()):
        notes.append(f"# {broken} runs break a hard limit. They are misses, rank last, and are not in dev.")
    seeds = {(run.instance, run.repeat): run.seed for run in report.runs}
    if any(run.seed != seeds[run.instance, run.repeat] for run in report.runs):
        notes.append("Some runs are from a release in which each configuration had seeds of its own.")
    notices = [printable(f"{', '.join(names)}: {notice}") for notice, names in report.notices.items()]
    more = [f"runs.csv has {len(notices) - _MOST_NOTICES} more notices."] * (len(notices) > _MOST_NOTICES)
    return [*notes, *notices[:_MOST_NOTICES], *more]


def summary_tables(report: Any) -> list[Table]:
    """The tables of a `Report`."""
    overall = [[printable(name), *_measures(summary)] for name, summary in report.overall.items()]
    grouped = [
        [f"{printable(family)} {jobs}", printable(name), *_measures(summary)]
        for (family, jobs, name), summary in report.by_group.items()
    ]
    tables = [
        Table("All instances", ["heuristic", *_MEASURES], overall, 1, _notes(report)),
        Table("By family and size", ["instances", "heuristic", *_MEASURES], grouped, 2, []),
    ]
    return [*tables, _paired_table(report)] if report.comparisons else tables


def _paired_table(report: Any) -> Table:
    rows = [
        [*(printable(str(cell)) for cell in astuple(pair)[:-1]), _probability(pair.p_value)]
        for pair in report.comparisons
    ]
    notes = ["p: Wilcoxon signed-rank test over instances, with Holm's correction."]
    if report.friedman_p_value is not None:
        notes.append(f"Friedman test of all heuristics: p is {_probability(report.friedman_p_value)}.")
    return Table(
        "Paired comparisons", ["heuristic", "against", "wins", "ties", "losses", "p"], rows, 2, notes
    )


def _measures(summary: Summary) -> list[str]:
    (low, high), seconds = summary.best_hit_interval, summary.seconds_to_best
    marks = "*" * bool(summary.unproven) + "!" * bool(summary.failed) + "#" * bool(summary.broken)
    return [
        f"{summary.best_hits}/{summary.runs}{marks}",
        f"{100 * summary.best_hits / summary.runs:.0f} ({100 * low:.0f}-{100 * high:.0f})",
        f"{_percent(summary.mean_gap)} ({_percent(summary.gap_deviation)})",
        *map(_gap, (summary.median_log10_gap, summary.worst_log10_gap)),
        "-" if seconds is None else f"{1000 * seconds:.1f}",
        *map(_count, (summary.evaluations_to_best, summary.moves_per_second)),
    ]


def _probability(value: float) -> str:
    return f"{value:.2g}" if value > 1e-300 else "<1e-300"


def _gap(value: float | None) -> str:
    return "-" if value is None else {-math.inf: "none", math.inf: "broken"}.get(value, f"{value:.1f}")


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.0f}" if 0.995 <= share < 100 else f"{100 * share:.2g}"


def _count(value: float | None) -> str:
    return "-" if value is None else short_count(value)


def markdown(tables: list[Table]) -> str:
    def plain(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", text)

    parts = []
    for table in tables:
        sides = ["left" if column < table.names else "right" for column in range(len(table.header))]
        rows = [list(map(plain, row)) for row in table.rows]
        grid = tabulate(rows, table.header, "pipe", colalign=sides if rows else None, disable_numparse=True)
        parts += [f"## {table.title}", grid, *map(plain, table.notes)]
    return "\n\n".join(parts)


def latex(tables: list[Table]) -> str:
    """It fits the `article` class: names wrap, three columns are left out, and groups are headings."""
    lines = [
        r"% Needs \usepackage{array,booktabs,longtable}.",
        r"\begingroup\footnotesize\setlength{\tabcolsep}{3pt}",
    ]
    for table in tables:
        is_grouped = table.header[0] == "instances"
        shown = [at for at, title in enumerate(table.header) if title not in ("instances", *_NOT_IN_LATEX)]
        names = table.names - is_grouped
        columns = r">{\raggedright\arraybackslash}p{0.24\linewidth}" * names + "r" * (len(shown) - names)
        header = [_tex(table.header[at]).replace(" (", r"\\(").replace(" to ", r"\\to ") for at in shown]
        lines += [
            rf"\begin{{longtable}}{{@{{}}{columns}@{{}}}}",
            rf"\caption{{{table.title}.}} \\ \toprule",
            " & ".join(rf"\shortstack{{{title}}}" for title in header) + r" \\ \midrule \endhead",
        ]
        for group, rows in groupby(table.rows, itemgetter(0)) if is_grouped else [("", table.rows)]:
            if group:
                lines.append(rf"\multicolumn{{{len(shown)}}}{{@{{}}l}}{{\emph{{{_tex(group)}}}}} \\*")
            lines += [" & ".join(_tex(row[at]) for at in shown) + r" \\" for row in rows]
        lines += [r"\bottomrule", r"\end{longtable}", _tex(" ".join(table.notes)), ""]
    return "\n".join([*lines, r"\endgroup"])


def _tex(text: str) -> str:
    """A long name may break after its punctuation."""
    return "".join(_LATEX.get(char, char) + r"\allowbreak{}" * (char in ",:/_") for char in text)
