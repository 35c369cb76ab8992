"""Where only the worst job counts, a few critical jobs alone may show that no plan is below a ceiling."""

from collections.abc import Iterator

from vshape.bounds.shop_floors import TIMING, ShopFloors, own_cost
from vshape.instance import Instance
from vshape.model.setups import Setups

FEATURES = TIMING | {"after", "by_machine"}


def critical_parts(instance: Instance) -> Iterator[tuple[Instance, set[int]]]:
    """Ever more jobs, with all that they come after, and a shop in which they lose nothing by being alone."""
    is_bottleneck = instance.objective.worst or instance.objective.total_share == 0
    if not (is_bottleneck and instance.is_within(FEATURES) and instance.is_fifo):
        return
    earliest, jobs = instance.derived(ShopFloors).earliest, set[int]()
    costs = earliest
    if instance.objective.worst:
        costs = [own_cost(instance, *each) for each in enumerate(earliest)]
    for job in sorted(range(len(instance)), key=costs.__getitem__, reverse=True):
        if new := {job} - jobs:
            while new:
                jobs, new = jobs | new, {other for each in new for other in instance.after[each]} - jobs
            if len(jobs) < len(instance):
                yield _with_short_cuts(instance, jobs), jobs


def _with_short_cuts(instance: Instance, jobs: set[int]) -> Instance:
    """Running one of the other jobs in between may take less than a setup."""
    if not (table := instance.setups):
        return instance
    loads, fastest = instance.derived(ShopFloors).loads, max(machine.speed for machine in instance.machines)
    everyone = range(len(instance))
    others = [other for other in everyone if other not in jobs]
    ways = [min(loads[other] / fastest + table.between(other, job) for other in others) for job in everyone]
    first, *rows = (
        [min(table.between(one, job), ways[job]) for job in everyone] for one in (None, *everyone)
    )
    return instance.replace(setups=Setups(rows, first=first))
