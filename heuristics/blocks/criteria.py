"""What the loops go by: the objective, the price of any overrun, and the second criterion."""

from typing import Any

from heuristics.blocks.acceptance.protocol import checked_setting
from neighborhoods.engine.move_making import suits_floats
from neighborhoods.engine.queries import as_state
from neighborhoods.engine.replay.pricing import combined
from vshape.arithmetic.ball import to_float


def second_criterion(search: Any, *, weight: float = 0.0, width: float | None = 1.0) -> None:
    """Choose how the loops tell plans apart that the objective cannot, unless the problem is linear.

    It is the total. For the lateness each job, and for the makespan each machine, also pays for the square of
    its excess over a target below the best maximum so far. The best plan is always chosen by the objective
    itself.

    Parameters
    ----------
    search
        A search, or any state.
    weight
        At 0 the second criterion only breaks ties. Otherwise so much of it is added to every price.
    width
        How far the target lies below the best maximum, in mean jobs. With 0 the total alone counts, and with
        None there is no second criterion.
    """
    engine: Any = as_state(search).engine
    if not engine.tables.linear:
        engine.set_second_criterion(
            checked_setting("weight", weight), width and checked_setting("width", width)
        )


class Snapshot:
    """A state's present plan, to measure against and to go back to.

    Parameters
    ----------
    state
        A state, or a search for its state.
    """

    def __init__(self, state: Any) -> None:
        self._engine = engine = as_state(state).engine
        self._order, self._epoch = engine.order.copy(), None
        if not engine.tables.linear and suits_floats(engine):
            self._epoch, self._cost, self._guide = (
                engine.plan.criteria.epoch,
                engine.plan.cost,
                engine.plan.guide,
            )

    @property
    def rise(self) -> float:
        """How much worse the state is now, as the loops count it: with the price of any overrun."""
        engine: Any = self._engine
        if self._epoch is None or not suits_floats(engine):
            return to_float(engine.pricer.difference(engine.order, self._order))
        plan = engine.plan
        if self._epoch != plan.criteria.epoch:
            then = engine.tried(self._order)
            self._epoch, self._cost, self._guide = plan.criteria.epoch, then.cost, then.guide
        return combined(plan, plan.cost - self._cost, plan.guide - self._guide)

    def restore(self) -> None:
        """Take the state back to that plan."""
        self._engine.return_to(self._order)
