"""Summaries of scored runs, and paired tests between configurations."""

import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations
from statistics import median, median_high
from typing import Any

import numpy as np
from gmpy2 import mpq
from scipy import stats

from experiments.batch.scores import ScoredRun
from vshape.arithmetic.rational import log10

_LARGE_SAMPLE, _SHUFFLES = 50, 50_000


@dataclass(frozen=True)
class Summary:
    """One configuration on a group of instances.

    `hits` counts only runs with a proven optimum, and `best_hits` also those that reach the best known value.
    """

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
    best_hits: int
    best_hit_interval: tuple[float, float]
    mean_gap: float | None
    gap_deviation: float | None
    seconds_to_best: float | None
    evaluations_to_best: float | None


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
    finished, best_hits = [run for run in runs if run.gap is not None], sum(run.best_hit for run in runs)
    shares = [float(min(run.gap or 0, 10**100)) for run in finished]
    return Summary(
        best_hits=best_hits,
        best_hit_interval=_interval(best_hits / len(runs), len({run.instance for run in runs})),
        mean_gap=float(np.mean(shares)) if shares else None,
        gap_deviation=float(np.std(shares, ddof=1)) if len(shares) > 1 else None,
        seconds_to_best=median(run.seconds_to_best or 0 for run in finished) if finished else None,
        evaluations_to_best=median(run.evaluations_to_best or 0 for run in finished) if finished else None,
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
    """The p-value for "all configurations rank alike", on exact ranks. It needs three of them.

    It is exact for small samples, from random permutations for middling ones, and asymptotic for large ones.
    """
    shared = [name for name in next(iter(gaps.values()), ()) if all(name in own for own in gaps.values())]
    if len(gaps) < 3 or len(shared) < 2:
        return None
    blocks = [[own[instance] for own in gaps.values()] for instance in shared]
    # Twice the mid-ranks are whole numbers. An instance on which all tie changes no probability.
    ranks = np.array(
        [[sum(int(other < gap) + int(other <= gap) for other in block) for gap in block] for block in blocks]
    )
    ranks = ranks[np.ptp(ranks, axis=1) > 0]
    if not len(ranks):
        return 1.0
    if len(ranks) > _LARGE_SAMPLE:
        return float(stats.friedmanchisquare(*ranks.T).pvalue)
    observed = (ranks.sum(axis=0) ** 2).sum()
    if len(gaps) <= 4 and len(ranks) * len(gaps) <= 60:
        return sum(
            chance
            for sums, chance in _rank_sums(ranks).items()
            if sum(total**2 for total in sums) >= observed
        )
    rng = np.random.default_rng(0)
    sums: Any = sum(rng.permuted(np.tile(block, (_SHUFFLES, 1)), axis=1) for block in ranks)
    return float((np.count_nonzero((sums**2).sum(axis=1) >= observed) + 1) / (_SHUFFLES + 1))


def _rank_sums(ranks: np.ndarray) -> dict[tuple[int, ...], float]:
    """The exact distribution of the sorted rank sums, if every order within an instance is as likely."""
    chances = {(0,) * ranks.shape[1]: 1.0}
    for block in ranks.tolist():
        orders, following = set(permutations(block)), defaultdict[tuple[int, ...], float](float)
        for sums, chance in chances.items():
            for order in orders:
                following[tuple(sorted(map(operator.add, sums, order)))] += chance / len(orders)
        chances = following
    return chances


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
