"""Following a change of the plan: keeping the best plan by floats, and steering the criteria by it."""

from neighborhoods.engine.move_making import doubts_ties, suits_floats
from neighborhoods.engine.replay.plan import Plan
from neighborhoods.engine.search_data import MOST_WORK, Leader, SearchData
from neighborhoods.engine.segments import copy_stretch
from vshape.arithmetic.ball import VAGUE, Ball
from vshape.compiled.decorators import inlined, routine

_RAISED, _LOWERED = 1.1, 0.95  # The factors of the penalty, while the plan breaks a limit and while not.
PENALTY_RANGE = 1e6


@routine
def adopt(data: SearchData, first: int, stop: int) -> bool:
    """A new leader is certified when the loop next comes back to Python, which it then does soon."""
    plan, leader, counters = data.plan, data.leader, data.counters
    plan.load(data.candidate, first, stop)
    data.changes += 1
    counters.work, plan.work = counters.work + 2 * plan.work * plan.slowness, 0

    rise, overrun = plan.score - leader.score, plan.overrun - leader.overrun
    is_as_broken = abs(overrun) <= 1e-12 * plan.last_end
    is_tied = is_as_broken and abs(rise) <= plan.noise
    if not suits_floats(data) or (is_tied and doubts_ties(data)):
        data.excess = VAGUE
        return data.consider_order()
    if is_tied:
        leads = leader.breaks_ties and plan.total < leader.total * (1 - 1e-12)
    else:
        leads = rise < 0 if is_as_broken else overrun < 0
    if leads:
        copy_stretch(data.order, leader.order, 0, data.size)
        follow(leader, plan)
        leader.iteration, leader.evaluations = (
            counters.iterations + counters.in_iteration,
            counters.evaluations,
        )
        if not leader.is_new:
            leader.is_new, counters.work = True, max(counters.work, MOST_WORK - 16 * data.size - 2048)
    _note_excess(data)
    return leads and not is_tied


@inlined
def follow(leader: Leader, plan: Plan) -> None:
    leader.overrun, leader.score, leader.total, leader.peak = plan.overrun, plan.score, plan.total, plan.peak


@inlined
def _note_excess(data: SearchData) -> None:
    plan, leader = data.plan, data.leader
    data.excess = Ball(plan.cost - leader.score - plan.criteria.penalty * leader.overrun, plan.noise, 0)


@routine
def reweigh(data: SearchData) -> None:
    """Adapt the penalty to whether the plan breaks a limit, and aim below the best maximum."""
    plan, criteria = data.plan, data.plan.criteria
    target, is_broken = data.leader.peak - criteria.width, plan.overrun > 0
    if plan.shop.has_limits:
        penalty = criteria.penalty * (_RAISED if is_broken else _LOWERED) / criteria.first_penalty
        criteria.penalty = criteria.first_penalty * min(max(penalty, 1 / PENALTY_RANGE), PENALTY_RANGE)
        criteria.epoch += 1
    if is_broken or (criteria.sharpness and target != criteria.target):
        criteria.target = target
        reprice(plan)
        _note_excess(data)


@inlined
def reprice(plan: Plan) -> None:
    """Work all sums out anew, after a change of the criteria."""
    plan.criteria.epoch += 1
    for machine in range(len(plan.stale)):
        plan.stale[machine] = plan.lineup.begins[machine]
    plan.retime()
