"""Summaries of scored runs, and paired tests between configurations."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import median, median_high

import numpy as np
from gmpy2 import mpq
from scipy import stats

from experiments.batch.scores import ScoredRun

_MOST_PERMUTED, _MOST_SIGNED = 50, 400  # Instances. Beyond them the tests are asymptotic.
_SHUFFLES = 20_000


@dataclass(frozen=True)
class Summary:
    """One configuration on a group of instances.

    `hits` counts only runs with a proven optimum, and `best_hits` also those that reach the best known value.
    `broken` counts the runs that pass a hard limit. Their gaps are infinite, and not in the means.
    """

    runs: int
    failed: int
    unproven: int
    hits: int
    hit_interval: tuple[float, float] | None
    median_log10_gap: float | None
    worst_log10_gap: float | None
    moves_per_second: float | None
    best_hits: int
    best_hit_interval: tuple[float, float]
    mean_gap: float | None
    gap_deviation: float | None
    seconds_to_best: float | None
    evaluations_to_best: float | None
    log10_mean_gap: float | None
    broken: int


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
    finished = [run for run in runs if run.gap is not None]
    gaps = [run.log10_gap for run in runs if run.log10_gap is not None]
    levels = np.array([gap for gap in gaps if gap < math.inf])
    shares, seconds = 10 ** levels.clip(max=100), sum(run.seconds or 0 for run in runs)
    return Summary(
        runs=len(runs),
        failed=len(runs) - len(finished),
        broken=sum(run.overrun is not None for run in runs),
        unproven=len(runs) - len(proven),
        hits=sum(run.hit for run in runs),
        hit_interval=_hit_interval(proven) if proven else None,
        best_hits=sum(run.best_hit for run in runs),
        best_hit_interval=_hit_interval(runs),
        median_log10_gap=median_high(gaps) if gaps else None,
        worst_log10_gap=max(gaps, default=None),
        log10_mean_gap=_log10_mean(levels) if len(levels) else None,
        mean_gap=float(np.mean(shares)) if len(shares) else None,
        gap_deviation=float(np.std(shares, ddof=1)) if len(shares) > 1 else None,
        seconds_to_best=median(run.seconds_to_best or 0 for run in finished) if finished else None,
        evaluations_to_best=median(run.evaluations_to_best or 0 for run in finished) if finished else None,
        moves_per_second=sum(run.evaluations or 0 for run in runs) / seconds if seconds else None,
    )


def _log10_mean(log10_values: np.ndarray) -> float:
    ten = math.log(10)
    return float(np.logaddexp.reduce(log10_values * ten) / ten - math.log10(len(log10_values)))


def _hit_interval(runs: Sequence[ScoredRun]) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval. Repeats on one instance are not independent, so it counts once."""
    rate, instances = sum(run.best_hit for run in runs) / len(runs), len({run.instance for run in runs})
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

    It is exact for tiny samples, from random permutations for middling ones, and asymptotic for large ones.
    """
    shared = [name for name in next(iter(gaps.values()), ()) if all(name in own for own in gaps.values())]
    if len(gaps) < 3 or len(shared) < 2:
        return None
    ranks = np.array([_doubled_ranks([own[instance] for own in gaps.values()]) for instance in shared])
    ranks = ranks[np.ptp(ranks, axis=1) > 0]  # An instance on which all tie changes no probability.
    if len(ranks) < 2:
        return 1.0
    if len(ranks) > _MOST_PERMUTED:
        return float(stats.friedmanchisquare(*ranks.T).pvalue)
    test = stats.permutation_test(
        list(ranks.T.astype(float)),
        lambda *columns, axis: sum(column.sum(axis) ** 2 for column in columns),
        permutation_type="samples",
        n_resamples=_SHUFFLES,
        batch=1000,
        alternative="greater",
        random_state=0,
    )
    return float(test.pvalue)


def comparisons(gaps: dict[str, dict[str, mpq]]) -> list[Comparison]:
    """Wilcoxon's signed-rank test on the gaps' logarithms. A hit counts as a tenth of the least gap."""
    floor = (
        min((gap for own in gaps.values() for gap in own.values() if 0 < gap < math.inf), default=mpq(1)) / 10
    )
    tallies, p_values = [], []
    for first, second in combinations(gaps, 2):
        pairs = [(gap, gaps[second][name]) for name, gap in gaps[first].items() if name in gaps[second]]
        unequal = [pair for pair in pairs if pair[0] != pair[1]]
        wins = np.array([own < other for own, other in unequal], bool)
        ratios = [max(pair) / max(min(pair), floor) for pair in unequal]  # They rank as the differences do.
        tallies.append((first, second, int(wins.sum()), len(pairs) - len(wins), int((~wins).sum())))
        p_values.append(_signed_rank_p(_doubled_ranks(ratios), wins))
    return [Comparison(*tally, p_value) for tally, p_value in zip(tallies, holm(p_values), strict=True)]


def _doubled_ranks(values: Sequence[mpq]) -> np.ndarray:
    """Twice the mid-ranks, which are whole numbers."""
    ordered = sorted(values)
    return np.array([bisect_left(ordered, each) + bisect_right(ordered, each) + 1 for each in values], int)


def _signed_rank_p(ranks: np.ndarray, wins: np.ndarray) -> float:
    """Two-sided, and exact with ties too, which scipy treats differently from one version to the next."""
    smaller = min(ranks[wins].sum(), ranks[~wins].sum())
    if len(ranks) > _MOST_SIGNED:
        return float(2 * stats.norm.cdf(smaller, ranks.sum() / 2, np.linalg.norm(ranks) / 2))
    chances = np.zeros(smaller + 1)  # Of each sum of ranks, if every sign is the toss of a coin.
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[:-rank]
        chances /= 2
    return min(2 * float(chances.sum()), 1.0)


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values)
    adjusted = np.maximum.accumulate(np.sort(p_values) * np.arange(len(p_values), 0, -1)).clip(max=1)
    return adjusted[np.argsort(order)].tolist()
