"""Shops by their definition, in plain fractions, and shops to try the library on."""

from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations_with_replacement, permutations

from hypothesis import strategies as st

from benchmarks.shops import instance_of
from tests.oracle import fraction, rows_of, value_of
from vshape import Calendar, Duration, Instance, Machine, Setups

__all__ = ["instance_of"]
ROWS = rows_of("shop")


class Walking(Duration):
    """A later start can end earlier."""

    columns = ("ideal",)

    def time(self, job, start):
        return job.base_time + job.rate * abs(start - job.ideal)


def open_stretches(instance, machine, time):
    """From `time` on, one at a time. It knows nothing of changes of the clocks."""
    next_stretch = stretch_finder(instance.machines[machine], instance.calendar)
    while True:
        begin, time = next_stretch(time)
        yield begin, time


@lru_cache(maxsize=16)
def stretch_finder(own, common):
    common = common or Calendar()
    period = fraction(common.period)
    hours = [tuple(map(fraction, each)) for each in (common.hours if own.hours is None else own.hours)]
    closed = [tuple(map(fraction, each)) for each in (*common.closed, *own.closed)]

    @cache
    def next_stretch(time):
        while True:
            base = time // period * period
            near = [(base + k * period + a, base + k * period + b) for a, b in hours for k in (-1, 0, 1)]
            following = min((edge for pair in near + closed for edge in pair if edge > time), default=None)
            is_working = not hours or any(a <= time < b for a, b in near)
            if is_working and not any(a <= time < b for a, b in closed):
                return time, following
            time = following

    return next_stretch


def after_working(instance, machine, time, work):
    for begin, end in open_stretches(instance, machine, time) if work else ():
        if end is None or begin + work <= end:
            return begin + work
        work -= end - begin
    return time


def law_time(instance, job, start):
    base, rate = fraction(instance.base_times[job]), fraction(instance.rates[job])
    own = {name: fraction(column[job]) for name, column in instance.columns.items()}
    if instance.duration.name == "step":
        return base + (own["extra_time"] if start > own["threshold"] else 0)
    if instance.duration.name == "Walking":
        return base + rate * abs(start - own["ideal"])
    return base + rate * (
        start - (fraction(instance.release_times[job]) if instance.growth_from == "release" else 0)
    )


def times(instance, plan):
    """Each job's start and end, or None if the plan is unlawful. Jobs that it lacks count as ended."""
    where = {job: (machine, rank) for machine, own in enumerate(plan) for rank, job in enumerate(own)}
    if any(
        instance.allowed_machines[job] and where[job][0] not in instance.allowed_machines[job]
        for job in where
    ):
        return None
    found = {}
    while len(found) < len(where):
        before = len(found)
        for job, (machine, rank) in where.items():
            previous, own = plan[machine][rank - 1] if rank else None, instance.machines[machine]
            awaited = [other for other in instance.after[job] if other in where]
            if (
                job in found
                or any(other not in found for other in awaited)
                or (rank and previous not in found)
            ):
                continue
            time = found[previous][1] if rank else fraction(max(instance.start_time, own.available_from))
            if setups := instance.setups:
                row = setups.times[setups.families[previous]] if rank else setups.first
                time = after_working(instance, machine, time, fraction(row[setups.families[job]]))
            time = max(time, fraction(instance.release_times[job]), *(found[other][1] for other in awaited))
            start = next(open_stretches(instance, machine, time))[0]
            work, cap = law_time(instance, job, start), instance.max_times[job]
            work = (work if cap is None else min(work, fraction(cap))) / fraction(own.speed)
            found[job] = start, after_working(instance, machine, start, work)
        if len(found) == before:
            return None
    return found


def score(instance, plan):
    found = times(instance, plan)
    return None if found is None else value_of(instance, {job: end for job, (_, end) in found.items()})


def all_plans(instance):
    size, count = len(instance), len(instance.machines)
    for order in permutations(range(size)):
        for cuts in combinations_with_replacement(range(size + 1), count - 1):
            yield [order[a:b] for a, b in zip((0, *cuts), (*cuts, size), strict=True)]


def least_score(instance):
    return min(value for plan in all_plans(instance) if (value := score(instance, plan)) is not None)


@st.composite
def shops(draw, objective="total", least=1, most=5, laws=("linear", "step"), most_machines=3):
    """Times are few multiples of one grain, so starts often lie right on a threshold, a cap or a closing."""
    size, count = draw(st.integers(least, most)), draw(st.integers(1, most_machines))
    grain = draw(st.sampled_from([Fraction(1), Fraction(1, 3), Fraction(1, 10)]))

    def grains(low, high):
        return st.integers(low, high).map(lambda value: value * grain)

    def column(values):
        return [draw(values) for _ in range(size)]

    def sometimes(make):
        return make() if draw(st.booleans()) else None

    def stretches(most_of_them, latest):
        pairs = draw(st.lists(st.tuples(grains(0, latest), grains(1, 5)), min_size=1, max_size=most_of_them))
        return [(begin, begin + length) for begin, length in pairs]

    def setups():
        families = draw(st.integers(1, size))
        first, *table = ([draw(grains(0, 2)) for _ in range(families)] for _ in range(families + 1))
        return Setups(table, first=first, families=column(st.integers(0, families - 1)))

    def after():
        ranks = draw(st.permutations(range(size)))
        return [
            [other for other in range(size) if ranks[other] < rank and not draw(st.integers(0, 2))]
            for rank in ranks
        ]

    def machine(name):
        if draw(st.integers(0, 2)):
            return Machine(name)
        hours = sometimes(lambda: stretches(2, 11)) if calendar else None
        speed = draw(st.sampled_from([1, 2, "0.5", "1.5"]))
        return Machine(name, speed, draw(grains(0, 3)), hours, sometimes(lambda: stretches(1, 9)) or ())

    law, growth = draw(st.sampled_from(laws)), draw(st.sampled_from(["zero", "release"]))
    calendar = sometimes(
        lambda: Calendar(
            sometimes(lambda: stretches(3, 11)) or (),
            period=12 * grain,
            closed=sometimes(lambda: stretches(2, 20)) or (),
        )
    )
    own = {"step": {"threshold": grains(0, 8), "extra_time": grains(0, 3)}, Walking: {"ideal": grains(0, 8)}}
    rates = [st.just(0), st.sampled_from([0, 0, 1, "0.5", "0.1"]), st.sampled_from([0, "1e-20", "0.07"])]
    return Instance(
        column(draw(st.sampled_from(rates))),
        base_times=column(grains(0, 4)),
        weights=column(st.integers(0, 3)),
        due_dates=[draw(grains(0, 12)), *column(st.one_of(grains(0, 12), grains(0, 6), st.none()))[1:]],
        release_times=sometimes(lambda: column(grains(-2 if growth == "release" else 0, 6))),
        start_time=draw(grains(0, 1)),
        objective=objective,
        max_times=sometimes(lambda: column(st.one_of(st.none(), grains(0, 5)))),
        growth_from=growth,
        duration=law,
        columns={name: column(values) for name, values in own.get(law, {}).items()},
        machines=[machine(name) for name in "ABCD"[:count]],
        allowed_machines=sometimes(lambda: column(st.sets(st.integers(0, count - 1)))),
        after=sometimes(after),
        setups=sometimes(setups),
        calendar=calendar,
    )


@st.composite
def planned(draw, shop_strategy):
    """A shop, and a lawful plan for it."""
    instance = draw(shop_strategy)
    waiting, plan = list(draw(st.permutations(range(len(instance))))), [[] for _ in instance.machines]
    while waiting:
        waiting.remove(job := next(job for job in waiting if not set(instance.after[job]) & set(waiting)))
        plan[draw(st.sampled_from(instance.allowed_machines[job] or range(len(plan))))].append(job)
    return instance, plan
