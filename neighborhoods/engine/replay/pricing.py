"""The price of a move in plain floats: first estimated by sliding its segments, then run job by job.

A segment that keeps its order only starts earlier or later. What that costs is bounded from below in O(1),
along the tangents of its jobs' costs. docs/mathematics.md has the argument.
"""

import math
from functools import cache
from typing import Any, NamedTuple

from neighborhoods.engine.replay.plan import NO_PEAK, PLAN, Plan
from neighborhoods.engine.replay.retiming import (
    cost_unplanned,
    guide_of,
    guide_of_end,
    node_at,
    node_before,
    peak_on,
    ready_time,
    to_clock,
    to_worked,
)
from neighborhoods.engine.segments import GOES_ON, Segments, copy_stretch, stop_of, write_move
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.fingerprint import fingerprint
from vshape.compiled.intrinsics import at, struct_at
from vshape.durations import Linear
from vshape.instance import Instance
from vshape.pricing.advance import may_follow, run_next, setup_between
from vshape.pricing.shop_tables import NO_JOB, ShopTables


class Cursor(NamedTuple):
    """The state of a machine that has run some of its new jobs, and what the move has changed so far."""

    machine: int
    last_job: int
    is_marked: int
    free: float
    wear: float
    cost: float
    guide: float
    peak: float  # Of the machines that the move changes.


@inlined
def _after(node: Any, machine: int, cost: float, guide: float, peak: float) -> Cursor:
    return Cursor(machine, node.last_job, node.is_marked, node.free, node.wear, cost, guide, peak)


@inlined
def _closed(plan: Plan, cursor: Cursor) -> tuple[float, float]:
    """The changes in cost and guide, if the cursor's machine ends here. It must not end with a mark."""
    guide = cursor.guide
    if plan.shop.has_peak and 0 <= cursor.machine < plan.shop.machine_count:
        was = node_before(plan, stop_of(plan.lineup, cursor.machine)).free
        guide += guide_of_end(plan, cursor.free) - guide_of_end(plan, was)
    return math.inf if cursor.is_marked else cursor.cost, guide


@inlined
def _opened(plan: Plan, cursor: Cursor, position: int) -> Cursor:
    """Go on to the machine of this position."""
    node, (cost, guide) = node_before(plan, position), _closed(plan, cursor)
    return _after(node, node.machine, cost, guide, max(cursor.peak, node.peak))


@inlined
def _run(plan: Plan, cursor: Cursor, position: int, is_alone: bool) -> Cursor:
    """Run the item at a position next. It `is_alone` if it has left its neighbours."""
    shop, item = plan.shop, at(plan.lineup.order, position)
    node, machine = at(plan.nodes, item), cursor.machine
    before = at(plan.nodes, node.follows)
    cost, guide = cursor.cost - (node.cost - before.cost), cursor.guide - (node.guide - before.guide)
    if machine >= shop.machine_count:
        return Cursor(
            machine, NO_JOB, 0, 0.0, 0.0, cost + cost_unplanned(plan, item, machine), guide, cursor.peak
        )
    if shop.wears and item >= shop.job_count:
        cost = cost if at(shop.machines, machine).is_maintained and not cursor.is_marked else math.inf
        return Cursor(machine, cursor.last_job, 1, cursor.free, 0.0, cost, guide, cursor.peak)

    ready = ready_time(plan, item, -1 if is_alone else machine) if shop.has_precedences else 0.0
    _, _, end, wear, value, overrun, peak = run_next(
        shop, machine, cursor.last_job, item, cursor.free, ready, cursor.wear, cursor.is_marked != 0
    )
    cost += (
        value + plan.criteria.penalty * overrun
        if may_follow(shop, machine, cursor.last_job, item)
        else math.inf
    )
    if shop.has_precedences:
        cost += _cost_to_followers(plan, item, end, -1 if is_alone else machine)
    return Cursor(
        machine, item, 0, end, wear, cost, guide + guide_of(plan, item, end, peak), max(cursor.peak, peak)
    )


@subroutine
def _cost_to_followers(plan: Plan, job: int, end: float, except_on: int) -> float:
    """About what the job's new end adds through the jobs that wait for it."""
    cost = 0.0
    for link in range(at(plan.first_followers, job), at(plan.first_followers, job + 1)):
        follower = at(plan.nodes, at(plan.followers, link))
        machine = follower.machine
        if except_on != machine < plan.shop.machine_count:
            is_held_up = to_worked(plan, machine, at(plan.nodes, job).free) == follower.start
            otherwise = (
                at(plan.nodes, follower.follows).worked + follower.setup if is_held_up else follower.start
            )
            delay = max(to_worked(plan, machine, end), otherwise) - follower.start
            cost += follower.sensitivity * at(plan.stretches, machine) * delay
    return cost


@inlined
def _runs_as_before(plan: Plan, cursor: Cursor, position: int) -> bool:
    """Whether the jobs from this position on would take as long as they do now, if they started as now."""
    shop, before = plan.shop, node_before(plan, position)
    if cursor.machine != before.machine and (
        max(cursor.machine, before.machine) >= shop.machine_count
        or at(shop.machines, cursor.machine).kind != at(shop.machines, before.machine).kind
    ):
        return False
    return not shop.wears or (
        at(plan.lineup.order, position) < shop.job_count
        and cursor.is_marked == before.is_marked
        and abs(cursor.wear - before.wear) <= 1e-14 * abs(before.wear)
    )


@inlined
def _slide(plan: Plan, cursor: Cursor, begin: int, stop: int) -> Cursor:
    """Pass a segment that `_runs_as_before`. The cursor's times and costs become lower bounds."""
    shop, machine, job = plan.shop, cursor.machine, at(plan.lineup.order, begin)
    if machine >= shop.machine_count:
        return cursor
    first, last, before = at(plan.nodes, job), node_at(plan, stop - 1), node_before(plan, begin)
    setup = setup_between(shop, machine, cursor.last_job, job)
    cost = cursor.cost + shop.setup_cost * (setup - first.setup)
    cost = cost if may_follow(shop, machine, cursor.last_job, job) else math.inf
    if shop.wears and cursor.is_marked:
        setup += at(shop.machines, machine).maintenance_time
    delay = (max(to_worked(plan, machine, cursor.free) + setup, first.ready) - first.start) * before.shrinkage

    reach = min(stop, begin + first.run) if plan.has_waits else stop
    reached = node_at(plan, reach - 1)
    saving = before.spare - reached.spare
    if plan.is_convex:
        far = reached.far_cost - before.far_cost + delay * (reached.far_slope - before.far_slope)
        cost += max(max(delay * (reached.slope - before.slope), saving), far)
    elif delay < 0:
        cost += saving
    guide = cursor.guide + max(
        delay * (reached.guide_slope - before.guide_slope), before.guide - reached.guide
    )
    free = to_clock(plan, machine, last.worked + (delay * last.growth if reach == stop else 0.0))

    peak = _worst_after_slide(plan, machine, first.top, delay, reach, stop) if shop.worst else free
    return Cursor(
        machine, last.last_job, last.is_marked, free, last.wear, cost, guide, max(cursor.peak, peak)
    )


@inlined
def _worst_after_slide(plan: Plan, machine: int, job: int, delay: float, reach: int, stop: int) -> float:
    """At most the worst cost in a segment, by the job that now has the worst from its beginning on."""
    top = at(plan.nodes, job)
    if top.position >= stop or (delay < 0 and not plan.is_convex):
        return NO_PEAK
    rise = top.own_slope * delay * top.growth * at(plan.stretches, machine)
    return top.own_peak + (rise if top.position < reach else 0.0)


@inlined
def _peak_change(plan: Plan, move: Segments, peak: float) -> float:
    """What the maximum adds to the score, if this is the peak of the machines that change."""
    for machine in plan.by_peak:
        is_changed = False
        for index in range(move.count):
            opens = at(move.parts, index).opens
            is_changed |= opens != GOES_ON and at(plan.lineup.machine_at, opens) == machine
        if not is_changed:
            peak = max(peak, peak_on(plan, machine))
            break
    return plan.shop.peak_share * (peak - plan.peak)


@inlined
def combined(plan: Plan, cost: float, guide: float) -> float:
    """One price for a change in the cost and one in the second criterion. A tie's lies within the noise."""
    price = cost + plan.criteria.emphasis * guide
    if not abs(price) <= plan.noise:
        return price
    scale = abs(plan.guide)
    return plan.noise * guide / (abs(guide) + scale) if abs(guide) > 1e-12 * scale else 0.0


@inlined
def _estimate(plan: Plan, move: Segments) -> tuple[Cursor, bool]:
    """Slide what can slide, and say whether anything did."""
    cursor, has_slid = Cursor(-1, 0, 0, 0.0, 0.0, 0.0, 0.0, NO_PEAK), False
    for index in range(move.count):
        part = at(move.parts, index)
        if part.opens != GOES_ON:
            cursor = _opened(plan, cursor, part.opens)
        is_alone = part.stop - part.begin == 1
        for position in range(part.begin, part.stop):
            if not is_alone and _runs_as_before(plan, cursor, position):
                cursor, has_slid = _slide(plan, cursor, position, part.stop), True
                break
            cursor = _run(plan, cursor, position, is_alone)
        part.estimate = cursor.cost + plan.criteria.emphasis * cursor.guide
    return cursor, has_slid


@inlined
def _replay(plan: Plan, move: Segments, allowance: float) -> Cursor:
    """Run each segment until it runs as before. Give up once it passes its estimate by the `allowance`."""
    cursor = Cursor(-1, 0, 0, 0.0, 0.0, 0.0, 0.0, NO_PEAK)
    for index in range(move.count):
        part = at(move.parts, index)
        if part.opens != GOES_ON:
            cursor = _opened(plan, cursor, part.opens)
        for position in range(part.begin, part.stop):
            cursor, node = _run(plan, cursor, position, part.stop - part.begin == 1), node_at(plan, position)
            plan.work += 1
            is_as_before = cursor.free == node.free and cursor.last_job == node.last_job
            is_due = is_as_before or (position - part.begin) % 4 == 3
            if not (is_due and position + 1 < part.stop and _runs_as_before(plan, cursor, position + 1)):
                continue
            if is_as_before:
                top, last = at(plan.nodes, node_at(plan, position + 1).top), node_at(plan, part.stop - 1)
                if not plan.shop.worst or top.position < part.stop:
                    peak = top.own_peak if plan.shop.worst else last.peak
                    cursor = _after(last, cursor.machine, cursor.cost, cursor.guide, max(cursor.peak, peak))
                    break
            elif allowance < math.inf:
                rest = _slide(plan, cursor, position + 1, part.stop)
                if rest.cost + plan.criteria.emphasis * rest.guide - part.estimate >= allowance:
                    return Cursor(0, 0, 0, 0.0, 0.0, math.inf, 0.0, NO_PEAK)
    return cursor


@inlined
def _price(plan: Plan, move: Segments, cutoff: float) -> float:
    """What the move adds to the cost. For one that adds `cutoff` or more, it may be any such number.

    An unlawful move costs infinitely much.
    """
    allowance = math.inf
    for is_estimate in (True, False):
        if is_estimate and not (plan.has_tangents and cutoff < math.inf):
            continue
        cursor, is_bound = _estimate(plan, move) if is_estimate else (_replay(plan, move, allowance), False)
        cost, guide = _closed(plan, cursor)
        if plan.shop.has_peak:  # The maximum over no jobs counts as 0.
            change = _peak_change(plan, move, cursor.peak)
            cost += change if is_bound or change > NO_PEAK else -plan.shop.peak_share * plan.peak
        found = combined(plan, cost, guide)
        if found >= cutoff or not is_bound:
            break
        allowance = cutoff + 2 * plan.noise - found
    if plan.shop.has_precedences and (found < cutoff or not plan.has_tangents):
        copy_stretch(plan.lineup.order, plan.sequence, 0, len(plan.sequence))
        write_move(move, plan.lineup, plan.sequence)
        trial = struct_at(PLAN, plan.trial)
        trial.load(plan.sequence, 0, len(plan.sequence))
        plan.work += 2 * len(plan.sequence)
        return combined(plan, trial.cost - plan.cost, trial.guide - plan.guide)
    return found


def price_for(instance: Instance, shop: ShopTables) -> Any:
    """`Plan.price`. For the commonest shops it is compiled without the features that they lack."""
    rare = ("has_hours", "has_precedences", "has_limits", "has_changes", "wears")
    if type(instance.duration) is not Linear or shop.failure or any(getattr(shop, name) for name in rare):
        return _price_in(PLAN)
    return _price_without(
        (*rare, *["has_setups"] * (not shop.has_setups)), shop.inlined_advance, shop.has_peak, shop.worst
    )


@cache
def _price_without(features: tuple[str, ...], advance: Any, has_peak: bool, worst: bool) -> Any:
    label, known = fingerprint(features, advance, has_peak, worst)[:16], dict.fromkeys(features, False)
    shop = ShopTables.compiled_type().knowing(
        f"Shop{label}", advance=advance, has_peak=has_peak, worst=worst, **known
    )
    return _price_in(PLAN.knowing("Plan", shop=shop))


@cache
def _price_in(layout: Any) -> Any:
    @routine
    def price(plan: Plan, move: Segments, cutoff: float) -> float:
        return _price(struct_at(layout, plan.location), move, cutoff)

    return price
