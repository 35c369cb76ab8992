"""Branch and bound over all machines at once, adding jobs in the order of their starts. See docs/exact.md."""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, lru_cache, partial
from itertools import product
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.bounds.grid.relaxation import GridRelaxation
from vshape.bounds.shop_floors import ShopFloors, floors_hold
from vshape.exact.interleaving.critical import critical_parts
from vshape.exact.programme import Programme
from vshape.exact.pruning import Pruning, no_cost, own_cost, together
from vshape.instance import Instance
from vshape.model.sequences import in_precedence, sequence_of
from vshape.model.timeline import Placement, place

_DIVE_WIDTH, _DIVES_UP_TO = 20, 16  # Partial plans, and jobs.


class Node(NamedTuple):
    """A partial plan. No further job may start before `last_start`."""

    done: int
    cost: mpq
    last_start: mpq
    plan: tuple[tuple[int, ...], ...]
    free: tuple[mpq, ...]
    ends: dict[int, mpq]


class Interleaving(Programme):
    FEATURES = frozenset(
        {"machines", "duration", "growth_from", "max_times", "calendar", "setups", "by_machine", "after"}
    )
    IS_STEEP = True

    def sequences(self, pruning: Pruning) -> Iterator[list[int]]:
        instance = self.instance
        is_bottleneck = instance.objective.worst or instance.objective.total_share == 0
        for shop, jobs in (
            critical_parts(instance) if is_bottleneck and pruning.is_on and instance.is_fifo else ()
        ):
            if not any(self._complete(pruning, shop, jobs, width) for width in (_DIVE_WIDTH, None)):
                return iter(())
        return (
            sequence_of(instance, node.plan)
            for node in self._complete(pruning, instance, range(len(instance)))
        )

    def improve(self, relaxation: GridRelaxation | None, effort: float) -> None:
        super().improve(relaxation, effort)
        instance, before = self.instance, None
        while before is not self.best and len(instance) <= _DIVES_UP_TO and floors_hold(instance):
            before, pruning = self.best, Pruning(instance, self.ceiling, relaxation)
            for node in self._complete(pruning, instance, range(len(instance)), _DIVE_WIDTH):
                self.offer(sequence_of(instance, node.plan))

    def _complete(
        self, pruning: Pruning, shop: Instance, jobs: Iterable[int], width: int | None = None
    ) -> list[Node]:
        """The plans of these jobs that survive. With a `width`, only the most promising go on."""
        self._place = lru_cache(1 << 16)(partial(place, shop))
        self._jobs = in_precedence(shop, jobs)
        level = [Node(0, no_cost(shop), shop.start_time, ((),) * len(shop.machines), shop.first_free, {})]
        for depth in range(len(self._jobs)):
            level = self._next_level(pruning, level)
            level = sorted(level, key=self._promise)[:width] if width else level
            self.budget.level_done((depth + 1) / len(shop), len(level))
        return level

    @cached_property
    def _least_end(self) -> Callable[..., mpq]:
        return lru_cache(1 << 16)(lambda *given: self._floors.soonest(*given)[1])

    @property
    def _floors(self) -> ShopFloors:
        return self.instance.derived(ShopFloors)

    @cached_property
    def _is_sooner_better(self) -> bool:
        return self.instance.is_fifo and self.instance.objective.is_rising(self.instance)

    def _next_level(self, pruning: Pruning, level: list[Node]) -> list[Node]:
        alike, count = defaultdict[Any, dict[Any, Node]](dict), len(level)
        for node in level:
            self.budget.check(count * (1500 + 100 * len(node.ends) + 20 * len(node.free)))
            for child in self._children(pruning, node):
                key, state = self._state_of(child)
                alike[key].setdefault((sum(child.ends.values()), state, child.last_start), child)
                count += 1
        return [node for nodes in alike.values() for node in self._survivors(pruning, nodes)]

    def _children(self, pruning: Pruning, node: Node) -> Iterator[Node]:
        instance = self.instance
        rests = [
            pruning.rest_on(each, own[-1] if own else None, node.free[each])
            for each, own in enumerate(node.plan)
        ]
        for job, machine, _, _, start, _, end, *_ in self._steps(node, self._distinct_machines(node)):
            done, cost = node.done | 1 << job, together(instance, node.cost, own_cost(instance, job, end))
            rest = sum(rests) - rests[machine] + pruning.rest_on(machine, job, end)
            if not pruning.drops(done, cost, end, rest):
                plan = _with(node.plan, machine, (*node.plan[machine], job))
                yield Node(done, cost, start, plan, _with(node.free, machine, end), node.ends | {job: end})

    def _steps(self, node: Node, machines: list[int]) -> Iterator[Placement]:
        """Each way in which a job can go next."""
        instance = self.instance
        for job in self._jobs:
            if job in node.ends or self._is_blocked(node, job):
                continue
            ready = max((node.ends[other] for other in instance.after[job]), default=0)
            for machine in filter(partial(instance.allows, job), machines):
                own = node.plan[machine]
                step = self._place(machine, own[-1] if own else None, job, node.free[machine], ready)
                if step.start >= node.last_start:
                    yield step

    def _is_blocked(self, node: Node, job: int) -> bool:
        return any(other not in node.ends for other in self.instance.after[job])

    def _distinct_machines(self, node: Node) -> list[int]:
        return list(
            {state: machine for machine, state in reversed([*enumerate(self._machines(node))])}.values()
        )

    def _machines(self, node: Node) -> Iterator[tuple[int, int, mpq]]:
        """Each machine's kind, the family of its last job, and when it is free."""
        setups = self.instance.setups
        for kind, own, free in zip(self.instance.machine_kinds, node.plan, node.free, strict=True):
            yield kind, setups.families[own[-1]] if setups and own else -1, free

    def _state_of(self, node: Node) -> tuple[Any, tuple[mpq, ...]]:
        """What two nodes must share to be compared, and the numbers that are compared."""
        instance, ends = self.instance, node.ends
        kinds, families, free = zip(*sorted(self._machines(node)), strict=True)
        waiting = (after for job, after in enumerate(instance.after) if job not in ends)
        ready = (max(ends.get(other, 0) for other in after) for after in waiting if after)
        times = (*free, *ready, max(ends.values()))
        if self._is_sooner_better:
            return (node.done, kinds, families), (node.cost, *times)
        return (node.done, kinds, families, times, node.last_start), (node.cost,)

    def _survivors(self, pruning: Pruning, nodes: dict[Any, Node]) -> Iterator[Node]:
        """A node is beaten by one that is nowhere worse, and whose ends have a smaller sum."""
        kept: list[tuple[mpq, tuple[mpq, ...]]] = []
        for (ends, state, _), node in sorted(nodes.items(), key=operator.itemgetter(0)):
            self.budget.check()
            if not any(fewer < ends and all(map(operator.le, other, state)) for fewer, other in kept):
                kept.append((ends, state))
                if not (pruning.is_on and self._is_hopeless(pruning, node)):
                    yield node

    def _is_hopeless(self, pruning: Pruning, node: Node) -> bool:
        instance, done, cost = self.instance, node.done, node.cost
        for job, end in self._least_ends(node):
            done, cost = done | 1 << job, together(instance, cost, own_cost(instance, job, end))
            if pruning.drops(done, cost, end):
                return True
        return False

    def _promise(self, node: Node) -> tuple[mpq, mpq]:
        """The least score, and then the least sum of ends, that the node could lead to."""
        ends = node.ends | dict(self._least_ends(node))
        return self.instance.objective.score_of_ends(self.instance, ends.items()), sum(ends.values())

    def _least_ends(self, node: Node) -> Iterator[tuple[int, mpq]]:
        """At most each further job's end. Unless it is blocked, it goes next as it is, or follows another."""
        instance, machines, ends = self.instance, self._distinct_machines(node), dict(node.ends)
        waiting = [job for job in self._jobs if job not in ends]
        blocked = [job for job in waiting if self._is_blocked(node, job)]
        by_job, by_machine = defaultdict[int, list[mpq]](list), defaultdict[int, list[mpq]](list)
        for step in self._steps(node, machines):
            by_job[step.job].append(step.completion)
            by_machine[step.machine].append(step.completion)
        for job, machine in product(blocked, machines):
            by_machine[machine].append(self._least_end(machine, job, node.free[machine], node.last_start))
        free_again = {machine: min(firsts) for machine, firsts in by_machine.items()}
        for job in waiting:
            ready = max((ends[other] for other in instance.after[job]), default=0)
            ways = by_job[job] + [
                self._least_end(machine, job, node.free[machine] if job in blocked else again, ready)
                for machine, again in free_again.items()
                if instance.allows(job, machine)
            ]
            ends[job] = min(ways, default=self._floors.earliest[job])  # With no way, any bound is true.
            yield job, ends[job]


def _with(values: tuple[Any, ...], index: int, value: Any) -> tuple[Any, ...]:
    return (*values[:index], value, *values[index + 1 :])
