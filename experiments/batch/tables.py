"""A report as tables of text, and those as Markdown and LaTeX."""

import math
import re
from typing import Any, NamedTuple

from experiments.batch.statistics import Summary
from vshape.errors import printable

_MEASURES = [
    "hits",
    "hit % (95% CI)",
    "dev. % (SD)",
    "median gap",
    "worst gap",
    "ms to best",
    "moves to best",
    "moves/s",
]
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
}
_LATEX |= {">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"} | {
    char: "\\" + char for char in "&%$#_{}"
}


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    names: int  # How many of the first columns hold text.
    notes: list[str]


def summary_tables(report: Any) -> list[Table]:
    """The tables of a `Report`."""
    notes = [
        f"The objective is {printable(report.objective)}. Dev. is the mean "
        "relative deviation from the reference, with its "
        "standard deviation. Gaps are log10 of that deviation; 'none' is 0. "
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
        notes.append(f"{report.missing} runs have not been made yet.")
    overall = [[printable(name), *_measures(summary)] for name, summary in report.overall.items()]
    grouped = [
        [f"{printable(family)} {jobs}", printable(name), *_measures(summary)]
        for (family, jobs, name), summary in report.by_group.items()
    ]
    tables = [
        Table("All instances", ["heuristic", *_MEASURES], overall, 1, notes),
        Table("By family and size", ["instances", "heuristic", *_MEASURES], grouped, 2, []),
    ]
    if report.comparisons:
        pairs = [
            [
                printable(pair.first),
                printable(pair.second),
                *map(str, (pair.wins, pair.ties, pair.losses)),
                _probability(pair.p_value),
            ]
            for pair in report.comparisons
        ]
        notes = ["p: Wilcoxon signed-rank test over instances, with Holm's correction."]
        if report.friedman_p_value is not None:
            notes.append(f"Friedman test of all heuristics: p is {_probability(report.friedman_p_value)}.")
        tables.append(
            Table(
                "Paired comparisons", ["heuristic", "against", "wins", "ties", "losses", "p"], pairs, 2, notes
            )
        )
    return tables


def _measures(summary: Summary) -> list[str]:
    (low, high), seconds = summary.best_hit_interval, summary.seconds_to_best
    mean, spread = (
        "-" if share is None else f"{100 * share:.2g}" if share < 0.995 else f"{100 * share:.0f}"
        for share in (summary.mean_gap, summary.gap_deviation)
    )
    return [
        f"{summary.best_hits}/{summary.runs}" + "*" * bool(summary.unproven) + "!" * bool(summary.failed),
        f"{100 * summary.best_hits / summary.runs:.0f} ({100 * low:.0f}-{100 * high:.0f})",
        f"{mean} ({spread})",
        *map(_gap, (summary.median_log10_gap, summary.worst_log10_gap)),
        "-" if seconds is None else f"{1000 * seconds:.1f}",
        *map(_count, (summary.evaluations_to_best, summary.moves_per_second)),
    ]


def _probability(value: float) -> str:
    return f"{value:.2g}" if value > 1e-300 else "<1e-300"


def _gap(value: float | None) -> str:
    return "-" if value is None else "none" if value == -math.inf else f"{value:.1f}"


def _count(value: float | None) -> str:
    if value is None:
        return "-"
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= size * 0.9995:
            return f"{value / size:.3g}{suffix}"
    return f"{value:.0f}"


def markdown(tables: list[Table]) -> str:
    def plain(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", text)

    lines = []
    for table in tables:
        rule = ["---" if column < table.names else "--:" for column in range(len(table.header))]
        rows = [table.header, rule, *(list(map(plain, row)) for row in table.rows)]
        lines += [f"## {table.title}", "", *(f"| {' | '.join(row)} |" for row in rows), ""]
        lines += [f"{plain(note)}\n" for note in table.notes]
    return "\n".join(lines)


def latex(tables: list[Table]) -> str:
    def plain(text: str) -> str:
        return "".join(_LATEX.get(char, char) for char in text)

    def line(cells: list[str]) -> str:
        return " & ".join(map(plain, cells)) + r" \\"

    lines = [r"% Needs \usepackage{booktabs,longtable}."]
    for table in tables:
        lines += [
            rf"\begin{{longtable}}{{{'l' * table.names}{'r' * (len(table.header) - table.names)}}}",
            rf"\caption{{{plain(' '.join([table.title + '.', *table.notes]))}}} \\",
            *(r"\toprule", line(table.header), r"\midrule", *map(line, table.rows), r"\bottomrule"),
            r"\end{longtable}",
            "",
        ]
    return "\n".join(lines)
