"""The records in the engine's arrays."""

import numpy as np

from vshape.arithmetic.ball import BALL
from vshape.pricing.tables import JOB, ROUGH

POSITION = np.dtype([("job", JOB), ("time", BALL), ("sensitivity", BALL)], align=True)
"""One for each job, and a last one for the end of the schedule, whose `job` is the mean job."""

FLOAT_POSITION = np.dtype(
    [
        ("job", ROUGH),
        ("time", "f8"),  # When the machine is free for this job.
        ("cost", "f8"),  # At least the job's.
        ("least", "f8"),  # At most the job's cost.
        ("own_slope", "f8"),  # Of its tangent. Without one, the most that the job can save.
        ("doubt", "f8"),  # Its part of the slack.
        ("counts", "f8"),  # 1 or 0. Where only the worst cost counts, the tangent follows that job alone.
        ("slope", "f8"),  # `own_slope` times `counts`.
        ("carry", "f8"),  # What a unit of delay before the job becomes after it.
        ("onward", "f8"),  # The sensitivity from here on. Without tangents, the most that can be saved.
        ("before", "f8"),  # At most the worst cost before here.
        ("after", "f8"),  # At most the worst cost from here on.
    ],
    align=True,
)
"""The same in plain floats, where the problem is not linear. The last one's `cost` is at least the score."""

ENTRY = np.dtype([("member", "i8"), ("first", "i8"), ("last", "i8"), ("detail", "i8"), ("delta", BALL)])
"""A move on the sheet. `member` is an address."""

V_LAYER = np.dtype(
    [
        ("first", "i8"),
        ("last", "i8"),
        ("kind", "i8"),  # Of the job at this depth, which lies just outside the layer.
        ("product", BALL),
        ("prefixes", BALL),  # X: the sum of the products of the layer's proper prefixes.
        ("suffixes", BALL),  # Y: the same for suffixes.
        ("palindrome", "?"),
        ("balanced", "?"),  # Whether the jobs outside the layer, bar the first, mirror each other.
    ],
    align=True,
)
"""Entry k describes the jobs of a V after the k + 1 largest."""
