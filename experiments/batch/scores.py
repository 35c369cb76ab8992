"""Scoring stored runs exactly."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from decimal import Decimal
from itertools import product
from typing import Any, Literal, NamedTuple, TypeAlias

import gmpy2
import numpy as np
from gmpy2 import mpq

from experiments.batch.cases import Case, run_key
from experiments.batch.folder import Folder
from experiments.records import from_names
from vshape.arithmetic.rational import decimal_string, exact, log10, relative_gap

Slot: TypeAlias = tuple[str, int]  # A configuration's name, and a repeat.


class Point(NamedTuple):
    """A new best in the course of a run."""

    seconds: float
    log10_gap: float
    evaluations: int | None = None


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
    overrun: str | None = None
    notices: tuple[str, ...] = ()
    counts: Mapping[str, float] = field(default_factory=dict, hash=False)
    # These are not in the table.
    gap: mpq | None = field(default=None, repr=False)  # Infinite if the plan breaks a hard limit.
    curve: tuple[Point, ...] = field(default=(), repr=False)
    beats_known: bool = field(default=False, repr=False)


class _Value(NamedTuple):
    """In the order in which plans compare."""

    overrun: mpq
    objective: mpq


COLUMNS = [column.name for column in fields(ScoredRun) if column.repr]
_ROUNDED_FROM = 10  # Digits. A known value with fewer is taken to be exact.


def slots_of(manifest: dict[str, Any]) -> list[Slot]:
    settings = manifest["settings"]
    return list(product(settings["heuristics"], range(1, settings["repeats"] + 1)))


def scored_runs(folder: Folder) -> list[ScoredRun]:
    slots, rows = slots_of(folder.manifest()), []
    for case in folder.cases():
        records = {slot: folder.record("runs", run_key(case.key, *slot)) for slot in slots}
        rows += _score(folder, case, {slot: record for slot, record in records.items() if record})
    return rows


def _score(folder: Folder, case: Case, records: Mapping[Slot, dict[str, Any]]) -> list[ScoredRun]:
    """Score one instance's runs against its proven optimum, or else the best schedule known."""
    proof = {} if case.known else folder.record("optima", case.key)
    if not (records and (proof or case.known)):
        return []
    values = {slot: _value(case, record) for slot, record in records.items() if "order" in record}
    if case.known:
        kept = [own.objective for own in values.values() if not own.overrun]
        outside = [_Value(mpq(0), _known_value(case.known, kept))]
    else:
        outside = [_value(case, proof)] if "order" in proof else []
    best = min([*outside, *values.values()], default=_Value(mpq(0), mpq(0)))
    bound = None if proof.get("lower_bound", "-inf").endswith("inf") else mpq(proof["lower_bound"])
    is_proven = bool(case.is_known_optimal or proof.get("proven_optimal")) and best in outside
    is_proven |= bound is not None and best <= (0, bound)  # The solver ran out of time, but its bound is met.
    bound = best.objective if is_proven else bound
    shared: dict[str, Any] = {"family": case.family, "jobs": len(case.instance), "instance": case.name}
    shared["reference"] = "optimum" if is_proven else "best_known"
    rows = []
    for (name, repeat), record in records.items():
        measured = {column: record[column] for column in COLUMNS if column in record}
        if (own := values.get((name, repeat))) is not None:
            measured |= _scored(record, own, best, bound, is_proven)
            measured["beats_known"] = bool(case.known) and own < outside[0]
        file = f"runs/{run_key(case.key, name, repeat)}.json"
        rows.append(ScoredRun(heuristic=name, repeat=repeat, schedule_file=file, **shared, **measured))
    return rows


def _value(case: Case, record: dict[str, Any]) -> _Value:
    objective = record.get("exact_objective") or from_names(case.instance, record).objective
    return _Value(mpq(record.get("exact_overrun", 0)), mpq(objective))


def _scored(
    record: dict[str, Any], own: _Value, best: _Value, bound: mpq | None, is_proven: bool
) -> dict[str, Any]:
    gap = relative_gap(own.objective, best.objective) if best.objective else mpq(own.objective > 0)
    gap = gmpy2.inf() if own.overrun else gap
    is_hit, has_bound = is_proven and not gap, bound and not own.overrun
    return {
        "objective": decimal_string(own.objective),
        "overrun": decimal_string(own.overrun) if own.overrun else None,
        "gap": gap,
        "log10_gap": log10(gap),
        "log10_gap_to_bound": log10(max(relative_gap(own.objective, bound), 0)) if has_bound else None,
        "hit": is_hit,
        "best_hit": not gap,
        "seconds_to_optimum": record["seconds_to_best"] if is_hit else None,
        "evaluations_to_optimum": record["evaluations_to_best"] if is_hit else None,
        "notices": tuple(record.get("notices", ())),
        "curve": _curve(record, log10(gap), best.objective),
    }


def _known_value(text: str, found: Iterable[mpq]) -> mpq:
    """A long decimal is a rounded copy, so a value that rounds to it stands for it."""
    _, digits, exponent = Decimal(text).as_tuple()
    is_rounded = len(digits) >= _ROUNDED_FROM and not text.lstrip("-").isdecimal()
    leeway = mpq(10) ** int(exponent) / 2 if is_rounded else 0
    return min((own for own in found if abs(own - exact(text)) <= leeway), default=exact(text))


def _curve(record: dict[str, Any], final: float, best: mpq) -> tuple[Point, ...]:
    if "history" not in record:
        return ()
    scale, ten = log10(abs(best) or mpq(1)), math.log(10)
    earlier = []
    for seconds, excess, *evaluations in record["history"]:  # Earlier formats have no evaluations.
        level = math.inf if excess is None else np.logaddexp(ten * (excess - scale), ten * final) / ten
        earlier.append(Point(seconds, float(level), *evaluations))
    return (*earlier, Point(record["seconds_to_best"], final, record["evaluations_to_best"]))
