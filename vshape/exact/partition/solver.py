"""Solve each subset on each kind of machine, and then share the jobs out. See docs/exact.md."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TypeAlias

from vshape.bounds.shop_floors import TIMING, no_cost
from vshape.exact.programme import Programme
from vshape.exact.pruning import Pruning, together
from vshape.exact.subsets.labels import Label, levels, undominated
from vshape.instance import Instance

Table: TypeAlias = dict[int, list[Label]]
"""By the bits of some jobs: the ways to run them. A label's time is their last end."""


class Partition(Programme):
    FEATURES = TIMING | {"by_machine"}

    def sequences(self, pruning: Pruning) -> Iterator[tuple[int, ...]]:
        instance, size = self.instance, len(self.instance)
        self._times_count = bool(pruning.ceiling is None or instance.objective.end_share)
        tables = {kind: self._table_of(pruning, kind) for kind in dict.fromkeys(instance.machine_kinds)}
        shared, seen = tables[0], Counter([0])
        for machine, kind in enumerate(instance.machine_kinds[1:], 1):
            seen[kind] += 1
            own = tables[kind] if seen[kind] <= size else _idle(instance)
            shared = self._joined(pruning, shared, own, machine)
            self.budget.level_done((machine + 1) / len(instance.machines), sum(map(len, shared.values())))
        return (label.order for label in shared.get((1 << size) - 1, ()))

    def _table_of(self, pruning: Pruning, machine: int) -> Table:
        table: Table = {}
        for level in levels(pruning, self.budget, machine, [0] * len(self.instance)):
            self.budget.level_done(0.0, sum(map(len, level.values())))
            table |= {done: self._best_of(labels) for done, labels in level.items()}
        return {**table, **_idle(self.instance)}

    def _joined(self, pruning: Pruning, earlier: Table, own: Table, machine: int) -> Table:
        """The ways to run each subset on the machines up to this one."""
        instance, joined = self.instance, defaultdict[int, list[Label]](list)
        everything, separator = (1 << len(instance)) - 1, len(instance) + machine - 1
        rest = sum(pruning.idle[machine + 1 :])
        for done, labels in earlier.items():
            self.budget.check(1000 * len(joined))
            left = everything ^ done
            for more in {left} & own.keys() if machine + 1 == len(instance.machines) else _within(own, left):
                for one in labels:
                    for other in own[more]:
                        time, cost = max(one.time, other.time), together(instance, one.cost, other.cost)
                        if not pruning.drops(done | more, cost, time, rest):
                            label = Label(time, cost, (*one.order, separator, *other.order))
                            joined[done | more] = self._best_of([*joined[done | more], label])
        return joined

    def _best_of(self, labels: list[Label]) -> list[Label]:
        return undominated(labels) if self._times_count else [min(labels, key=lambda label: label.cost)]


def _idle(instance: Instance) -> Table:
    """A machine without jobs has no end, however late it becomes available."""
    return {0: [Label(instance.start_time, no_cost(instance), ())]}


def _within(table: Table, jobs: int) -> Iterator[int]:
    """The table's subsets of these jobs, by the shorter of two ways."""
    if len(table) < 1 << jobs.bit_count():
        yield from (subset for subset in table if not subset & ~jobs)
        return
    subset = jobs
    while subset:
        if subset in table:
            yield subset
        subset = (subset - 1) & jobs
    yield 0
