"""A report as tables of text, and those as Markdown and LaTeX."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, NamedTuple

from vshape.errors import printable

if TYPE_CHECKING:
    from experiments.batch.report import Report
    from experiments.batch.statistics import Summary

_MEASURES = ["hits", "hit % (95% CI)", "median gap", "worst gap", "ms to opt.", "moves to opt.", "moves/s"]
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


def summary_tables(report: Report) -> list[Table]:
    notes = [
        "Gaps are log10 of the relative gap; 'none' is a gap of 0. "
        "Time and moves to the optimum are medians over hits."
    ]
    if unproven := sum(summary.unproven for summary in report.overall.values()):
        notes.append(
            f"* {unproven} runs have no proven optimum. Their gaps are to the best known schedule, "
            "and they are left out of hit rates."
        )
    if report.failed:
        notes.append(f"! {len(report.failed)} runs failed, and count as misses.")
    if report.missing:
        notes.append(f"{report.missing} runs have not been made yet.")
    overall = [[printable(name), *_measures(summary)] for name, summary in report.overall.items()]
    grouped = [
        [f"{family} {jobs}", printable(name), *_measures(summary)]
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
    proven, rate = summary.runs - summary.unproven, "-"
    if summary.hit_interval:
        low, high = summary.hit_interval
        rate = f"{100 * summary.hits / proven:.0f} ({100 * low:.0f}-{100 * high:.0f})"
    seconds = summary.seconds_to_optimum
    return [
        f"{summary.hits}/{proven}" + "*" * bool(summary.unproven) + "!" * bool(summary.failed),
        rate,
        *map(_gap, (summary.median_log10_gap, summary.worst_log10_gap)),
        "-" if seconds is None else f"{1000 * seconds:.1f}",
        *map(_count, (summary.evaluations_to_optimum, summary.moves_per_second)),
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
