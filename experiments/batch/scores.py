"""Scoring stored runs exactly, and the table of them in runs.csv."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from gmpy2 import mpq

from experiments.batch.cases import Case, run_key
from experiments.batch.folder import Folder
from experiments.records import from_names
from vshape.arithmetic.rational import decimal_string, exact, log10, relative_gap
from vshape.errors import printable
from vshape.files.cells.escaping import escape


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
    best_hit: bool = False
    seconds_to_best: float | None = None
    evaluations_to_best: int | None = None
    # These are too long for the table.
    gap: mpq | None = field(default=None, repr=False)
    curve: tuple[tuple[float, float], ...] = field(default=(), repr=False)  # Seconds, and log10 of the gap.
    beats_known: bool = field(default=False, repr=False)


_COLUMNS = [column.name for column in fields(ScoredRun) if column.repr]
_FIRST_COLUMNS = _COLUMNS[: _COLUMNS.index("best_hit")]
_ROUNDED_FROM = 10  # Digits. A known value with fewer is taken to be exact.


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
    proof = None if case.known else folder.record("optima", case.key)
    if not (records and (proof or case.known)):
        return []

    def value(record: dict[str, Any]) -> mpq:
        if "exact_objective" in record:
            return mpq(record["exact_objective"])
        return from_names(case.instance, record).objective

    values = {slot: value(record) for slot, record in records.items() if "order" in record}
    proven, bound = bool(proof and proof.get("proven_optimal")), None
    outside = [value(proof)] if proof and "order" in proof else []
    if case.known:
        outside = [_known_value(case.known, values.values())]
        proven = case.is_known_optimal and all(own >= outside[0] for own in values.values())
    best = min([*outside, *values.values()], default=mpq(0))
    if proven or (proof and proof.get("lower_bound", "-inf") != "-inf"):
        bound = best if proven or not proof else mpq(proof["lower_bound"])
        proven = best <= bound  # A run may meet the bound of a solver that ran out of time.
    rows = []
    for (name, repeat), record in records.items():
        measured: dict[str, Any] = {column: record[column] for column in _COLUMNS if column in record}
        if (own := values.get((name, repeat))) is not None:
            gap = relative_gap(own, best) if best else mpq(own > 0)
            measured |= {
                "objective": decimal_string(own),
                "gap": gap,
                "log10_gap": log10(gap),
                "log10_gap_to_bound": log10(max(relative_gap(own, bound), 0)) if bound else None,
                "best_hit": own == best,
                "beats_known": bool(case.known) and own < outside[0],
                "curve": _curve(record, log10(gap), best),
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


def _known_value(text: str, found: Iterable[mpq]) -> mpq:
    """A long decimal is a rounded copy, so a value that rounds to it stands for it."""
    _, digits, exponent = Decimal(text).as_tuple()
    leeway = (
        mpq(10) ** int(exponent) / 2
        if len(digits) >= _ROUNDED_FROM and not text.lstrip("-").isdecimal()
        else 0
    )
    return min((own for own in found if abs(own - exact(text)) <= leeway), default=exact(text))


def _curve(record: dict[str, Any], final: float, best: mpq) -> tuple[tuple[float, float], ...]:
    if "history" not in record:
        return ()
    scale, ten = log10(abs(best) or mpq(1)), math.log(10)
    earlier = [
        (seconds, float(np.logaddexp(ten * (excess - scale), ten * final)) / ten)
        for seconds, excess in record["history"]
    ]
    return (*earlier, (record["seconds_to_best"], final))


def write_rows(folder: Folder, rows: Iterable[ScoredRun]) -> None:
    """A folder that nothing has been run in since the later columns came keeps its table as it is."""
    columns = _COLUMNS if "processors" in folder.manifest() else _FIRST_COLUMNS
    folder.write_text("runs.csv", _lines([columns, *(_cells(row)[: len(columns)] for row in rows)]))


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
        return value if re.fullmatch(r"-[\d.]+(e[+-]\d+)?", value) else escape(printable(value))
    if isinstance(value, float):
        return f"{value:.6g}"
    return "" if value is None else str(value)
