"""The engine of a problem that is not linear: its loops go by floats, and its bests are certified."""

import math
from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np
from gmpy2 import mpq

from neighborhoods.engine.engine import Engine
from neighborhoods.engine.linear import profile
from neighborhoods.engine.move_making import suits_floats
from neighborhoods.engine.replay import leading
from neighborhoods.engine.replay.building import copy_plan, new_plan
from neighborhoods.engine.replay.plan import Plan
from neighborhoods.engine.search_data import Leader, Member
from neighborhoods.protocol import NeighborhoodError
from vshape.arithmetic.ball import VAGUE, ZERO, Ball, enclose
from vshape.durations import Linear
from vshape.instance import Instance
from vshape.model.jobs import Job
from vshape.pricing.shop_building import float_tables, interval_tables
from vshape.problems import breaks_ties, problem_of

# Without jumps or concave times, a slide is a true lower bound and rounding cannot grow.
_SMOOTH = {
    "machines",
    "growth_from",
    "by_machine",
    "setups",
    "machine_setups",
    "homes",
    "travel",
    "setup_cost",
}


class ReplayEngine(Engine):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        objective, shop = instance.objective, instance.derived(float_tables)
        self.adopt, self.reweigh = leading.adopt, leading.reweigh
        if problem_of(instance).v_shaped:
            self.refresh = profile.refresh
        may_be_zero = objective.needs_due_dates or not objective.is_built_in
        self.least_noise = math.inf if not _is_moderate(instance) else 0.0 if may_be_zero else 2e-100
        is_straight = (
            objective.is_built_in and objective.convex and (objective.total_share is not None or may_be_zero)
        )
        self.doubt = math.inf
        if is_straight and type(instance.duration) is Linear and instance.is_within(_SMOOTH):
            rows = shop.cost_jobs
            self.doubt, self.latest_due = 1 + rows["weight"].sum(), np.abs(rows["due_date"]).max()

    def twin(self, owner: Callable[[], Any]) -> Engine:
        twin = super().twin(owner)
        if self.word("plan"):
            twin.leader, twin.plan = copy(self.leader), copy_plan(self.plan)
            twin.leader.order, twin.lineup = self.leader.order.copy(), twin.plan.lineup
            twin.order = twin.lineup.order[:-1]
        return twin

    def begin_at(self, order: np.ndarray) -> None:
        plan = self.plan = new_plan(self.instance, order)
        self.lineup, self.order = plan.lineup, plan.lineup.order[:-1]
        self.leader = Leader(order=order.copy(), breaks_ties=breaks_ties(self.instance))
        leading.follow(self.leader, plan)
        score = plan.score if suits_floats(self) else self.pricer.rough_score(order)
        self.delta_scale = enclose(mpq(abs(score) or 1))
        if self.instance.has_limits:
            worth = abs(plan.score) + plan.total * plan.shop.tick * (self.instance.objective.total_share != 0)
            plan.criteria.penalty = plan.criteria.first_penalty = worth / (plan.last_end or 1) or 1.0
        self.set_second_criterion()

    def set_second_criterion(self, weight: float = 0.0, width: float | None = 1.0) -> None:
        """See `heuristics.second_criterion`."""
        plan, shop, criteria = self.plan, self.plan.shop, self.plan.criteria
        criteria.emphasis, criteria.sharpness, criteria.total_share = (
            weight,
            0.0,
            shop.tick * (width is not None),
        )
        if shop.has_peak and width and suits_floats(self):
            mean_job = (
                (plan.last_end - shop.machines["first_free"].min()) * shop.machine_count / shop.job_count
            )
            criteria.width = width * (mean_job or 1.0) * (shop.tick if shop.worst else 1.0)
            criteria.target, criteria.sharpness = (
                self.leader.peak - criteria.width,
                shop.peak_share / criteria.width / 2,
            )
            criteria.total_share = (
                1e-3 * shop.peak_share * criteria.width * shop.job_count / (plan.total or 1.0)
            )
        leading.reprice(plan)

    def whole_profile(self) -> np.ndarray:
        self.refresh = profile.refresh
        profile.update_profile(self)
        return self.profile

    def tried(self, order: np.ndarray) -> Plan:
        """A plan at another order. It lasts until the next move is priced."""
        trial: Plan = self.plan.tried  # type: ignore[attr-defined]
        trial.load(order, 0, self.size)
        epoch = trial.criteria.epoch
        leading.reprice(trial)
        trial.criteria.epoch = epoch
        return trial

    def change(self, first: int, stop: int, delta: Ball) -> bool:
        self.latest, improvements = delta, self.improvements
        self.adopt(first, stop)
        if self.leader.is_new:
            self.publish()
        elif suits_floats(self):  # Otherwise that has been done.
            self.consider(self.order)
        return self.improvements > improvements

    def go_to(self, order: np.ndarray) -> bool:
        self.publish()
        self.candidate[:] = order
        return self.change(0, self.size, VAGUE)

    def restore_best(self) -> None:
        self.publish()
        self.return_to(self.best)

    def return_to(self, order: np.ndarray) -> None:
        """None of its jobs is queued."""
        self.candidate[:], self.latest = order, VAGUE
        self.adopt(0, self.size)
        self.plan.queued = 0
        self.plan.is_queued[:] = False

    def consider(self, order: np.ndarray) -> bool:
        self.publish()
        if improved := super().consider(order):
            leading.follow(self.leader, self.tried(order))
        return improved

    def consider_order(self) -> bool:
        return self.consider(self.order)

    def publish(self) -> None:
        """Certify the leader. It replaces the best unless floats have flattered it."""
        leader = self.leader
        if not leader.is_new:
            return
        leader.is_new = False
        change = self.pricer.difference(leader.order, self.best, sharp=False)
        if change.value > 0:
            leading.follow(leader, self.tried(self.best))
            return
        self.best[:] = leader.order
        self.improvements += change.value < 0
        self.best_changes += 1
        self.observer.improved(
            self, -change if change.value else ZERO, (leader.iteration, leader.evaluations)
        )

    def check(self, member: Member) -> None:
        """A loop's price is held against running the whole plan, and the certified one against fractions."""
        move, plan = self.move, self.plan
        if self.is_exact or not suits_floats(self):
            return super().check(member)
        claimed, move.delta = move.delta, self.certify()
        super().check(member)
        move.delta, self.candidate[:] = claimed, self.order
        self.write(self.current_move(member))
        trial = self.tried(self.candidate)
        true = trial.cost - plan.cost + plan.criteria.emphasis * (trial.guide - plan.guide)
        if not abs(claimed.value - true) <= 4 * (plan.noise + trial.noise) + 1e-9 * abs(true):
            raise NeighborhoodError(
                f"{member.neighborhood.name}: a move was priced at {claimed.value}, but costs {true}"
            )


def _is_moderate(instance: Instance) -> bool:
    """Whether no number is so large or so small that floats lose its products."""
    shop = instance.derived(interval_tables)
    rows = (each[name] for each in (shop.law_jobs, shop.cost_jobs) for name in Job._fields[1:])
    sizes = np.abs(
        np.concatenate([shop.law_columns, shop.cost_columns, shop.machines["first_free"], *rows]).view(float)
    )
    return bool(((sizes == 0) | ((sizes > 2.0**-100) & (sizes < 2.0**100))).all())
