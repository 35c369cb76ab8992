"""A plan for the jobs, with its times and its value."""

import operator
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.values import Exact
from vshape.errors import InputError, quoted
from vshape.formatting import FormatsAsObjective
from vshape.instance import Instance
from vshape.model.affine_timeline import AffineTimeline
from vshape.model.list_scheduling import dealt_as_listed
from vshape.model.penalties import BrokenLimit, Change, broken_limits, changes_in
from vshape.model.sequences import Plan, made_lawful, maintained_in, plan_of, require_lawful, sequence_of
from vshape.model.statement import by_machine_name
from vshape.model.timeline import Placement, Slot, rounded, walk
from vshape.objectives.linear import Total
from vshape.objectives.valuation import Valuation


@dataclass(frozen=True, init=False, repr=False)
class Schedule(FormatsAsObjective):
    """A plan, with each job started as early as it can be. Jobs and machines are 0-based indices.

    It iterates over its order. `<` and the like compare overruns and then values, exactly. Without an order
    or a plan, it is the jobs' own order, mended if that is unlawful. A job that is not listed is left out.

    Parameters
    ----------
    instance
        The jobs, their shop and the objective.
    order
        The jobs, each given in turn to the machine that is free first. Kept jobs go before all others.
    plan
        Each machine's jobs in order: a list for each machine, or a mapping from its name.
    maintained
        The jobs that follow a maintenance.
    """

    instance: Instance
    sequence: tuple[int, ...]  # The plan as the engine holds it. See `model.sequences`.

    def __init__(
        self,
        instance: Instance,
        order: Iterable[int] | None = None,
        *,
        plan: Any = None,
        maintained: Iterable[int] = (),
    ) -> None:
        if plan is not None and order is not None:
            raise InputError("give a schedule an order or a plan, not both")
        marked = set(_indices(maintained))
        if plan is not None:
            machines = {machine.name: index for index, machine in enumerate(instance.machines)}
            plan = list(map(_indices, by_machine_name(plan, machines, "the plan")))
            _require_each_once(instance, list(chain(*plan)), "a plan")
        elif order is None:
            plan = made_lawful(instance, _given_plan(instance), whole=True)
            as_stated = sequence_of(instance, plan, instance.origin.maintained)
            marked = marked or maintained_in(instance, as_stated)
        elif len(order := _indices(order)) > len(instance) and _is_sequence(instance, np.array(order)):
            plan, marked = plan_of(instance, order), marked | maintained_in(instance, order)
        else:
            _require_each_once(instance, order, "an order")
            plan = dealt_as_listed(instance, order)
        require_lawful(instance, plan, whole=True)
        self.__dict__.update(instance=instance, sequence=tuple(sequence_of(instance, plan, marked)))
        for job in sorted(marked and marked.difference(self.maintained)):
            name = quoted(instance.names[job]) if 0 <= job < len(instance) else job
            cause = "it is on no machine with a maintenance_time"
            cause = cause if instance.duration.uses_wear else "the duration law has no wear"
            raise InputError(f"job {name} cannot follow a maintenance, since {cause}")
        self.settled()

    @classmethod
    def as_given(cls, instance: Instance) -> "Schedule":
        """The plan that the jobs' own order states. It is an error if that is unlawful."""
        return cls(instance, plan=_given_plan(instance), maintained=instance.origin.maintained)

    @classmethod
    def trusted(cls, instance: Instance, sequence: np.ndarray) -> "Schedule":
        """A schedule from an array that is known to be a lawful sequence."""
        schedule, items = object.__new__(cls), sequence.tolist()
        if instance.separators:  # Equal plans must be equal sequences.
            items = sequence_of(instance, plan_of(instance, items), maintained_in(instance, items))
        else:
            schedule.__dict__["array"] = sequence.copy()
        schedule.__dict__.update(instance=instance, sequence=tuple(items))
        return schedule

    def settled(self) -> "Schedule":
        """Itself, with its times and value worked out now if a user's formula gives them: that may change."""
        if not self.instance.is_built_in:
            with suppress(InputError):  # It is raised again when the value is asked for.
                _ = self.objective
        return self

    @cached_property
    def plan(self) -> tuple[tuple[int, ...], ...]:
        """For each machine, its jobs in order."""
        return tuple(map(tuple, plan_of(self.instance, self.sequence)))

    @cached_property
    def order(self) -> tuple[int, ...]:
        """All planned jobs, by their start."""
        if len(self.instance.machines) == 1:
            return self.plan[0]
        return tuple(each.job for each in self._valuation.rounded)

    @property
    def left_out(self) -> tuple[int, ...]:
        """The optional jobs that are not done."""
        return self._valuation.left_out

    @cached_property
    def maintained(self) -> tuple[int, ...]:
        """The jobs that follow a maintenance."""
        return tuple(sorted(maintained_in(self.instance, self.sequence)))

    @cached_property
    def _valuation(self) -> Valuation:
        return Valuation(self.instance, self.sequence)

    def __len__(self) -> int:
        return len(self.instance) - len(self.left_out)

    def __iter__(self) -> Iterator[int]:
        return iter(self.order)

    def __repr__(self) -> str:
        return f"<Schedule {', '.join(self.names[:12])}{', …' * (len(self) > 12)}: {self.summary()}>"

    def __getstate__(self) -> dict[str, Any]:
        """What a user's formula gave has to be kept. All else can be worked out again."""
        state = {key: value for key, value in vars(self).items() if key != "array"}
        kept = ("instance", "sequence", "score") if self.instance.is_built_in else state
        return {key: state[key] for key in kept if key in state}

    def __lt__(self, other: "Schedule") -> bool:
        return self.compare(other) < 0

    def __le__(self, other: "Schedule") -> bool:
        return self.compare(other) <= 0

    def compare(self, other: "Schedule | Iterable[int]") -> int:
        """−1, 0 or 1 as this is better than, as good as or worse than another schedule of the same jobs."""
        from vshape.pricing.pricer import pricer_of

        return pricer_of(self.instance).compare(self.array, as_schedule(self.instance, other).array)

    @cached_property
    def array(self) -> np.ndarray:
        """The sequence in the form that kernels read. It must not be changed."""
        return np.array(self.sequence, np.int64)

    def summary(self) -> str:
        broken = f", broken by {self.overrun:.6}" if self.overrun else ""
        return f"{self.instance.objective.name} {self:.10}{broken}"

    @property
    def names(self) -> tuple[str, ...]:
        """Job names in run order."""
        return tuple(self.instance.names[job] for job in self.order)

    @property
    def rates(self) -> tuple[mpq, ...]:
        """Rates in run order."""
        return tuple(self.instance.rates[job] for job in self.order)

    @cached_property
    def total(self) -> Exact:
        """The total (weighted) completion time."""
        is_aim = isinstance(self.instance.objective, Total)
        return self._valuation.parts["objective"] if is_aim else self._valuation.score_under(Total())

    @cached_property
    def makespan(self) -> Exact:
        """The time at which the last job ends."""
        if self.instance.is_affine:
            return Exact(AffineTimeline(self.instance, self.order).completion(len(self) - 1))
        return self._valuation.measure(lambda placed: max((each.completion for each in placed), default=0))

    @cached_property
    def objective(self) -> Exact:
        """The whole value: that of the instance's objective, plus the costs of skips, setups and changes."""
        return self.certified_score.mapped(lambda score: self.instance.objective.value(self.instance, score))

    @property
    def parts(self) -> dict[str, Exact]:
        """The "objective" alone, and those of "skip_cost", "setup_cost" and "change_cost" that apply."""
        return dict(self._valuation.parts) if self.instance.added_costs else {"objective": self.objective}

    @cached_property
    def score(self) -> mpq:
        """What schedules are compared by: the value, or for a norm the sum under the root."""
        return self.certified_score.value

    @cached_property
    def certified_score(self) -> Exact:
        """The score, which becomes a long fraction only for a question that its enclosure cannot answer."""
        return Exact(self.score) if "score" in self.__dict__ else self._valuation.score

    @property
    def overrun(self) -> Exact:
        """The sum of the time by which jobs pass their hard limits. Above 0, the plan is broken."""
        return self._valuation.overrun

    @cached_property
    def broken_limits(self) -> tuple[BrokenLimit, ...]:
        """Each hard limit that is passed, in run order."""
        return tuple(broken_limits(self.instance, self._valuation)) if self.overrun else ()

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """The jobs that have moved since the previous plan: in run order, and then those left out."""
        return tuple(changes_in(self.instance, self._valuation, self.left_out))

    @cached_property
    def late_jobs(self) -> tuple[int, ...]:
        """The indices of the jobs that end after their due dates, in run order."""
        instance, dues = self.instance, self.instance.due_dates
        if not instance.has_due_dates:
            return ()
        if instance.is_affine:
            return tuple(AffineTimeline(instance, self.order).late_jobs())
        late = self._valuation.decide(lambda on: dues[on.job] is not None and on.completion > dues[on.job])
        return tuple(job for job in self.order if late[job])

    def to_frame(self) -> Any:
        """A pandas data frame with the columns of a written schedule, and floats for its numbers."""
        from vshape.files.output.rows import as_frame

        return as_frame(self)

    def slots(self, *, exact: bool = True) -> Iterator[Slot]:
        """Each job's start, processing and completion time, in run order.

        Parameters
        ----------
        exact
            Exact times grow longer with every job. With False they are floats of unlimited range, right to 40
            digits, and the whole walk takes linear time.

        Returns
        -------
        Iterator[Slot]
            One for each planned job.
        """
        placements = self.placements(exact=exact)
        return (Slot(each.job, each.start, each.processing, each.completion) for each in placements)

    def placements(self, *, exact: bool = True) -> Iterator[Placement]:
        """The same with each job's machine, setup, maintenance and wear."""
        if not exact:
            return iter(self._valuation.rounded)
        if self.instance.is_affine:
            return walk(self.instance, self.sequence)
        # Long fractions are slow to compare, and the rounded start mostly settles it.
        return iter(sorted(self._valuation.exact(), key=lambda each: (rounded(each.start), each.start)))

    @property
    def is_v_shaped(self) -> bool:
        """Whether the rates never fall again once they have risen."""
        rises = [later > earlier for earlier, later in pairwise(self.rates) if later != earlier]
        return rises == sorted(rises)

    def folded(self) -> "Schedule":
        """The nearest V shape that starts with the largest rate: this schedule, if it is one.

        Every other job stays on its side of the smallest.
        """
        rates = self.rates
        if self.is_v_shaped and rates[0] == max(rates):
            return self
        before = set(self.order[: rates.index(min(rates))])
        return v_shape(self.instance, (job in before for job in self.instance.by_rate[1:]))


def _indices(order: Any) -> list[int]:
    try:
        return list(map(operator.index, order.tolist() if isinstance(order, np.ndarray) else order))
    except TypeError:
        raise InputError("an order must be a sequence of job indices") from None


def _require_each_once(instance: Instance, jobs: list[int], what: str) -> None:
    size, may_lack = len(instance), "skip_cost" in instance.added_costs
    are_known = 0 <= min(jobs, default=0) <= max(jobs, default=0) < size
    if not (are_known and len(set(jobs)) == len(jobs) and (may_lack or len(jobs) == size)):
        how = "at most" if may_lack else "exactly"
        raise InputError(f"{what} must hold each job index from 0 to {size - 1} {how} once")


def _given_plan(instance: Instance) -> Plan:
    jobs = [job for job in range(len(instance)) if job not in instance.origin.left_out]
    return dealt_as_listed(instance, jobs, instance.origin.machines)


def as_schedule(instance: Instance, order: Any, what: str = "this") -> Schedule:
    """A schedule of `instance`, from an order, a schedule of the same jobs, or a result that holds one."""
    order = getattr(order, "schedule", order)
    if not isinstance(order, Schedule):
        return Schedule(instance, order)
    if order.instance is instance and instance.is_built_in:  # A user's formula may score it anew.
        return order
    if order.instance is not instance and order.instance != instance:
        raise InputError(f"{what} is a schedule of another instance")
    return Schedule.trusted(instance, order.array)


def as_order(instance: Instance, order: Any) -> np.ndarray:
    """The same as a sequence for kernels."""
    if isinstance(order, np.ndarray) and order.dtype.kind in "iu" and _is_sequence(instance, order):
        if instance.has_unlawful_plans:
            require_lawful(instance, plan_of(instance, order.tolist()), whole=True)
        return np.require(order, np.int64, ["C", "W"])
    return as_schedule(instance, order).array


def nearest_lawful(instance: Instance, sequence: np.ndarray) -> Schedule:
    """The schedule for any arrangement of a sequence."""
    if instance.has_unlawful_plans:
        items = sequence.tolist()
        plan = made_lawful(instance, plan_of(instance, items), whole=True)
        sequence = np.array(sequence_of(instance, plan, maintained_in(instance, items)))
    return Schedule.trusted(instance, sequence)


def _is_sequence(instance: Instance, items: np.ndarray) -> bool:
    return items.ndim == 1 and np.array_equal(np.sort(items), np.arange(instance.sequence_size))


def undominated(schedules: Iterable[Schedule]) -> list[Schedule]:
    """One schedule for each pair of makespan and objective that no other beats, by rising makespan.

    Only those with the least overrun count.
    """
    front: list[Schedule] = []
    for schedule in sorted(schedules, key=lambda each: (each.overrun, each.makespan, each.score)):
        if not front or (schedule.overrun == front[0].overrun and schedule.score < front[-1].score):
            front.append(schedule)
    return front


def v_shape(instance: Instance, on_left: Iterable[bool]) -> Schedule:
    """The V shape that puts the jobs after the largest, taken by falling rate, on the given sides."""
    first, *others = instance.by_rate
    sides, left, right = iter(on_left), [first], list[int]()
    for job in others:
        (left if next(sides, True) else right).append(job)
    return Schedule(instance, left + right[::-1])
