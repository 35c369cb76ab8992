"""A plan with its times and costs in plain floats, from which moves are priced."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np

from neighborhoods.engine.segments import Lineup, Segments
from vshape.compiled.structs import Floats, Integers, Struct
from vshape.pricing.precedence_walk import PrecedenceWalk
from vshape.pricing.shop_tables import ShopTables

NODE = np.dtype(
    [
        ("follows", "i8"),  # The item before it.
        ("machine", "i8"),
        ("position", "i8"),
        # The machine's state after it.
        ("last_job", "i8"),
        ("is_marked", "i8"),  # Whether maintenance comes before the next job.
        ("free", "f8"),
        ("wear", "f8"),
        # Sums over the machine's jobs so far.
        ("cost", "f8"),  # The value, less any peak, and the price of the overrun.
        ("guide", "f8"),  # The second criterion.
        ("peak", "f8"),
        ("growth", "f8"),  # What these jobs make of a delay of the machine's start, if none of them waits.
        ("shrinkage", "f8"),  # Its inverse.
        ("slope", "f8"),  # Of their cost, by that delay.
        ("guide_slope", "f8"),
        ("spare", "f8"),  # The most that they could save.
        ("far_cost", "f8"),  # This and the next are their tangent for very long delays, less their cost.
        ("far_slope", "f8"),
        # The job itself, in the machine's working time.
        ("worked", "f8"),  # By its end.
        ("setup", "f8"),
        ("ready", "f8"),
        ("start", "f8"),
        ("run", "i8"),  # How many items from here on a delay reaches before one waits.
        ("top", "i8"),  # The job from here on with the worst cost.
        ("own_peak", "f8"),
        ("own_slope", "f8"),
        ("factor", "f8"),  # What it makes of a delay.
        ("begins", "f8"),  # Its start on the clock.
        ("pull", "f8"),  # What a unit of delay costs through the jobs on other machines that it holds up.
        ("sensitivity", "f8"),  # What a unit of delay of its start costs in all.
        # Sums again, which no price reads.
        ("overrun", "f8"),
        ("value", "f8"),
        ("total", "f8"),
    ],
    align=True,
)
"""One for each item. That of a separator holds the first state of the machine after it."""

FLOOR = np.dtype([("least", "f8"), ("far_cost", "f8"), ("far_slope", "f8")])
"""Two lines under a job's cost: its least, and its tangent at a very late time."""


class Criteria(Struct):
    """What the loops lower: the score, the overrun at a price, and a second criterion.

    The second criterion is the total. Where a maximum counts, which few moves change, each job or machine
    also pays for the square of its excess over a target just below the best maximum.
    """

    penalty: float  # For a tick of overrun.
    first_penalty: float
    emphasis: float  # The weight of the second criterion. At 0 it only breaks ties.
    total_share: float
    width: float  # From the best maximum down to the target.
    target: float
    sharpness: float
    epoch: int  # It counts their changes.


class Plan(Struct):
    location: int  # Its own address.
    lineup: Lineup
    shop: ShopTables
    criteria: Criteria
    nodes: Annotated[np.ndarray, NODE]
    floors: Annotated[np.ndarray, FLOOR]
    growth_rates: Floats  # As `shop.law_jobs`: what a unit of delay adds to a job's time.
    stretches: Floats  # By machine: time on the clock for a tick of work, in the long run.
    heads: Integers  # By list: the item before it.
    followers: Integers  # Of each job in turn.
    first_followers: Integers
    walk: PrecedenceWalk
    stale: Integers  # By list: the first position whose times are out of date.
    by_peak: Integers  # The machines, from the highest peak.
    queue: Integers  # The items that have new neighbours, and so may have new moves.
    is_queued: Annotated[np.ndarray, np.bool_]
    queued: int
    trial: int  # The address of a second plan, on which whole sequences are tried. That one has 0 here.
    sequence: Integers  # Room for such a sequence.
    # The whole plan.
    score: float
    overrun: float
    total: float
    peak: float
    cost: float  # The score, and the price of the overrun.
    guide: float
    last_end: float
    noise: float  # What rounding may add to a price.
    growth: float  # The largest of its machines'.
    work: int  # Jobs run, since it was last reset.
    slowness: int  # How many times longer that takes, if a formula runs in Python.
    usual_work: float  # This and the next are for `added_work`. The step is 0 where that does not apply.
    work_step: float
    has_tangents: bool  # Whether a later start is never better, so that slides give estimates.
    is_convex: bool
    has_waits: bool
    load: Callable[[Integers, int, int], None]
    retime: Callable[[], None]
    retime_network: Callable[[], bool]
    price: Callable[[Segments, float], float]


PLAN = Plan.compiled_type()
UP_TO_DATE = 2**62
NO_PEAK = -math.inf
