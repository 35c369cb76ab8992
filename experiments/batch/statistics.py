"""Summaries of scored runs, and paired tests between configurations."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import median, median_high

import numpy as np
from gmpy2 import mpq
from scipy import stats

from experiments.batch.scoring import ScoredRun
from vshape.arithmetic.rational import log10


@dataclass(frozen=True)
class Summary:
    """One configuration on a group of instances. Hit rates count only runs with a proven optimum."""

    runs: int
    failed: int
    unproven: int
    hits: int
    hit_interval: tuple[float, float] | None
    median_log10_gap: float | None
    worst_log10_gap: float | None
    seconds_to_optimum: float | None
    evaluations_to_optimum: float | None
    moves_per_second: float | None


@dataclass(frozen=True)
class Comparison:
    """Two configurations over the instances that both finished, with Wilcoxon's p after Holm's correction."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p_value: float


def summarise(runs: Sequence[ScoredRun]) -> Summary:
    proven = [run for run in runs if run.reference == "optimum"]
    hits = [run for run in proven if run.hit]
    gaps = [run.log10_gap for run in runs if run.log10_gap is not None]
    seconds = sum(run.seconds or 0 for run in runs)
    return Summary(
        runs=len(runs),
        failed=sum(run.error is not None for run in runs),
        unproven=len(runs) - len(proven),
        hits=len(hits),
        hit_interval=_interval(len(hits) / len(proven), len({run.instance for run in proven}))
        if proven
        else None,
        median_log10_gap=median_high(gaps) if gaps else None,
        worst_log10_gap=max(gaps, default=None),
        seconds_to_optimum=median(run.seconds_to_optimum or 0 for run in hits) if hits else None,
        evaluations_to_optimum=median(run.evaluations_to_optimum or 0 for run in hits) if hits else None,
        moves_per_second=sum(run.evaluations or 0 for run in runs) / seconds if seconds else None,
    )


def _interval(rate: float, instances: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval. Repeats on one instance are not independent, so it counts once."""
    hits, misses = rate * instances, (1 - rate) * instances
    low = stats.beta.ppf(0.025, hits, misses + 1) if hits else 0.0
    return float(low), float(stats.beta.ppf(0.975, hits + 1, misses)) if misses else 1.0


def typical_gaps(runs: Iterable[ScoredRun]) -> dict[str, dict[str, mpq]]:
    """For each configuration and instance, the median gap of its finished repeats."""
    gaps: dict[str, dict[str, list[mpq]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        if run.gap is not None:
            gaps[run.heuristic][run.instance].append(run.gap)
    return {
        name: {instance: median_high(repeats) for instance, repeats in own.items()}
        for name, own in gaps.items()
    }


def friedman(gaps: dict[str, dict[str, mpq]]) -> float | None:
    """The p-value for "all configurations rank alike", on exact ranks. It needs three of them."""
    shared = [name for name in next(iter(gaps.values()), ()) if all(name in own for own in gaps.values())]
    if len(gaps) < 3 or len(shared) < 2:
        return None
    blocks = [[own[instance] for own in gaps.values()] for instance in shared]
    ranks = np.array([[sum(other < gap for other in block) for gap in block] for block in blocks])
    return float(stats.friedmanchisquare(*ranks.T).pvalue) if ranks.any() else 1.0


def comparisons(gaps: dict[str, dict[str, mpq]]) -> list[Comparison]:
    """Wilcoxon's signed-rank test on log10 gaps. A hit counts as a decade below the smallest gap seen."""
    floor = min((log10(gap) for own in gaps.values() for gap in own.values() if gap), default=0.0) - 1
    tallies, raw = [], []
    for first, second in combinations(gaps, 2):
        pairs = [(gap, gaps[second][name]) for name, gap in gaps[first].items() if name in gaps[second]]
        # The sign is exact even where the two logarithms round to the same float.
        differences = [
            math.copysign(
                max(abs(max(log10(own), floor) - max(log10(other), floor)), 1e-300), 1 if own > other else -1
            )
            for own, other in pairs
            if own != other
        ]
        wins = sum(difference < 0 for difference in differences)
        tallies.append((first, second, wins, len(pairs) - len(differences), len(differences) - wins))
        raw.append(float(stats.wilcoxon(differences).pvalue) if len(differences) > 1 else 1.0)
    return [Comparison(*tally, p_value) for tally, p_value in zip(tallies, holm(raw), strict=True)]


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values)
    adjusted = np.maximum.accumulate(np.sort(p_values) * np.arange(len(p_values), 0, -1)).clip(max=1)
    return adjusted[np.argsort(order)].tolist()
