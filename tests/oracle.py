"""Plain exact arithmetic that shares no code with the library, and instances to try it on."""

import json
from fractions import Fraction
from itertools import pairwise, permutations
from pathlib import Path

from hypothesis import strategies as st

from vshape import Instance

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"


def fraction(number):
    numerator, denominator = number.as_integer_ratio()
    return Fraction(int(numerator), int(denominator))


def total(instance, order):
    time, cost = fraction(instance.start_time), Fraction(0)
    for job in order:
        time += fraction(instance.base_times[job]) + fraction(instance.rates[job]) * time
        cost += fraction(instance.weights[job]) * time
    return cost


def optimum(instance):
    """The least total over all permutations."""
    columns = (instance.base_times, instance.rates, instance.weights)

    def least(time, jobs):
        costs = []
        for index, (base, rate, weight) in enumerate(jobs):
            end = time + base + rate * time
            costs.append(weight * end + least(end, jobs[:index] + jobs[index + 1 :]))
        return min(costs, default=0)

    return least(
        fraction(instance.start_time), [tuple(map(fraction, job)) for job in zip(*columns, strict=True)]
    )


def is_v(rates):
    """Falling from the first job, which is the largest, and then rising."""
    low = rates.index(min(rates))
    falls, rises = (
        all(x >= y for x, y in pairwise(rates[: low + 1])),
        all(x <= y for x, y in pairwise(rates[low:])),
    )
    return rates[0] == max(rates) and falls and rises


def neighbours(name, instance, order):
    """Every order in the named neighbourhood, by its definition."""
    order, size = list(order), len(order)
    spans = [(i, j) for i in range(size) for j in range(i + 1, size)]

    def rotations(lengths):
        cuts = [(i, j, cut) for i, j in spans for k in lengths if k <= j - i for cut in (i + k, j + 1 - k)]
        return [order[:i] + order[cut : j + 1] + order[i:cut] + order[j + 1 :] for i, j, cut in cuts]

    def rates(jobs):
        return [instance.rates[job] for job in jobs]

    swaps = [[*order[:i], order[j], *order[i + 1 : j], order[i], *order[j + 1 :]] for i, j in spans]
    if name in ("shift", "swap", "block-shift"):
        return swaps if name == "swap" else rotations([1] if name == "shift" else [2, 3])
    if name == "mirror":
        cores = [
            (i, j)
            for i, j in spans
            if i and max(rates(order[i : j + 1])) < min(rates(order[:i] + order[j + 1 :]))
        ]
        return [order[:i] + order[i : j + 1][::-1] + order[j + 1 :] for i, j in cores]
    low = rates(order).index(min(rates(order)))
    across = [swap for swap, (i, j) in zip(swaps, spans, strict=True) if i < low < j]
    candidates = rotations([1]) if name == "v-shift" else across
    return [other for other in candidates if is_v(rates(other))]


def references(name):
    return [(instance_of(row), row["optimal_order"]) for row in rows_of(name)]


def _scaled(scale, offset=0):
    return st.integers(1, 999).map(lambda value: offset + value * Fraction(scale))


_RATES = [
    _scaled("0.001"),
    _scaled("1e-11"),
    _scaled("1e7"),
    _scaled("1e60"),  # Totals past 1e308.
    _scaled("1e-400"),
    _scaled("1e-12", offset=1),
    _scaled("1e-40", offset=3),
    st.integers(0, 3).map(Fraction),
    st.integers(-12, 12).map(lambda power: Fraction(10) ** power),
    st.fractions(0, 5, max_denominator=7),
]
_RATES.append(st.one_of(_RATES))


@st.composite
def unit_instances(draw, least=1, most=9):
    size, rate = draw(st.integers(least, most)), draw(st.sampled_from(_RATES))
    base, weight = draw(st.sampled_from([(1, 1), (1, 1), (3, "0.7")]))
    return Instance([draw(rate) for _ in range(size)], base_times=[base] * size, weights=[weight] * size)


@st.composite
def general_instances(draw, least=1, most=7):
    size = draw(st.integers(least, most))
    others = st.sampled_from(
        [st.integers(0, 3), st.integers(1, 100), _scaled("1e-3"), _scaled("1e100"), st.just(1)]
    )
    rates, bases, weights = (
        [draw(kind) for _ in range(size)]
        for kind in (draw(st.sampled_from(_RATES)), draw(others), draw(others))
    )
    return Instance(
        rates, base_times=bases, weights=weights, start_time=draw(st.sampled_from([0, 0, 5, "0.3"]))
    )


def instances(least=1, most=8):
    return st.one_of(unit_instances(least, most), general_instances(least, most))


@st.composite
def ordered(draw, instance_strategy):
    instance = draw(instance_strategy)
    return instance, draw(st.permutations(range(len(instance))))


OBJECTIVES = ["total", "makespan", "mix:0.25", "norm:2", "tardiness", "lateness", "late-jobs"]


def completions(instance, order):
    time, ends = fraction(instance.start_time), {}
    for job in order:
        time = max(time, fraction(instance.release_times[job]))
        time = ends[job] = time + fraction(instance.base_times[job]) + fraction(instance.rates[job]) * time
    return ends


def score(instance, order):
    return value_of(instance, completions(instance, order))


def value_of(instance, ends):
    """The objective by its definition, and for a norm the sum under the root."""
    name, _, argument = instance.objective.name.partition(":")
    weight = {job: fraction(instance.weights[job]) for job in ends}
    late = {
        job: end - fraction(due) for job, end in ends.items() if (due := instance.due_dates[job]) is not None
    }
    weighted, last = sum(weight[job] * end for job, end in ends.items()), max(ends.values(), default=0)
    return {
        "total": lambda: weighted,
        "makespan": lambda: last,
        "mix": lambda: Fraction(argument) * weighted + (1 - Fraction(argument)) * last,
        "norm": lambda: sum(weight[job] * end ** int(argument) for job, end in ends.items()),
        "tardiness": lambda: sum(weight[job] * max(by, 0) for job, by in late.items()),
        "lateness": lambda: max(late.values(), default=0),
        "late-jobs": lambda: sum(weight[job] for job, by in late.items() if by > 0),
        "SquaredTardiness": lambda: sum(weight[job] * max(by, 0) ** 2 for job, by in late.items()),
        "OnTheDot": lambda: sum(abs(by) for by in late.values()),
    }[name]()


def least_score(instance):
    return min(score(instance, order) for order in permutations(range(len(instance))))


def rows_of(name):
    return list(map(json.loads, (ROOT / "tests" / "data" / f"{name}_optima.jsonl").read_text().splitlines()))


def instance_of(row):
    columns = ("base_times", "weights", "due_dates", "release_times")
    return Instance(row["rates"], **{column: row.get(column) for column in columns})


@st.composite
def dated_instances(draw, objective, least=1, most=6):
    """Ties, zeros, gaps and waits are common, and some due dates and releases lie right on a completion."""
    size = draw(st.integers(least, most))

    def column(*kinds):
        kind = draw(st.sampled_from(kinds))
        return [draw(kind) for _ in range(size)]

    tenths = st.integers(0, 30).map(lambda value: Fraction(value, 10))
    rates = column(
        st.just(0),
        st.just(0),
        tenths,
        tenths,
        _scaled("1e-3"),
        _scaled("1e-11"),
        _scaled("1e4"),
        _scaled("1e60"),
    )
    bases, weights = (column(st.integers(0, 3), st.integers(1, 20), tenths, st.just(1)) for _ in range(2))
    start = draw(st.sampled_from([0, 0, 0, 2, "0.3"]))
    plain = Instance(rates, base_times=bases, start_time=start)
    on_the_dot = st.sampled_from(list(completions(plain, draw(st.permutations(range(size)))).values()))
    dues = column(st.integers(-2, 40), on_the_dot, st.one_of(on_the_dot, st.none(), tenths))
    releases = column(st.none(), st.none(), st.integers(0, 20), st.one_of(on_the_dot, st.none()))
    dues[0] = dues[0] or 0
    columns = {"base_times": bases, "weights": weights, "due_dates": dues, "release_times": releases}
    return Instance(rates, start_time=start, objective=objective, **columns)
