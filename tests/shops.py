"""Shops by their definition, in plain fractions, and shops to try the library on."""

import math
from fractions import Fraction
from functools import cache, lru_cache
from itertools import chain, combinations, combinations_with_replacement, permutations, takewhile
from typing import NamedTuple

from hypothesis import strategies as st

from benchmarks.shops import instance_of
from tests.oracle import fraction, rows_of, value_of
from vshape import Calendar, Duration, Instance, Machine, Setups, Travel

__all__ = ["instance_of"]
ROWS = rows_of("shop")
FEATURES = (
    "limits",
    "pauses",
    "optional",
    "setup_cost",
    "unlike",
    "machine_setups",
    "grows_from",
    "skills",
    "travel",
    "homes",
    "kept",
    "changes",
)
WEAR_LAWS = ("wear", "maintenance")
_ENOUGH_STARTS = 60  # Far more pauses than these shops have closures, or stretches in a period.


class Walking(Duration):
    """A later start can end earlier."""

    columns = ("ideal",)

    def time(self, job, start):
        return job.base_time + job.rate * abs(start - job.ideal)


class Learning(Duration):
    """Each job makes the next one quicker."""

    def time(self, job, start, wear):
        return (job.base_time + job.rate * start) / (1 + wear / 2)

    def worn(self, job, wear, work):
        return wear + 1


class Run(NamedTuple):
    machine: int
    setup: Fraction
    start: Fraction
    end: Fraction
    wear: Fraction
    overrun: Fraction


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
    common, own = instance.calendar or Calendar(), instance.machines[machine]
    period, last_closure = (
        fraction(common.period),
        max((end for _, end in (*common.closed, *own.closed)), default=0),
    )
    for begin, end in open_stretches(instance, machine, time) if work else ():
        if end is None or begin + work <= end:
            return begin + work
        if begin > last_closure and work > 2 * period:  # From here on every period holds the same work.
            within = takewhile(
                lambda each, until=begin + period: each[0] < until, open_stretches(instance, machine, begin)
            )
            each_period = sum(min(b, begin + period) - a for a, b in within)
            periods = work // each_period - 1
            return after_working(instance, machine, begin + periods * period, work - periods * each_period)
        work -= end - begin
    return time


def number_on(instance, machine, name, job):
    """A job's number on a machine, or None if it has none."""
    own = instance.by_machine.get(instance.machines[machine].name, {}).get(name)
    plain = (instance.stated(name) or getattr(instance, name))[job]
    number = plain if own is None or own[job] is None else own[job]
    return None if number is None else fraction(number)


def can_run(instance, machine, job):
    return (
        machine in (instance.allowed_machines[job] or [machine])
        and set(instance.skills[job]) <= set(instance.machines[machine].skills)
        and number_on(instance, machine, "base_times", job) is not None
    )


def law_time(instance, machine, job, start, wear):
    base, rate = (number_on(instance, machine, name, job) for name in ("base_times", "rates"))
    own = {name: fraction(column[job]) for name, column in instance.columns.items()}
    born = instance.grows_from[job]
    if born is None:
        born = instance.release_times[job] if instance.growth_from == "release" else 0
    age = wear if instance.growth_from == "maintenance" else start - fraction(born)
    return {
        "step": lambda: base + (own["extra_time"] if start > own["threshold"] else 0),
        "Walking": lambda: base + rate * abs(start - own["ideal"]),
        "Learning": lambda: (base + rate * start) / (1 + wear / 2),
        "wear": lambda: (base + rate * age) * (1 + wear),
        "linear": lambda: base + rate * age,
    }[instance.duration.name]()


def worn(instance, machine, job, wear, work):
    if instance.duration.name == "wear":
        return (1 + wear) * (1 + number_on(instance, machine, "wear", job)) - 1
    if instance.growth_from == "maintenance":
        return wear + work
    return wear + (instance.duration.name == "Learning")


def setup_time(instance, machine, previous, job):
    own = instance.machines[machine]
    setups, home = own.setups or instance.setups, own.home if own.location is None else own.location
    if setups is None or instance.remaining[job] is not None:
        return Fraction(0)
    if isinstance(setups, Travel):
        origin = home if previous is None else setups.places[previous]
        metres = 0 if origin is None else round(1000 * math.dist(origin, setups.places[job]))
        return Fraction(metres, 1000) / fraction(setups.speed)
    if previous is None:
        row = setups.first if home is None else setups.times[setups.labels.index(home)]
    else:
        row = setups.times[setups.families[previous]]
    return fraction(row[setups.families[job]])


def long_pause_end(instance, machine, start, end, longest):
    """When the first pause between the two that is too long ends, if there is one."""
    closes = start
    for begin, until in open_stretches(instance, machine, start) if end > start else ():
        if begin - closes > fraction(longest):
            return begin
        if (closes := until) is None or closes >= end or closes > start + 100:  # The pauses only repeat.
            break
    return None


def run_of(instance, machine, job, setup, time, wear):
    """A job that may start from `time` on."""

    def attempt(time):
        start, cap = next(open_stretches(instance, machine, time))[0], instance.max_times[job]
        work = law_time(instance, machine, job, start, wear)
        work = (work if cap is None else min(work, fraction(cap))) / fraction(
            instance.machines[machine].speed
        )
        work = work if instance.remaining[job] is None else fraction(instance.remaining[job])
        return (start, work, after_working(instance, machine, start, work)) if work else (time, work, time)

    start, work, end = usual = attempt(time)
    longest, overrun = instance.max_pauses[job], Fraction(0)
    for _ in range(_ENOUGH_STARTS):
        if longest is None or (reopens := long_pause_end(instance, machine, start, end, longest)) is None:
            break
        # A job that has outgrown every stretch only comes round to the same tries.
        start, work, end = attempt(reopens) if work < 100 else usual
    else:
        start, work, end = usual
        overrun = end - start - work - fraction(longest)
    latest_start = instance.latest_starts[job] if instance.remaining[job] is None else None
    for moment, latest in ((start, latest_start), (end, instance.latest_ends[job])):
        overrun += 0 if latest is None else max(moment - fraction(latest), 0)
    return Run(machine, setup, start, end, worn(instance, machine, job, wear, work), overrun)


def runs(instance, plan, maintained=()):
    """How each job runs, or None if the plan is unlawful. Jobs that it lacks count as ended."""
    where = {job: (machine, rank) for machine, own in enumerate(plan) for rank, job in enumerate(own)}
    if not all(can_run(instance, machine, job) for job, (machine, _) in where.items()):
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
            time = found[previous].end if rank else fraction(max(instance.start_time, own.available_from))
            setup, wear = (
                setup_time(instance, machine, previous, job),
                found[previous].wear if rank else Fraction(0),
            )
            if job in maintained:
                time, wear = (
                    after_working(instance, machine, time, fraction(own.maintenance_time)),
                    Fraction(0),
                )
            time = after_working(instance, machine, time, setup)
            time = max(time, fraction(instance.release_times[job]), *(found[other].end for other in awaited))
            found[job] = run_of(instance, machine, job, setup, time, wear)
        if len(found) == before:
            return None
    return found


def times(instance, plan, maintained=()):
    """Each job's start and end, or None if the plan is unlawful."""
    found = runs(instance, plan, maintained)
    return None if found is None else {job: (run.start, run.end) for job, run in found.items()}


def change_count(instance, found):
    count = 0
    for job, before in enumerate(instance.previous_machines):
        run, later = found.get(job), instance.postponed_from[job]
        count += before is not None and (run is None or instance.machines[run.machine].name != before)
        count += bool(run and later is not None and instance.remaining[job] is None and run.start >= later)
    return count


def outcome(instance, plan, maintained=()):
    """The overrun and the whole score of a plan, or None if it is unlawful. What it lacks is left out."""
    left_out = set(range(len(instance))).difference(*plan)
    if (
        any(instance.skip_costs[job] is None for job in left_out)
        or any(left_out.intersection(instance.after[job]) for job in chain(*plan))
        or any(tuple(own[: len(kept)]) != kept for own, kept in zip(plan, instance.kept, strict=False))
        or (found := runs(instance, plan, maintained)) is None
    ):
        return None
    value = value_of(instance, {job: run.end for job, run in found.items()})
    value += sum(fraction(instance.skip_costs[job]) for job in left_out)
    value += fraction(instance.setup_cost) * sum(run.setup for run in found.values())
    value += fraction(instance.change_cost) * change_count(instance, found)
    return sum(run.overrun for run in found.values()), value


def score(instance, plan, maintained=()):
    found = outcome(instance, plan, maintained)
    return None if found is None else found[1]


def _subsets(items):
    return chain.from_iterable(combinations(items, count) for count in range(len(items) + 1))


def all_plans(instance):
    count, everyone = len(instance.machines), range(len(instance))
    for left_out in _subsets([job for job in everyone if instance.skip_costs[job] is not None]):
        for order in permutations(job for job in everyone if job not in left_out):
            for cuts in combinations_with_replacement(range(len(order) + 1), count - 1):
                yield [order[a:b] for a, b in zip((0, *cuts), (*cuts, len(order)), strict=True)]


def maintainable(instance, plan):
    """The jobs of a plan before which a maintenance may stand."""
    machines = instance.machines if instance.duration.uses_wear else ()
    return [
        job
        for own, jobs in zip(machines, plan, strict=False)
        if own.maintenance_time is not None
        for job in jobs
    ]


def all_maintained_plans(instance):
    return ((plan, marks) for plan in all_plans(instance) for marks in _subsets(maintainable(instance, plan)))


def best_outcome(instance):
    """The least overrun, and the least score with that overrun."""
    return min(filter(None, (outcome(instance, *each) for each in all_maintained_plans(instance))))


def least_score(instance):
    return best_outcome(instance)[1]


@st.composite
def shops(draw, objective="total", least=1, most=5, laws=("linear", "step"), most_machines=3, features=()):
    """Times are few multiples of one grain, so starts often lie right on a threshold, a cap or a closing.

    The `laws` may include `WEAR_LAWS` and `Learning`. Each of the `features` is there half of the time.
    """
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
        labels = range(families) if "homes" in features else None
        first, *table = ([draw(grains(0, 2)) for _ in range(families)] for _ in range(families + 1))
        return Setups(table, first=first, families=column(st.integers(0, families - 1)), labels=labels)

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
    instance = Instance(
        column(draw(st.sampled_from(rates))),
        base_times=column(grains(0, 4)),
        weights=column(st.integers(0, 3)),
        due_dates=[draw(grains(0, 12)), *column(st.one_of(grains(0, 12), grains(0, 6), st.none()))[1:]],
        release_times=sometimes(
            lambda: column(grains(-2 if growth == "release" and law != "maintenance" else 0, 6))
        ),
        start_time=draw(grains(0, 1)),
        objective=objective,
        max_times=sometimes(lambda: column(st.one_of(st.none(), grains(0, 5)))),
        growth_from="maintenance" if law == "maintenance" else growth,
        duration="linear" if law == "maintenance" else law,
        columns={name: column(values) for name, values in own.get(law, {}).items()},
        machines=[machine(name) for name in "ABCD"[:count]],
        allowed_machines=sometimes(lambda: column(st.sets(st.integers(0, count - 1)))),
        after=sometimes(after),
        setups=sometimes(setups),
        calendar=calendar,
    )

    def gaps(values):
        return column(st.one_of(st.none(), values))

    def has(feature):
        return feature in features and draw(st.booleans())

    def with_machines(**ways):
        own = ({name: make() for name, make in ways.items()} for _ in instance.machines)
        return [Machine(**vars(each) | more) for each, more in zip(instance.machines, own, strict=True)]

    def after_release(values):
        return [
            each and each + max(release, 0)
            for each, release in zip(values, instance.release_times, strict=True)
        ]

    def some_machine(job):
        return draw(st.sampled_from([each for each in range(count) if can_run(instance, each, job)]))

    points, takes_costs = (
        st.tuples(grains(0, 3), grains(0, 3)).map(_in_metres),
        instance.objective.takes_costs,
    )
    if instance.duration.uses_wear:
        machines = with_machines(maintenance_time=lambda: sometimes(lambda: draw(grains(0, 2))))
        instance = instance.replace(wear=column(st.sampled_from([0, "0.5", 1, "-0.25"])), machines=machines)
    if has("grows_from"):
        instance = instance.replace(grows_from=gaps(grains(-4, 3)))
    if has("limits"):
        starts, ends = (after_release(gaps(grains(1, latest))) for latest in (9, 14))
        instance = instance.replace(latest_starts=starts, latest_ends=ends)
    if has("pauses"):
        instance = instance.replace(max_pauses=gaps(grains(0, 3)))
    if has("optional") and takes_costs:
        instance = instance.replace(skip_costs=gaps(grains(0, 12)))
    if has("setup_cost") and takes_costs:
        instance = instance.replace(setup_cost=draw(st.sampled_from([1, 3, "0.7"])))
    if has("unlike"):
        numbers = {
            "base_times": grains(0, 4),
            "rates": st.sampled_from([0, "0.5"]),
            "wear": st.sampled_from(["-0.5", 2]),
        }
        own = {
            each.name: {name: gaps(values) for name, values in numbers.items()} for each in instance.machines
        }
        for job, time in enumerate(plain := gaps(grains(0, 4))):
            if time is None:
                own[instance.machines[some_machine(job)].name]["base_times"][job] = grain
        instance = instance.replace(by_machine=own, base_times=plain)
    if has("skills"):
        machines = with_machines(skills=lambda: draw(st.sets(st.sampled_from("xy"))))
        needs = [machines[some_machine(job)].skills[: draw(st.integers(0, 2))] for job in range(size)]
        instance = instance.replace(machines=machines, skills=needs)
    if has("travel"):
        machines = with_machines(home=lambda: sometimes(lambda: draw(points)))
        instance = instance.replace(
            setups=Travel(column(points), draw(st.sampled_from([1, 3]))), machines=machines
        )
    elif has("machine_setups"):
        instance = instance.replace(machines=with_machines(setups=lambda: sometimes(setups)))
    if has("homes") and not isinstance(instance.setups, Travel):
        instance = instance.replace(machines=with_machines(location=lambda: sometimes(lambda: "0")))
    if has("changes") and takes_costs:
        previous = {"previous_machines": gaps(st.sampled_from("ABZ")), "postponed_from": gaps(grains(0, 8))}
        instance = instance.replace(**previous, change_cost=draw(st.sampled_from([1, "2.5"])))
    if has("kept"):
        kept, remaining = [[] for _ in range(count)], [None] * size
        for job in draw(_in_precedence(instance))[: draw(st.integers(1, size))]:
            own = kept[some_machine(job)]
            remaining[job] = None if own else sometimes(lambda: draw(grains(0, 3)))
            own.append(job)
        instance = instance.replace(kept=kept, remaining=remaining)
    return instance


def _in_metres(point):
    return tuple(Fraction(round(1000 * each), 1000) for each in point)


def full_shops(objective="total", least=1, most=5, laws=("linear", "step", *WEAR_LAWS), most_machines=3):
    """Shops that may have every feature."""
    return shops(objective, least, most, laws, most_machines, FEATURES)


@st.composite
def _in_precedence(draw, instance):
    waiting, order = list(draw(st.permutations(range(len(instance))))), []
    while waiting:
        order.append(next(job for job in waiting if not set(instance.after[job]) & set(waiting)))
        waiting.remove(order[-1])
    return order


@st.composite
def planned(draw, shop_strategy):
    """A shop, and a lawful plan for it, which may leave jobs out."""
    instance = draw(shop_strategy)
    plan, order = (
        [list(own) for own in instance.kept or [()] * len(instance.machines)],
        draw(_in_precedence(instance)),
    )
    left_out = set()
    for job in reversed(order):
        needed = any(job in after for other, after in enumerate(instance.after) if other not in left_out)
        if (
            instance.skip_costs[job] is not None
            and not needed
            and job not in chain(*plan)
            and draw(st.booleans())
        ):
            left_out.add(job)
    for job in order:
        if job not in left_out and job not in chain(*plan):
            plan[
                draw(st.sampled_from([each for each in range(len(plan)) if can_run(instance, each, job)]))
            ].append(job)
    return instance, plan


@st.composite
def maintained_plans(draw, shop_strategy):
    """A shop, a lawful plan, and the jobs of it that follow a maintenance."""
    instance, plan = draw(planned(shop_strategy))
    return instance, plan, [job for job in maintainable(instance, plan) if draw(st.booleans())]
