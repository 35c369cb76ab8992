"""What the engine's kernels share: the state of a search, and the ways in which they call each other."""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from neighborhoods.engine.replay.plan import Plan
from neighborhoods.engine.rng import Rng
from neighborhoods.engine.segments import Lineup, Segments
from vshape.arithmetic.ball import BALL, Ball
from vshape.compiled.structs import Floats, Integers, Struct, from_kernels
from vshape.pricing.tables import JOB, Tables

# What the sheet keeps of the moves that it is offered.
NOTHING, BEST, ALL, SAMPLE, COMPOUND = range(5)
# Bits of `Member.ways`.
RIGHTWARD, LEFTWARD, SWAPPING, MIRRORING, BLOCK_SWAPPING, TAIL_SWAPPING = 1, 2, 4, 8, 16, 32

UNPRICED = Ball(-math.inf, 0.0, 0)  # The delta of a move that has still to be priced.
NO_CUTOFF = Ball(math.inf, 0.0, 0)
MOST_WORK = 1 << 17  # Between two looks at the clock, in moves priced or jobs passed.

POSITION = np.dtype([("job", JOB), ("time", BALL), ("sensitivity", BALL)], align=True)
"""A profile has one for each job, and a last one for the end of the schedule, whose `job` is the mean job."""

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

RUN = np.dtype([*((name, "i8") for name in ("age", "begin", "stop")), ("block", "f8", 4)])
"""The positions `begin` up to `stop` as one block, as they were after `age` − 1 changes."""


class Counters(Struct):
    """The counts of one search, over all its states. Kernels may begin `granted` iterations unasked."""

    iterations: int
    in_iteration: bool
    granted: int
    evaluations: int
    granted_until: int  # Evaluations.
    work: int


class Tenures(Struct):
    free_from: Integers  # By job.
    now: int


class Member(Struct):
    """One neighbourhood of a union, as kernels call it. It names a move by `first`, `last` and `detail`."""

    location: int  # Its own address.
    lister: int  # This and the next two are the addresses that `SearchData` calls by the same names.
    describer: int
    drawer: int  # Or 0, if a random move has to be picked from a row's list.
    shortest: int  # This and the next three are the options of those routines.
    longest: int
    ways: int
    payload: int
    reads_plan: bool  # Whether what a move does depends on the plan.
    has_own_deltas: bool  # Whether it offers deltas, or else leaves its moves to `price`.
    reprices: bool  # Whether what it offers is of no use, and has to be described and priced.
    rows_per_batch: int
    share: float  # Of random draws, with those of the members before it.

    def __init__(self, neighborhood: Any, held: Any = None, **fields: Any) -> None:
        super().__init__(payload=held.address if held else 0, **fields)
        self.neighborhood, self.held, self.location = neighborhood, held, self.address
        self.failure = ""  # Why it runs in Python, if it was meant to be compiled.


class BoundNeighborhood(Struct):
    addresses: Integers

    def __init__(self, members: list[Member]) -> None:
        super().__init__(addresses=np.array([member.address for member in members], np.int64))
        self.members, self.by_address = members, {member.address: member for member in members}
        self.shifts_and_swaps = {member.ways for member in members if member.shortest == 1} >= {
            RIGHTWARD | LEFTWARD,
            SWAPPING,
        }


class Sheet(Struct):
    """Which of the offered moves are wanted, and those that have been kept. `sheet.py` fills it."""

    keeps: int
    count: int  # It can pass the room for entries. Then the caller makes more, and tries again.
    entries: Annotated[np.ndarray, ENTRY]
    cutoff: Ball  # Moves that certainly cost more than this are ignored.
    runner_up: Ball  # The least that a move which lost to the kept one might cost.
    aspiration: Ball  # Tabu moves count only if they certainly cost less than this.
    uses_tabu: bool
    min_span: int
    max_span: int
    reach: int  # If not 0, a row stands for its job's moves to so many places either side of its time.
    most_work: float  # That a built-in move may add in setups, if it is to be priced.
    pricing: Member  # The one that is making offers.
    reprices: bool
    is_careful: bool  # Whether no offer is kept on its neighbourhood's word, or unpriced.
    offered: int  # Moves that came with a delta, since they were last counted.


class CurrentMove(Struct):
    """The move that a loop has chosen or drawn, and may make. `SearchData.segments` says what it does."""

    member: Member
    first: int
    last: int
    detail: int
    delta: Ball
    size: float  # As `Move.size`.


class Leader(Struct):
    """The best plan by floats. It becomes the best plan once it has been certified."""

    order: Integers
    overrun: float
    score: float
    total: float
    peak: float
    breaks_ties: bool  # Whether a lower total decides between equal scores.
    is_new: bool
    iteration: int  # This and the next say when it was found.
    evaluations: int


class Scratch(Struct):
    """Room for the kernels of the built-in neighbourhoods, and of compound moves."""

    layers: Annotated[np.ndarray, V_LAYER]
    layers_age: int  # `changes` + 1 when they were described.
    layer_count: int
    runs: Annotated[np.ndarray, RUN]
    bounds: Annotated[np.ndarray, BALL]
    workspace: Floats
    gains: Floats
    chosen: Integers


class SearchData(Struct):
    """One state's orders, and its way to everything else that kernels use."""

    tables: Tables
    counters: Counters
    rng: Rng
    tenures: Tenures
    sheet: Sheet
    move: CurrentMove
    segments: Segments
    scratch: Scratch
    lineup: Lineup
    size: int
    order: Integers
    best: Integers
    candidate: Integers  # The order as a move would leave it.
    excess: Ball  # The current score less the best.
    latest: Ball  # The last change in the score.
    answer: Ball  # Of `compare_exactly`.
    changes: int
    improvements: int
    rises: int  # The moves by which a walk has gone uphill.
    evaluations: int
    has_unbounded_deltas: bool  # Whether floats without error bounds have been offered.
    checks: bool
    # For Lemma 2. Other problems bring the profile up to date only when it is read.
    profile: Annotated[np.ndarray, POSITION]
    profile_age: int
    # For replay.
    plan: Plan
    leader: Leader
    delta_scale: Ball  # What sizes are a share of.
    is_exact: bool  # Whether prices are certified, as they are outside the loops.
    least_noise: float  # A plan with less rounding than this has lost its numbers.
    doubt: float  # What a unit of time weighs at most, if floats are within a known margin. Else infinite.
    latest_due: float
    reach: int  # Of the next repair, which the last kick has chosen.

    lister: Callable[[Member, int, int], None]  # Offers the moves of some rows.
    describer: Callable[[Member, int, int, int], None]  # Puts a move into `segments`.
    drawer: Callable[[Member, int, bool], bool]  # Makes a random move of a row the current one.
    receive: Callable[[int, int, int, Ball], None]
    scan: Callable[[BoundNeighborhood, int, int], None]
    find_best: Callable[[BoundNeighborhood, int, int, bool, bool, int], bool]
    draw: Callable[[BoundNeighborhood, int, int, bool], bool]
    price_linearly: Callable[[], Ball]
    certify: Callable[[], Ball]
    settle: Callable[[], None]
    apply: Callable[[], bool]
    adopt: Callable[[int, int], bool]  # Takes a stretch of `candidate` over, and says if that is a new best.
    refresh: Callable[[int, int], None]
    reweigh: Callable[[], None]

    @from_kernels
    def step(self) -> bool:
        """Begin an iteration, unless it is time to stop."""
        raise NotImplementedError

    @from_kernels
    def checkpoint(self) -> None:
        """Raise if it is time to stop."""

    @from_kernels
    def improved(self) -> None:
        """Report that the best score has fallen by `answer`."""

    @from_kernels
    def consider_order(self) -> bool:
        """Keep the order if it is a new best, and say so."""
        raise NotImplementedError

    @from_kernels
    def compare_exactly(self, with_best: int) -> None:
        """Put in `answer` the order's score less the best, or else the candidate's less the order's."""

    @from_kernels
    def list_in_python(self, member: Member, start: int, stop: int) -> None:
        """Have the member offer the moves of these rows."""

    @from_kernels
    def describe_in_python(self, member: Member, first: int, last: int, detail: int) -> float:
        """Put what the member's `apply` does into `segments.ranges`, and count the entries."""
        raise NotImplementedError

    @from_kernels
    def check(self, member: Member) -> None:
        """Hold the current move against exact re-evaluation."""

    @from_kernels
    def refuse(self, member: Member, first: int, last: int) -> None:
        """Raise, because this move lies outside the schedule."""


MEMBER = Member.compiled_type()
