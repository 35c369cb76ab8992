"""A dynamic programme that adds one job at a time to any machine. See docs/exact.md."""

import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import gmpy2
from gmpy2 import mpq

from vshape.bounds.shop_floors import CARRIED, ONLY_DEARER, TIMING, ShopFloors, floors_hold, no_cost, own_cost
from vshape.exact.budget import Budget, OutOfBudget
from vshape.exact.general.critical_jobs import critical_parts
from vshape.exact.programme import MOST_JOBS, Programme
from vshape.exact.pruning import Pruning, together
from vshape.findings import Finding
from vshape.model.penalties import changes_of, overrun_of
from vshape.model.sequences import in_precedence, sequence_of
from vshape.model.timeline import Placement, place
from vshape.schedule import Schedule

_DIVE_WIDTHS, _DIVES_UP_TO = (5, 50), 30  # Partial plans, and jobs.
_ZERO = mpq(0)
Rank: TypeAlias = tuple[mpq, Any]
"""An overrun and a score, which are compared in that order."""


class Tail(NamedTuple):
    """How a machine stands after its jobs so far."""

    last: int | None
    free: mpq
    wear: mpq


class Node(NamedTuple):
    """A partial plan. `cost` is the objective's, and `added` that of setups and changes."""

    placed: dict[int, Placement]
    tails: dict[int, Tail]  # For each machine that may still get jobs.
    overrun: mpq
    cost: mpq
    added: mpq
    makespan: mpq


class General(Programme):
    IS_STEEP = True
    FEATURES = TIMING | ONLY_DEARER | CARRIED | {"after", "by_machine", "max_pauses", "skip_costs"}

    def __init__(self, known: Finding, gap: mpq, budget: Budget, jobs: Iterable[int] = ()) -> None:
        """Given some `jobs`, it plans only those."""
        super().__init__(known, gap, budget)
        instance, remembered = self.instance, lru_cache(1 << 16)
        self._floors, self._has_floors = instance.derived(ShopFloors), floors_hold(instance)
        self._place, self._cost = (remembered(partial(each, instance)) for each in (place, own_cost))
        self._soonest = remembered(self._floors.soonest)
        self._jobs = in_precedence(instance, jobs or range(len(instance)))
        self._skip_costs = [
            (cost or 0) + instance.change_cost * changes_of(instance, job, None)
            for job, cost in enumerate(instance.skip_costs)
        ]
        # A job that finds no start without a long pause may gain from being later.
        has_pauses = "max_pauses" in instance.features and any(instance.calendars)
        self._is_sooner_better = self._has_floors and instance.least_wear is not None and not has_pauses

    def run(self) -> None:
        """Dive for a good plan. While that is broken no bound helps, so all better plans are looked at."""
        for width in _DIVE_WIDTHS if len(self.instance) <= _DIVES_UP_TO else ():
            self._offer_all(width)
        if self.best.overrun:
            if len(self.instance) > MOST_JOBS:
                raise OutOfBudget("memory_limit")
            self._offer_all(None)
            self.least_score = gmpy2.inf() if self.best.overrun else self.least_score
            self.raise_bound(self.ceiling)
        elif not self.is_done:
            super().run()

    def _offer_all(self, width: int | None) -> None:
        nodes = self._complete(Pruning(self.instance, self.ceiling), self.best.overrun.value, width)
        self.look_through(map(self._sequence, nodes))

    def sequences(self, pruning: Pruning) -> Iterator[list[int]]:
        for shop, jobs in critical_parts(self.instance) if pruning.is_on else ():
            part = General(Finding(Schedule(shop), self.least_score), self.gap, self.budget, jobs)
            if not any(part.has_plan(pruning, width) for width in (_DIVE_WIDTHS[0], None)):
                return iter(())
        return map(self._sequence, self._complete(pruning, self.best.overrun.value, None))

    def has_plan(self, pruning: Pruning, width: int | None) -> bool:
        """Whether it finds a plan below the ceiling."""
        return any(self._complete(pruning, _ZERO, width))

    def _complete(self, pruning: Pruning, overrun: mpq, width: int | None) -> Iterator[Node]:
        """The whole plans below an overrun and the ceiling. With a `width`, only the best nodes go on."""
        instance, budget, is_front = self.instance, self.budget, pruning.ceiling is None
        worst = overrun, gmpy2.inf() if is_front else pruning.ceiling
        tails = {machine: Tail(None, free, _ZERO) for machine, free in enumerate(instance.first_free)}
        level = [Node({}, tails, _ZERO, no_cost(instance), _ZERO, _ZERO)]
        for depth in range(len(self._jobs) + 1):
            yield from (node for node in level if (rank := self._final_rank(node)) and rank < worst)
            alike, count = defaultdict[Any, dict[Any, Node]](dict), len(level)
            for node in level:
                budget.check(count * (1500 + 100 * (depth + len(tails))))
                for child in self._children(node):
                    if not self._is_dropped(pruning, child):
                        key, state = self._state_of(child, is_front or bool(instance.objective.end_share))
                        alike[key].setdefault(state, child)
                        count += 1
            unbeaten = (node for nodes in alike.values() for node in self._unbeaten(nodes))
            ranked = [(rank, node) for node in unbeaten if (rank := self._least_rank(node)) < worst]
            ranked.sort(key=operator.itemgetter(0))
            level = [node for _, node in ranked[:width]]
            if level and not width:
                budget.level_done((depth + 1) / len(instance), len(level))

    def _is_dropped(self, pruning: Pruning, node: Node) -> bool:
        """Whether the time-indexed bound, if there is one, rules the node out."""
        if not pruning.relaxation:
            pruning.spend(1)
            return False
        rest = sum(pruning.rest_on(machine, last, free) for machine, (last, free, _) in node.tails.items())
        done = sum(1 << job for job in node.placed)
        return pruning.drops(done, node.cost + node.added, node.makespan, rest)

    def _children(self, node: Node) -> Iterator[Node]:
        instance = self.instance
        ready = {
            job: max((node.placed[other].completion for other in instance.after[job]), default=0)
            for job in self._jobs
            if job not in node.placed and all(other in node.placed for other in instance.after[job])
        }
        for machine, (last, free, wear) in self._distinct_tails(node):
            kept = [job for job in instance.kept[machine] if job not in node.placed] if instance.kept else []
            # Unless sooner is better, a maintenance can be of use just for the time that it takes.
            may_maintain = instance.has_maintenance and (wear or not self._is_sooner_better)
            can_maintain = may_maintain and instance.machines[machine].maintenance_time is not None
            jobs = [job for job in kept[:1] or ready if job in ready and instance.allows(job, machine)]
            for job, maintained in product(jobs, (False, True) if can_maintain else (False,)):
                yield self._with(node, self._place(machine, last, job, free, ready[job], wear, maintained))

    def _with(self, node: Node, step: Placement) -> Node:
        """The node after one more job. Machines that never wait for each other are filled in turn."""
        instance, job, end = self.instance, step.job, step.completion
        first_open = 0 if instance.has_precedences else step.machine
        tails = {machine: tail for machine, tail in node.tails.items() if machine >= first_open}
        tails[step.machine] = Tail(job, end, step.wear)
        overrun = node.overrun + overrun_of(instance, step)
        cost = together(instance, node.cost, self._cost(job, end))
        added = instance.setup_cost * step.setup + instance.change_cost * changes_of(instance, job, step)
        placed = node.placed | {job: step}
        return Node(placed, tails, overrun, cost, node.added + added, max(node.makespan, end))

    def _distinct_tails(self, node: Node) -> list[tuple[int, Tail]]:
        """Of the machines that are alike and stand alike, the first."""
        kinds, firsts = self.instance.machine_kinds, dict[Any, tuple[int, Tail]]()
        for machine, tail in node.tails.items():
            firsts.setdefault((kinds[machine], tail), (machine, tail))
        return list(firsts.values())

    def _state_of(self, node: Node, makespan_counts: bool) -> tuple[Any, tuple[mpq, ...]]:
        """What two nodes must share to be compared, and the numbers that are compared."""
        instance, placed = self.instance, node.placed
        tails = sorted(
            (instance.machine_kinds[machine], self._family(machine, last), free, wear)
            for machine, (last, free, wear) in node.tails.items()
        )
        families, times = [tail[:2] for tail in tails], [number for tail in tails for number in tail[2:]]
        for job, after in enumerate(instance.after):
            if after and job not in placed:
                times.append(max((placed[other].completion for other in after if other in placed), default=0))
        costs = (node.cost, node.added) if instance.objective.worst else (node.cost + node.added,)
        sums = node.overrun, *costs, node.makespan * makespan_counts
        if self._is_sooner_better:
            return (frozenset(placed), *families), (*sums, *times)
        return (frozenset(placed), *families, *times), sums

    def _family(self, machine: int, job: int | None) -> int:
        setups = self.instance.setups_on[machine]
        return setups.families[job] if setups and job is not None else -1

    def _unbeaten(self, nodes: dict[tuple[mpq, ...], Node]) -> Iterator[Node]:
        kept: list[tuple[mpq, ...]] = []
        for state in sorted(nodes):
            self.budget.check()
            if not any(all(map(operator.le, other, state)) for other in kept):
                kept.append(state)
                yield nodes[state]

    def _final_rank(self, node: Node) -> Rank | None:
        """The rank of the plan that leaves all other jobs out, or None if it may not."""
        instance = self.instance
        left_out = [job for job in self._jobs if job not in node.placed]
        if not all(instance.optional[job] for job in left_out):
            return None
        cost = node.cost if gmpy2.is_finite(node.cost) else 0
        skips = sum(self._skip_costs[job] for job in left_out)
        return node.overrun, cost + instance.objective.end_share * node.makespan + node.added + skips

    def _least_rank(self, node: Node) -> Rank:
        """A lower bound on the ranks that a node leads to: each other job comes next, or is left out."""
        instance, objective = self.instance, self.instance.objective
        overrun, cost, added, makespan = node[2:]
        ends, tails = {job: each.completion for job, each in node.placed.items()}, self._distinct_tails(node)
        for job in (job for job in self._jobs if job not in node.placed):
            ready = max((ends.get(other, 0) for other in instance.after[job]), default=0)
            allowed = ((each, tail.free) for each, tail in tails if instance.allows(job, each))
            ways = [self._soonest(each, job, free, ready) for each, free in allowed]
            if not (ways or instance.optional[job]):
                return gmpy2.inf(), gmpy2.inf()
            if not ways:
                added += self._skip_costs[job]
                continue
            start, ends[job] = map(min, zip(*ways, strict=True))
            own = self._cost(job, ends[job]) if self._has_floors else no_cost(instance)
            setup_cost = instance.setup_cost * self._floors.setups[job]
            if instance.optional[job]:
                added += min(self._skip_costs[job], setup_cost + (0 if objective.worst else own))
            else:
                overrun += self._floors.overrun(job, start, ends[job])
                cost, added = together(instance, cost, own), added + setup_cost
                makespan = max(makespan, ends[job])
        return overrun, cost + added + objective.end_share * makespan if self._has_floors else gmpy2.inf(-1)

    def _sequence(self, node: Node) -> list[int]:
        plan, steps = [list[int]() for _ in self.instance.machines], node.placed.values()
        for step in steps:
            plan[step.machine].append(step.job)
        return sequence_of(self.instance, plan, {step.job for step in steps if step.maintenance is not None})
