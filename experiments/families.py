"""Random instances."""

import random
from collections.abc import Callable, Iterable
from types import MappingProxyType
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from experiments.shop_families import FEATURES, random_shop
from vshape.arithmetic.rational import checked_number
from vshape.errors import InputError, quoted
from vshape.instance import Instance
from vshape.model.checks import MAX_JOBS
from vshape.model.shop import MAX_MACHINES
from vshape.rules.sorting import by_ratio

FAMILIES = MappingProxyType(
    {
        "consecutive": "rates 1 to n, shuffled",
        "integer": "whole rates from 1 to 98, repeats allowed",
        "u10": "rates uniform up to 10",
        "u1": "rates uniform up to 1",
        "u0.1": "rates uniform up to 0.1",
        "u0.01": "rates uniform up to 0.01",
        "paper": "distinct whole coefficients from 2 to 99, as in the paper; at most 98 jobs",
        "nearly-equal": "rates uniform between 1 and 1.000001",
        "general": "base times 1 to 100, weights 1 to 10, rates uniform up to 0.05",
        "general-steep": "as general, with rates uniform up to 1",
        "general-unweighted": "as general, with all weights 1",
        "repeated": "as planners have them: each job takes one of 4 rates, 5 base times and 3 weights",
        "due": "as general, with due dates; due:T:R sets their tightness and range (0.6 and 0.6)",
        "due-released": "as due, with release times in the first half of the base times' sum",
        "due-classic": "as due, with all rates 0: the weighted-tardiness benchmarks' recipe",
        **FEATURES,
    }
)
"""Each family's name and description."""

_MOST_DUE_JOBS = 50_000  # Due dates grow with the horizon, to about 500 digits here.
_STEPS = 10**6  # A uniform rate is a whole number of millionths of its range.


def generate(family: str, jobs: int, seed: int = 0) -> Instance:
    """Make a random instance. The same arguments give the same jobs on every machine and in every release.

    Parameters
    ----------
    family
        A name in `FAMILIES`, or a shop's features and machines, as in "setups+hours:4".
    jobs
        The number of jobs.
    seed
        Which of the family's instances of that size.

    Returns
    -------
    Instance
        Its objective is the total.
    """
    check_family(family, jobs)
    if is_shop(family):
        return random_shop(*_shop_parameters(family), jobs, seed)
    # Python promises a stable sequence only for `random()`, so everything is drawn from that.
    draw = random.Random(f"{family} {jobs} {seed}").random

    def whole(highest: int) -> list[int]:
        return [1 + int(draw() * highest) for _ in range(jobs)]

    def uniform(top: str) -> list[mpq]:
        return [step * mpq(top) / _STEPS for step in whole(_STEPS)]

    if family in ("consecutive", "paper"):
        return Instance(_shuffled(range(1, 1 + (98 if family == "paper" else jobs)), draw)[:jobs])
    if family == "integer":
        return Instance(whole(98))
    if family == "nearly-equal":
        return Instance([1 + offset for offset in uniform("0.000001")])
    if family == "repeated":
        choices: Any = (["0", "0.01", "0.02", "0.05"], [1, 2, 4, 6, 8], [1, 2, 5])
        rates, bases, weights = ([values[pick - 1] for pick in whole(len(values))] for values in choices)
        return Instance(rates, base_times=bases, weights=weights)
    if family.startswith("due"):
        name, tightness, spread = _parameters(family)
        rates, bases = [mpq(0)] * jobs if name == "due-classic" else uniform("0.05"), whole(100)
        weights, releases = whole(10), whole(sum(bases) // 2 + 1) if name == "due-released" else [1] * jobs
        releases = [release - 1 for release in releases]
        with gmpy2.context():  # The horizon is the least makespan, were there no release times.
            horizon = mpfr(0)
            for job in by_ratio(list(map(mpq, bases)), rates):
                horizon = bases[job] + (1 + rates[job]) * horizon
            dues = [max(int(horizon * (1 - tightness + spread * (draw() - 0.5))), 0) for _ in range(jobs)]
        for job in (job for job in range(jobs) if releases[job]):
            dues[job] = max(dues[job], releases[job] + bases[job])
        return Instance(rates, base_times=bases, weights=weights, due_dates=dues, release_times=releases)
    if family.startswith("general"):
        rates = uniform("1" if family == "general-steep" else "0.05")
        heaviest = 1 if family == "general-unweighted" else 10
        return Instance(rates, base_times=whole(100), weights=whole(heaviest))
    return Instance(uniform(family.removeprefix("u")))


def is_built_in(family: str) -> bool:
    return family.partition(":")[0].partition("+")[0] in FAMILIES


def is_shop(family: str) -> bool:
    return family.partition(":")[0].partition("+")[0] in FEATURES


def check_family(family: str, jobs: int) -> None:
    if is_shop(family) or "+" in family.partition(":")[0]:
        _shop_parameters(family)
    elif _parameters(family)[0] not in FAMILIES:
        raise InputError(f"unknown family {quoted(family)}; choose from {', '.join(FAMILIES)}")
    has_long_dates = family.startswith("due") and "classic" not in family
    most = 98 if family == "paper" else _MOST_DUE_JOBS if has_long_dates else MAX_JOBS
    if not isinstance(jobs, int) or not 1 <= jobs <= most:
        raise InputError(f"the family {family} has 1 to {most:,} jobs, not {quoted(jobs)}")


def _parameters(family: str) -> tuple[str, float, float]:
    name, *texts = family.split(":") if family.startswith("due") else [family]
    values = [checked_number(text, f"the family {quoted(family)}") for text in texts or ("0.6", "0.6")]
    if len(values) != 2 or values[0] > 1 or values[1] > 2:
        raise InputError(f"write the family as {name}:T:R, with a tightness T up to 1 and a range R up to 2")
    return name, float(values[0]), float(values[1])


def _shop_parameters(family: str) -> tuple[list[str], int | None]:
    names, colon, count = family.partition(":")
    features, is_count = names.split("+"), count.isdecimal() and len(count) < 9
    if not set(features) <= set(FEATURES) or (colon and not (is_count and 1 <= int(count) <= MAX_MACHINES)):
        raise InputError(
            f"the family {quoted(family)} is unknown; join any of {', '.join(FEATURES)} with +, and end "
            f"with :M for 1 to {MAX_MACHINES:,} machines, as in setups+hours:4"
        )
    return features, int(count) if colon else None


def _shuffled(values: Iterable[int], draw: Callable[[], float]) -> list[int]:
    return sorted(values, key=lambda _: draw())
