"""What an exchange adds in setups, and in base times between unlike machines. It takes a few look-ups.

Few moves that add much are any good, so searches pass over them (Subramanian and Farias, 2017).
"""

from neighborhoods.engine.replay.plan import Plan
from neighborhoods.engine.replay.retiming import node_before
from vshape.compiled.decorators import inlined
from vshape.compiled.intrinsics import at
from vshape.pricing.advance import setup_between

_MISSED = 0.12  # The share of improving moves that add more than `usual_work`.


@inlined
def base_time_on(plan: Plan, machine: int, job: int) -> float:
    return at(plan.shop.law_jobs, at(plan.shop.machines, machine).law_rows + job).base_time


@inlined
def added_by(plan: Plan, begin: int, stop: int, hole: int, hole_stop: int) -> float:
    """What one block adds by taking the place of another. Either may be empty, and they must not touch."""
    shop, order, before = plan.shop, plan.lineup.order, node_before(plan, hole)
    machine, previous = before.machine, before.last_job
    added = -at(plan.nodes, at(order, hole)).setup if hole < hole_stop else 0.0
    if begin < stop:
        added += setup_between(shop, machine, previous, at(order, begin))
        previous, origin = at(order, stop - 1), at(plan.lineup.machine_at, begin)
        for position in range(begin, stop if len(shop.law_jobs) > shop.job_count else begin):
            job = at(order, position)
            added += base_time_on(plan, machine, job) - base_time_on(plan, origin, job)
    following = at(order, hole_stop)
    if following < shop.job_count:
        added += setup_between(shop, machine, previous, following) - at(plan.nodes, following).setup
    return added


@inlined
def added_work(plan: Plan, row: int, length: int, other: int, other_length: int, removal: float) -> float:
    """`removal` is what the row's block adds by leaving. Blocks that touch add nothing that is known."""
    if row + length == other or other + other_length == row:
        return -1e300
    taken = added_by(plan, other, other + other_length, row, row + length) if other_length else removal
    return taken + added_by(plan, row, row + length, other, other + other_length)


@inlined
def learn(plan: Plan, added: float) -> None:
    """Follow, step by step, what all but a few improving moves add at most."""
    plan.usual_work += plan.work_step * (1 - _MISSED if added > plan.usual_work else -_MISSED)
