"""Bringing a plan's times and sums up to date after its sequence has changed."""

import math
from typing import Any

from neighborhoods.engine.replay.plan import NO_PEAK, UP_TO_DATE, Plan
from neighborhoods.engine.segments import stop_of
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.intrinsics import at, struct_at
from vshape.compiled.structs import Integers
from vshape.pricing import calendars
from vshape.pricing.advance import cost_if_left_out, may_follow, setup_between
from vshape.pricing.precedence_walk import is_separator, walk_precedences
from vshape.pricing.shop_tables import NO_JOB


@inlined
def node_at(plan: Plan, position: int) -> Any:
    return at(plan.nodes, at(plan.lineup.order, position))


@inlined
def node_before(plan: Plan, position: int) -> Any:
    """It holds the state in which the position finds its machine."""
    return at(plan.nodes, at(plan.lineup.order, position - 1) if position else len(plan.nodes) - 1)


@inlined
def to_worked(plan: Plan, machine: int, time: float) -> float:
    hours = at(plan.shop.machines, machine).hours if plan.shop.has_hours else 0
    return calendars.worked_by(struct_at(calendars.HOURS, hours), time) if hours else time


@inlined
def to_clock(plan: Plan, machine: int, worked: float) -> float:
    hours = at(plan.shop.machines, machine).hours if plan.shop.has_hours else 0
    return calendars.first_reaching(struct_at(calendars.HOURS, hours), worked) if hours else worked


@inlined
def _excess_charge(plan: Plan, peak: float) -> float:
    excess = max(peak - plan.criteria.target, 0.0)
    return plan.criteria.sharpness * excess * excess


@inlined
def guide_of(plan: Plan, job: int, end: float, peak: float) -> float:
    """A job's part in the second criterion."""
    share = plan.criteria.total_share * at(plan.shop.jobs, job).weight * end
    return share + _excess_charge(plan, peak) if plan.shop.worst else share


@inlined
def guide_of_end(plan: Plan, end: float) -> float:
    """A machine's part in the second criterion."""
    return _excess_charge(plan, end) if plan.shop.has_peak and not plan.shop.worst else 0.0


@subroutine
def cost_unplanned(plan: Plan, item: int, machine: int) -> float:
    """Of an item that is on no machine. The jobs in the very last list are only missing, and are free."""
    if item >= plan.shop.job_count or machine == len(plan.heads) - 1:
        return 0.0
    return cost_if_left_out(plan.shop, item) if at(plan.shop.jobs, item).is_optional else math.inf


@inlined
def ready_time(plan: Plan, job: int, except_on: int) -> float:
    """When the jobs that it waits for have ended, other than those on one machine."""
    shop, ready = plan.shop, 0.0
    for link in range(at(shop.jobs, job).first_after, at(shop.jobs, job).stop_after):
        earlier = at(plan.nodes, at(shop.after, link))
        ready = ready if earlier.machine == except_on else max(ready, earlier.free)
    return ready


@inlined
def enqueue(plan: Plan, item: int) -> None:
    """Separators and unused marks have no moves of their own to look for."""
    shop = plan.shop
    is_used_mark = (
        shop.first_mark <= item < len(plan.queue) and at(plan.nodes, item).machine < shop.machine_count
    )
    if (item < shop.job_count or is_used_mark) and not plan.is_queued[item]:
        plan.is_queued[item], plan.queue[plan.queued] = True, item
        plan.queued += 1


@routine
def load(plan: Plan, sequence: Integers, first: int, stop: int) -> None:
    """Take over these positions of a sequence. The jobs that get new neighbours join the queue."""
    lineup, end_item = plan.lineup, len(plan.queue)
    order, machine = lineup.order, lineup.machine_at[first]
    follows = order[first - 1] if first else end_item + 1
    for position in range(first, min(stop + 1, len(order))):
        item = at(sequence, position) if position < stop else at(order, position)
        ends_list = is_separator(plan.shop, item) or item == end_item
        item = plan.heads[machine + 1] if ends_list else item
        node, own = at(plan.nodes, item), machine + ends_list
        order[position], lineup.machine_at[position], node.position = item, machine, position
        if node.follows != follows or node.machine != own:
            plan.stale[machine], node.machine = min(plan.stale[machine], position), own
        if node.follows != follows:
            node.follows = follows
            enqueue(plan, item)
            enqueue(plan, follows)
        if ends_list:
            lineup.begins[own] = position + 1
        machine, follows = own, item
    plan.work += (stop - first) >> 2
    plan.retime()


@routine
def retime(plan: Plan) -> None:
    """From each list's first stale position on. An unlawful plan gets an infinite cost."""
    shop, lineup = plan.shop, plan.lineup
    for machine in range(len(plan.stale) - 1, -1, -1):
        first, stop = plan.stale[machine], stop_of(lineup, machine)
        plan.stale[machine] = UP_TO_DATE
        if machine >= shop.machine_count:
            for position in range(first, stop):
                _set_aside(plan, lineup.order[position])
        elif first <= stop and not shop.has_precedences:
            for position in range(first, stop):
                _run(plan, at(lineup.order, position))
                _add_tangents(plan, at(lineup.order, position))
            _look_ahead(plan, machine)
    is_lawful = not shop.has_precedences or plan.retime_network()
    _add_up(plan)
    if not is_lawful:
        plan.cost = math.inf


@routine
def retime_network(plan: Plan) -> bool:
    """With precedences every machine may be affected. Say whether the plan can be run."""
    shop, lineup = plan.shop, plan.lineup
    count = walk_precedences(plan.walk, shop, lineup.order[: stop_of(lineup, len(plan.heads) - 2)])
    items = plan.walk.items
    for index in range(count):
        _run(plan, at(items, index))
    if plan.trial and count >= 0:  # A plan that is only tried prices no moves.
        for index in range(count):
            _add_tangents(plan, at(items, index))
        for index in range(count - 1, -1, -1):
            _pass_back_sensitivity(plan, at(items, index))
        for index in range(count):
            _add_tangents(plan, at(items, index))
        for machine in range(shop.machine_count):
            _look_ahead(plan, machine)
    return count >= 0


@inlined
def _set_aside(plan: Plan, item: int) -> None:
    node = plan.nodes[item]
    node.cost = node.value = plan.nodes[node.follows].cost + cost_unplanned(plan, item, node.machine)
    node.free = node.wear = node.guide = node.overrun = node.total = node.pull = 0.0
    node.last_job, node.is_marked, node.top, node.peak, node.own_peak = NO_JOB, False, item, NO_PEAK, NO_PEAK


@subroutine
def _run(plan: Plan, item: int) -> None:
    """Work out an item's times from the item before it, and add its costs."""
    shop, node = plan.shop, at(plan.nodes, item)
    before, machine = at(plan.nodes, node.follows), node.machine
    plan.work += 1
    if item >= shop.job_count:
        place = node.follows, node.position
        plan.nodes[item] = before
        node.follows, node.position = place
        node.is_marked, node.wear, node.own_peak, node.factor = True, 0.0, NO_PEAK, 1.0
        node.start, node.ready, node.own_slope, node.pull = node.worked, -1.0, 0.0, 0.0
        if before.is_marked or not shop.machines[machine].is_maintained:
            node.cost = math.inf
        return

    own, on = at(shop.jobs, item), at(shop.machines, machine)
    ready = ready_time(plan, item, machine) if shop.has_precedences else 0.0
    start, work, end, node.wear, value, overrun, peak = shop.advance(
        machine, before.last_job, item, before.free, ready, before.wear, before.is_marked != 0
    )
    if not may_follow(shop, machine, before.last_job, item):
        value = math.inf
    node.last_job, node.is_marked, node.begins, node.free, node.own_peak = item, False, start, end, peak
    node.value, node.overrun = before.value + value, before.overrun + overrun
    node.cost = before.cost + (value + plan.criteria.penalty * overrun)
    node.guide, node.peak = before.guide + guide_of(plan, item, end, peak), max(before.peak, peak)
    node.total = before.total + own.weight * end

    node.setup, node.worked = (
        setup_between(shop, machine, before.last_job, item),
        to_worked(plan, machine, end),
    )
    node.ready = to_worked(plan, machine, max(ready, own.release))
    node.start = max(before.worked + (node.setup + on.maintenance_time * before.is_marked), node.ready)
    grows = work * on.speed < own.cap * (1 - 1e-12)
    rate = at(plan.growth_rates, on.law_rows + item) if grows else 0.0
    node.factor = 1 + rate * at(plan.stretches, machine) / on.speed


@subroutine
def _add_tangents(plan: Plan, item: int) -> None:
    """Add what a delay would cost the item to its machine's sums."""
    shop, criteria, node = plan.shop, plan.criteria, at(plan.nodes, item)
    before, rise, guide_rise = at(plan.nodes, node.follows), 0.0, 0.0
    node.growth = before.growth * node.factor
    node.shrinkage, reach = 1 / node.growth, node.growth * at(plan.stretches, node.machine)
    node.spare, node.far_cost, node.far_slope = before.spare, before.far_cost, before.far_slope
    if item < shop.job_count:
        own, floor, paid = at(shop.jobs, item), at(plan.floors, item), node.cost - before.cost
        slope = shop.slope(item, node.free) * shop.tick if plan.is_convex and own.is_charged else 0.0
        node.own_slope, rise = (slope, 0.0) if shop.worst else (0.0, slope)
        if shop.has_limits:
            rise += criteria.penalty * (int(node.begins > own.latest_start) + int(node.free > own.latest_end))
        excess = max(node.own_peak - criteria.target, 0.0)
        guide_rise = criteria.total_share * own.weight + 2 * criteria.sharpness * excess * node.own_slope
        node.spare += paid - floor.least
        node.far_cost += floor.far_cost + floor.far_slope * node.free - paid
        node.far_slope += floor.far_slope * reach
    node.slope = before.slope + (rise + node.pull) * reach
    node.guide_slope = before.guide_slope + guide_rise * reach


@inlined
def _pass_back_sensitivity(plan: Plan, item: int) -> None:
    """The items that this one holds up have had their turn. Its `slope` still has its old `pull`."""
    node, stretch = plan.nodes[item], plan.stretches[plan.nodes[item].machine]
    own = (node.slope - plan.nodes[node.follows].slope) * node.shrinkage / stretch - node.pull
    following, node.pull = node_at(plan, node.position + 1), 0.0
    if following.machine == node.machine and following.start != following.ready:
        own += following.sensitivity
    for link in range(plan.first_followers[item], plan.first_followers[item + 1]):
        follower = plan.nodes[plan.followers[link]]
        if node.machine != follower.machine < plan.shop.machine_count:
            is_held_up = to_worked(plan, follower.machine, node.free) == follower.start
            node.pull += follower.sensitivity if is_held_up else 0.0
    node.sensitivity = (own + node.pull) * node.factor


@subroutine
def _look_ahead(plan: Plan, machine: int) -> None:
    """Fill in what each item knows about those after it."""
    if not (plan.has_waits or plan.shop.worst):
        return
    run, top, highest = 0, 0, NO_PEAK
    for position in range(stop_of(plan.lineup, machine) - 1, plan.lineup.begins[machine] - 1, -1):
        item = at(plan.lineup.order, position)
        node = at(plan.nodes, item)
        if node.own_peak >= highest:
            top, highest = item, node.own_peak
        node.run, node.top = run + 1, top
        run = 0 if node.start == node.ready else run + 1


@inlined
def _add_up(plan: Plan) -> None:
    shop, lineup, by_peak = plan.shop, plan.lineup, plan.by_peak
    value = cost = guide = overrun = total = last_end = scale = growth = 0.0
    for machine in range(len(plan.stale)):
        last = node_before(plan, stop_of(lineup, machine))
        value, cost, guide = value + last.value, cost + last.cost, guide + last.guide
        overrun, total, last_end = overrun + last.overrun, total + last.total, max(last_end, last.free)
        if machine < shop.machine_count:
            cost, guide = math.inf if last.is_marked else cost, guide + guide_of_end(plan, last.free)
            scale, growth = scale + abs(last.slope) * last.shrinkage * last.free, max(growth, last.growth)
        scale += abs(last.cost)
    plan.peak = 0.0
    if shop.has_peak:
        for rank in range(1, len(by_peak)):
            while rank and peak_on(plan, by_peak[rank]) > peak_on(plan, by_peak[rank - 1]):
                by_peak[rank], by_peak[rank - 1], rank = by_peak[rank - 1], by_peak[rank], rank - 1
        plan.peak = peak_on(plan, by_peak[0]) if peak_on(plan, by_peak[0]) > NO_PEAK else 0.0
        scale += shop.peak_share * (abs(plan.peak) + last_end * (shop.tick if shop.worst else 0.0))
    plan.score, plan.cost = value + shop.peak_share * plan.peak, cost + shop.peak_share * plan.peak
    plan.guide, plan.overrun, plan.total, plan.last_end, plan.growth = guide, overrun, total, last_end, growth
    plan.noise = (len(lineup.order) + 64) * 2.0**-50 * scale + 1e-100


@inlined
def peak_on(plan: Plan, machine: int) -> float:
    return node_before(plan, stop_of(plan.lineup, machine)).peak
