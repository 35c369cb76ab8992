"""What a draft holds."""

from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np

from neighborhoods.engine.search_data import SearchData
from vshape.compiled.structs import Integers, Struct, from_kernels
from vshape.pricing.replay.shop_tables import ShopTables

SLOT = np.dtype(
    [
        ("previous", "i8"),
        ("row", "i8"),  # This and the next add up to the index of its setup.
        ("family", "i8"),
        ("free", "f8"),  # On the clock. The next four are in the machine's working time.
        ("worked", "f8"),
        ("setup", "f8"),
        ("ready", "f8"),
        ("start", "f8"),
        ("next_wait", "i8"),  # The next position whose job waits, or the machine's end.
        # The rest is about the jobs before this position.
        ("growth", "f8"),  # What they make of a delay of the machine's start, if none of them waits.
        ("shrinkage", "f8"),  # Its inverse.
        ("cost", "f8"),
        ("slope", "f8"),  # Of their cost, by that delay.
        ("spare", "f8"),  # The most that they could save.
        ("far_cost", "f8"),  # This and the next are their tangent for very long delays, less their cost.
        ("far_slope", "f8"),
        ("total", "f8"),  # This and the next are the objective's own sum and maximum.
        ("peak", "f8"),
    ],
    align=True,
)
"""One for each position of a machine, and one for its end."""

DRAFT_JOB = np.dtype(
    [
        ("position", "i8"),
        ("end", "f8"),
        ("trial", "i8"),  # The last that ran it, and its end there. Only precedences need them.
        ("trial_end", "f8"),
        ("floor", "f8"),  # Its least cost.
        ("far_cost", "f8"),  # Its tangent at a very late time, as a line in its end.
        ("far_slope", "f8"),
        ("first_follower", "i8"),  # This and the next are its slice of `DraftData.followers`.
        ("stop_follower", "i8"),
        ("is_queued", "i8"),
        ("is_pending", "i8"),
    ],
    align=True,
)

DEAL = np.dtype(
    [
        ("free", "f8"),  # When each of the two machines is.
        ("other_free", "f8"),
        ("cost", "f8"),
        ("merit", "f8"),  # The cost, and what the time used will cost later jobs. Infinite if there is none.
        ("parent", "i4"),  # Its class one job earlier, and the machine that got the job.
        ("side", "i4"),
    ],
    align=True,
)
"""The best way found, in one class, to share out some first jobs between two machines."""

MOVE_KIND = np.dtype([("ways", "i8"), ("shortest", "i8"), ("longest", "i8"), ("share", "f8")])
"""A built-in neighbourhood, as `Member` describes it."""


class Block(NamedTuple):
    """Some positions of one machine. It may be empty."""

    machine: int
    begin: int
    stop: int


class Orders(Struct):
    """Each machine has a row of `DraftData.room` positions, and fills it up to its stop."""

    jobs: Integers
    stops: Integers


class DraftData(Struct):
    data: SearchData
    moves: Annotated[np.ndarray, MOVE_KIND]
    shop: ShopTables
    room: int
    now: Orders
    kept: Orders  # From before the last kick.
    best: Orders
    slots: Annotated[np.ndarray, SLOT]
    jobs: Annotated[np.ndarray, DRAFT_JOB]
    deals: Annotated[np.ndarray, DEAL]  # By the number of jobs dealt, and then by class.
    followers: Integers
    calendars: Integers  # By machine: the address of its `HoursTable`.
    is_changed: Annotated[np.ndarray, np.bool_]  # By machine, since the last kick.
    cursors: Integers
    spare_jobs: Integers
    partners: Integers
    queue: Integers  # The jobs that have new neighbours.
    queued: int
    redeals: bool
    has_waits: bool
    has_tangents: bool
    kicks_freely: bool  # Whether shifts and swaps were both chosen. Otherwise kicks keep to the chosen moves.
    target: float  # Where a maximum counts, each job pays for the square of its excess over this.
    sharpness: float
    cost: float  # What the search lowers.
    best_score: float
    best_peak: float
    improvements: int
    published: int  # How many of them the state has been told.
    found: Block  # This and the next are the best move of a scan.
    found_other: Block
    cutoff: float
    usual_rise: float  # The median of what a kick and its repair add, if they add anything.
    most_setup: float  # That a move may add, if it is to be tried.
    usual_setup: float
    setup_step: float
    trial: int  # It counts the moves that have been tried. The next two are the latest.
    tried: Block
    tried_other: Block
    replay: Callable[[Block, Block, float], float]
    kick_by_chosen_moves: Callable[[int], None]
    redeal: Callable[[int, int], bool]
    retime: Callable[[int, int], None]
    retime_all: Callable[[], bool]
    scan: Callable[[Block, int, int, int, int], None]

    @from_kernels
    def publish(self) -> None:
        """Give the state any new best."""
