"""The orders of each subset of the jobs on one machine that no other order of it beats."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from vshape.bounds.shop_floors import no_cost, own_cost, working_time_by
from vshape.exact.budget import Budget
from vshape.exact.pruning import Pruning, together
from vshape.instance import Instance
from vshape.model.calendar import first_reaching
from vshape.model.timeline import place


class Label(NamedTuple):
    time: mpq
    cost: mpq
    order: tuple[int, ...]


Level: TypeAlias = dict[int, list[Label]]
"""By the bits of the jobs that have run."""


def root_label(instance: Instance, machine: int = 0) -> Label:
    return Label(instance.first_free[machine], no_cost(instance), ())


def extended(instance: Instance, label: Label, job: int, machine: int = 0) -> Label:
    end = place(instance, machine, label.order[-1] if label.order else None, job, label.time).completion
    return Label(end, together(instance, label.cost, own_cost(instance, job, end)), (*label.order, job))


def undominated(labels: list[Label], *, is_sooner_better: bool = True) -> list[Label]:
    """The labels that no other beats. Unless sooner is better, only one with the same end can."""
    kept: list[Label] = []
    for label in sorted(labels):
        if not kept or (label.cost < kept[-1].cost if is_sooner_better else label.time > kept[-1].time):
            kept.append(label)
    return kept


def levels(
    pruning: Pruning,
    budget: Budget,
    machine: int,
    needs: Sequence[int],
    sift: Callable[[int, list[Label]], list[Label]] = lambda _, labels: labels,
) -> Iterator[Level]:
    """The labels of 0, 1, 2, … jobs. A job `needs` those bits done, and `sift` may drop further labels."""
    instance = pruning.instance
    jobs = [job for job in range(len(instance)) if instance.allows(job, machine)]
    is_sooner_better = instance.is_fifo and instance.objective.is_rising(instance)
    unbeaten = partial(undominated, is_sooner_better=is_sooner_better)
    elsewhere = sum(pruning.idle) - pruning.idle[machine]
    level: Level = {0: [root_label(instance, machine)]}
    while level:
        yield level
        children: Level = defaultdict(list)
        count = sum(map(len, level.values()))
        for done, labels in level.items():
            ready = [job for job in jobs if not (done >> job & 1 or needs[job] & ~done)]
            for job, parents in _parents(instance, machine, labels, ready, unbeaten):
                budget.check(count * _bytes_of(parents[0]))
                for label in parents:
                    child, now_done = extended(instance, label, job, machine), done | 1 << job
                    rest = elsewhere + pruning.rest_on(machine, job, child.time)
                    if not pruning.drops(now_done, child.cost, child.time, rest):
                        children[now_done].append(child)
                        count += 1
        level = {}
        for done, labels in children.items():
            budget.check()
            if kept := sift(done, labels if instance.setups else unbeaten(labels)):
                level[done] = kept


def _parents(
    instance: Instance,
    machine: int,
    labels: list[Label],
    jobs: list[int],
    unbeaten: Callable[[list[Label]], list[Label]],
) -> Iterator[tuple[int, list[Label]]]:
    """For each job, the labels that it may follow. They are compared by when its setup would be over."""
    if not (setups := instance.setups):
        yield from ((job, labels) for job in jobs)
        return
    by_order = {label.order: label for label in labels}
    calendar = instance.calendars[machine]
    worked = [working_time_by(instance, machine, label.time) for label in labels]

    def set_up(label: Label, worked: mpq, job: int) -> Label:
        setup = setups.between(label.order[-1] if label.order else None, job)
        if calendar and setup:
            return label._replace(time=first_reaching(calendar.working_time, worked + setup))
        return label._replace(time=label.time + setup)

    for job in jobs:
        ready = [set_up(label, time, job) for label, time in zip(labels, worked, strict=True)]
        yield job, [by_order[label.order] for label in unbeaten(ready)]


def _bytes_of(label: Label) -> int:
    cost_bits = label.cost.numerator.bit_length() if isinstance(label.cost, mpq) else 0
    return 600 + 8 * len(label.order) + (label.time.numerator.bit_length() + cost_bits) // 2
