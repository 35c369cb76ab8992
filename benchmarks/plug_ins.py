"""How a user's moves and methods, and the other built-in methods, do against the default."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import mean
from typing import Any

from benchmarks.measuring import FIRST_SEED, Given, Line, at_least, at_most, title_of
from benchmarks.peers import alns_package
from benchmarks.shops import Row, instance_of
from benchmarks.trials import CHECKOUT, trial
from experiments import generate
from heuristics import Search, Threshold, solve, walk
from neighborhoods import Neighborhood, Rearrangement, Swap
from vshape import Instance

_SECONDS = 2


class OwnSwap(Swap):
    pass


class DescribedSwap(Rearrangement):
    def describe(self, row: int, size: int) -> Iterator[list[range]]:
        for other in range(row + 1, size):
            yield [range(other, other + 1), range(row + 1, other), range(row, row + 1)]


class SwapPairs(Rearrangement):
    """[a b c d] becomes [c d b a]."""

    def describe(self, row: int, size: int) -> Iterator[list[range]]:
        if row + 4 <= size:
            yield [range(row + 2, row + 4), range(row + 1, row - 1, -1)]


def _middling_shops(given: Given) -> list[Row]:
    return [row for row in given.rows("reference/larger_shops.jsonl") if len(row["rates"]) <= 200]


def _default_moves(instance: Instance) -> list[Neighborhood]:
    found: list[Neighborhood] = []
    solve(instance, lambda search: found.extend(search.neighborhood.members))
    return found


def _above_default(given: Given, rivals: dict[str, Callable[[Instance], Any]]) -> Any:
    """Yield a line for each shop, and return each rival's mean share above the default's tardiness."""
    gaps: dict[str, list[float]] = {name: [] for name in rivals}
    for row in _middling_shops(given):
        usual = trial(make := partial(instance_of, row, "tardiness"), _SECONDS).value
        for name, rival in rivals.items():
            gaps[name].append(float(rival(make()).objective / usual - 1))
        yield Line(f"  {title_of(row)}", ", ".join(f"{name} {own[-1]:+.1%}" for name, own in gaps.items()))
    return {name: mean(own) for name, own in gaps.items()}


def own_moves(given: Given) -> Iterator[Line]:
    def with_subclass(instance: Instance) -> Any:
        moves = [OwnSwap() if type(each) is Swap else each for each in _default_moves(instance)]
        return solve(instance, neighborhood=moves, time_limit=_SECONDS)

    def with_described(instance: Instance) -> Any:
        return solve(instance, neighborhood=[*_default_moves(instance), SwapPairs()], time_limit=_SECONDS)

    rivals: Any = {"a subclass of Swap": with_subclass, "a described move added": with_described}
    for name, gap in (yield from _above_default(given, rivals)).items():
        yield at_most(f"{name}: mean above the default", gap, 0.02, "+.1%")


def other_methods(given: Given) -> Iterator[Line]:
    names = ("tabu", "annealing", "iterated-greedy")
    rivals: Any = {name: partial(solve, heuristic=name, time_limit=_SECONDS) for name in names}
    for name, gap in (yield from _above_default(given, rivals)).items():
        yield at_most(f"{name}: mean above the default", gap, 0.03, "+.1%")


def alns(given: Given) -> Iterator[Line]:
    rivals: Any = {
        "example": partial(solve, heuristic=f"{CHECKOUT}/examples/alns.py:alns", time_limit=_SECONDS),
        "package": partial(solve, heuristic=alns_package, time_limit=_SECONDS),
        "descending": partial(solve, heuristic=partial(alns_package, descends=True), time_limit=_SECONDS),
    }
    gaps = yield from _above_default(given, rivals)
    yield at_most("the ALNS example: mean above the default", gaps["example"], 0.05, "+.1%")
    yield at_least("the alns package: mean above the default", gaps["package"], gaps["example"], "+.1%")
    yield Line("the same with the example's descent", f"{gaps['descending']:+.1%}")


def described_swap(_: Given) -> Iterator[Line]:
    for family, objective, heuristic, least in (
        ("machines:4", "tardiness", "annealing", 0.5),
        ("setups+hours+capped:4", "tardiness", "annealing", 0.5),
        ("general", "total", "tabu", 0.3),
    ):
        run = partial(
            trial, partial(generate, family, 100, FIRST_SEED), _SECONDS, objective, heuristic=heuristic
        )
        own, built_in = (run(neighborhood=moves).moves_a_second for moves in (DescribedSwap(), Swap()))
        what = f"{heuristic}, {family}: {own / 1e6:.2f}M of {built_in / 1e6:.2f}M moves/s"
        yield at_least(what, own / built_in, least, ".3f")


class _OwnThreshold(Threshold):
    pass


def _own_threshold(search: Search) -> None:
    while walk(search, _OwnThreshold(1e-3, 0.9999), 100_000) and not search.stopped_by:
        search.state.restore_best()


def own_rules(_: Given) -> Iterator[Line]:
    def rate(heuristic: Any) -> float:
        found = trial(partial(generate, "general", 50), _SECONDS, heuristic=heuristic)
        return found.iterations / found.seconds

    usual = rate("annealing")
    yield at_least("an empty subclass of Threshold, against annealing", rate(_own_threshold) / usual, 0.5)
    for name in ("threshold_accepting", "great_deluge"):
        yield at_least(
            f"{name}.py, against annealing", rate(f"{CHECKOUT}/examples/{name}.py:{name}") / usual, 0.5
        )


SECTIONS = {
    "own-moves": own_moves,
    "described-swap": described_swap,
    "own-rules": own_rules,
    "other-methods": other_methods,
    "alns": alns,
}
