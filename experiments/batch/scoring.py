"""Scoring stored runs exactly, and the table of them in runs.csv."""

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from gmpy2 import mpq

from experiments.batch.folder import Folder
from experiments.batch.plan import Case, run_key
from vshape.arithmetic.rational import decimal_string, log10, relative_gap
from vshape.errors import printable
from vshape.files.escaping import escape
from vshape.totals import Totals


@dataclass(frozen=True, kw_only=True)
class ScoredRun:
    """One row of runs.csv. docs/experiments.md explains the columns."""

    family: str
    jobs: int
    instance: str
    heuristic: str
    repeat: int
    seed: int
    objective: str | None = None
    hit: bool = False
    reference: Literal["optimum", "best_known"]
    log10_gap: float | None = None
    log10_gap_to_bound: float | None = None
    seconds: float | None = None
    iterations: int | None = None
    evaluations: int | None = None
    exact_fallbacks: int | None = None
    seconds_to_optimum: float | None = None
    evaluations_to_optimum: int | None = None
    stopped_by: str
    error: str | None = None
    schedule_file: str
    gap: mpq | None = field(default=None, repr=False)  # Exact, and so too long for the table.


_COLUMNS = [column.name for column in fields(ScoredRun) if column.name != "gap"]


def scored_runs(folder: Folder) -> list[ScoredRun]:
    settings = folder.manifest()["settings"]
    slots = [
        (name, repeat) for name in settings["heuristics"] for repeat in range(1, settings["repeats"] + 1)
    ]
    rows = []
    for case in folder.cases():
        records = {
            slot: record for slot in slots if (record := folder.record("runs", run_key(case.key, *slot)))
        }
        rows += score(folder, case, records)
    return rows


def score(folder: Folder, case: Case, records: Mapping[tuple[str, int], dict[str, Any]]) -> list[ScoredRun]:
    """Score one instance's runs against its proven optimum, or else the best schedule known."""
    exact = folder.record("optima", case.key)
    if exact is None or not records:
        return []
    evaluator, job_named = Totals(case.instance), {name: job for job, name in enumerate(case.instance.names)}

    def total(record: dict[str, Any]) -> mpq:
        return evaluator.total([job_named[name] for name in record["order"]])

    totals = {slot: total(record) for slot, record in records.items() if "order" in record}
    proven, best = exact["proven_optimal"], min([total(exact), *totals.values()])
    bound = best if proven else mpq(exact["lower_bound"])
    rows = []
    for (name, repeat), record in records.items():
        measured: dict[str, Any] = {column: record[column] for column in _COLUMNS if column in record}
        if (name, repeat) in totals:
            own = totals[name, repeat]
            gap = relative_gap(own, best) if best else mpq(own > 0)
            to_bound = log10(relative_gap(own, bound)) if bound else None
            measured |= {
                "objective": decimal_string(own),
                "gap": gap,
                "log10_gap": log10(gap),
                "log10_gap_to_bound": to_bound,
            }
            if proven and own == best:
                measured |= {
                    "hit": True,
                    "seconds_to_optimum": record["seconds_to_best"],
                    "evaluations_to_optimum": record["evaluations_to_best"],
                }
        rows.append(
            ScoredRun(
                family=case.family,
                jobs=len(case.instance),
                instance=case.name,
                heuristic=name,
                repeat=repeat,
                reference="optimum" if proven else "best_known",
                schedule_file=f"runs/{run_key(case.key, name, repeat)}.json",
                **measured,
            )
        )
    return rows


def write_rows(folder: Folder, rows: Iterable[ScoredRun]) -> None:
    folder.write_text("runs.csv", _lines([_COLUMNS, *map(_cells, rows)]))


def append_row(folder: Folder, row: ScoredRun) -> None:
    with (folder.path / "runs.csv").open("a", encoding="utf-8") as file:
        file.write(_lines([_cells(row)]))


def _lines(rows: list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _cells(row: ScoredRun) -> list[str]:
    return [_cell(getattr(row, column)) for column in _COLUMNS]


def _cell(value: object) -> str:
    if isinstance(value, str):
        return escape(printable(value))
    if isinstance(value, float):
        return f"{value:.6g}"
    return "" if value is None else str(value)
