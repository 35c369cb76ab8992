"""What the engine's kernels share: the state of a search, and the ways in which they call each other."""

import ctypes
import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from neighborhoods.engine.records import ENTRY, FLOAT_POSITION, POSITION, V_LAYER
from neighborhoods.engine.shop.profile import ShopProfile
from vshape.arithmetic.ball import BALL, Ball
from vshape.compiled.structs import Floats, Integers, Struct, from_kernels
from vshape.pricing.tables import Tables

# What the sheet keeps of the moves that it is offered.
NOTHING, BEST, ALL, SAMPLE, COMPOUND, LIKELIEST = range(6)  # The last two go by plain floats alone.
# How a move rearranges its stretch.
IN_PYTHON, ROTATING, EXCHANGING, REVERSING, EXCHANGING_BLOCKS = range(5)
BLOCK_BITS = 32  # The `detail` of an exchange of blocks holds the first one's length above the second's.
# Bits of `ways`.
RIGHTWARD, LEFTWARD, SWAPPING, MIRRORING, BLOCK_SWAPPING, TAIL_SWAPPING = 1, 2, 4, 8, 16, 32
UNPRICED = Ball(-math.inf, 0.0, 0)  # The delta of a move that has still to be priced.
MOST_WORK = 1 << 17  # Between two looks at the clock, in moves priced or jobs passed.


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


class Rng(Struct):
    """A random generator. Kernels draw from numpy's directly, and so share its stream with Python."""

    function: int
    state: int

    def __init__(self, rng: Any) -> None:
        super().__init__()
        self.generator = rng
        if isinstance(rng, np.random.Generator):
            interface = rng.bit_generator.ctypes
            self.function = ctypes.cast(interface.next_double, ctypes.c_void_p).value or 0
            self.state = interface.state_address

    @from_kernels
    def random(self) -> float:
        return float(self.generator.random())

    def __reduce__(self) -> Any:
        return Rng, (self.generator,)


class Member(Struct):
    """One neighbourhood of a union, for one instance."""

    location: int  # Its own address.
    kernel: int  # The address of its pricing kernel, or 0 if Python prices it.
    shortest: int  # This and the next two are that kernel's options.
    longest: int
    ways: int
    permutation: int
    is_direct: bool  # Whether a random move can be drawn without listing its row.
    reprices: bool  # Whether its own deltas are of no use for the objective.
    rows_per_batch: int
    share: float  # Of random draws, with those of the members before it.

    def __init__(self, neighborhood: Any, **fields: Any) -> None:
        super().__init__(**fields)
        self.neighborhood, self.location = neighborhood, self.address


class BoundNeighborhood(Struct):
    addresses: Integers

    def __init__(self, members: list[Member]) -> None:
        super().__init__(addresses=np.array([member.address for member in members], np.int64))
        self.members, self.by_address = members, {member.address: member for member in members}


class Sheet(Struct):
    """Which of the offered moves are wanted, and those that have been kept. `sheet.py` fills it."""

    keeps: int
    count: int  # It can pass the room for entries. Then the caller makes more, and tries again.
    entries: Annotated[np.ndarray, ENTRY]
    cutoff: Ball  # Moves that certainly cost more than this are ignored.
    float_cutoff: float  # The same for lower bounds in plain floats, which must be below it.
    is_strict: bool  # Whether a move that can only tie with the cutoff may be ignored.
    runner_up: Ball  # The least that a move which lost to the kept one might cost.
    aspiration: Ball  # Tabu moves count only if they certainly cost less than this.
    uses_tabu: bool
    min_span: int
    max_span: int
    pricing: Member  # The one that is making offers.
    reprices: bool
    is_careful: bool  # Whether each offer that might matter is priced again.
    is_written: bool  # Whether the move on offer is in `candidate` already.


class MoveAtHand(Struct):
    """The move that a loop has chosen or drawn, and may make."""

    member: Member
    first: int
    last: int
    detail: int
    delta: Ball
    size: float  # As `Move.size`.
    first_stop: int  # In a shop, if it was drawn directly: where its first block stops and its second begins.
    second: int
    is_direct: bool


class Scratch(Struct):
    """Room for the kernels of the built-in neighbourhoods, and of compound moves."""

    layers: Annotated[np.ndarray, V_LAYER]
    layers_age: int  # `changes` + 1 when they were described.
    layer_count: int
    bounds: Annotated[np.ndarray, BALL]
    workspace: Floats
    floors: Floats
    gains: Floats
    chosen: Integers
    last_neighbours: Integers  # By job: its neighbours when it last had no move.


class SearchData(Struct):
    """One state's orders, and its way to everything else that kernels use."""

    tables: Tables
    counters: Counters
    rng: Rng
    tenures: Tenures
    sheet: Sheet
    move: MoveAtHand
    scratch: Scratch
    shop: ShopProfile  # If the tables replay. It then takes the place of both profiles.

    size: int
    order: Integers
    best: Integers
    candidate: Integers  # The order as a move would leave it.
    profile: Annotated[np.ndarray, POSITION]
    float_profile: Annotated[np.ndarray, FLOAT_POSITION]
    slack: float  # What bounds from the float profile must be lowered by.
    delta_scale: Ball  # What sizes are a share of, if the problem is not linear.
    excess: Ball  # The current score less the best.
    latest: Ball  # The last change in the score.
    answer: Ball  # Of `compare_exactly`.
    changes: int
    improvements: int
    evaluations: int
    has_unbounded_deltas: bool  # Whether floats without error bounds have been offered.
    checks: bool
    has_screen: bool
    has_float_delta: bool

    price: Callable[[int, int, int, int, int], None]  # Kernels set it as `price_address`.
    receive: Callable[[int, int, int, Ball], None]
    write_candidate: Callable[[Member, int, int, int], None]
    estimate: Callable[[int, int, float], float]
    float_delta: Callable[[int, int], Ball]
    refresh: Callable[[int, int], None]
    changed: Callable[[int, int], bool]
    resolve_delta: Callable[[], None]
    scan: Callable[[BoundNeighborhood, int, int], None]
    find_best: Callable[[BoundNeighborhood, int, int, bool, bool, int, bool], bool]
    draw: Callable[[BoundNeighborhood, int, int, bool], bool]
    draw_directly: Callable[[Member, int, bool], bool]
    replay: Callable[[int, int], Ball]  # This and the next two are for shops.
    look_ahead: Callable[[int], None]
    screen: Callable[[int, int, int, int, float], float]

    @from_kernels
    def step(self) -> bool:
        """Begin an iteration, unless it is time to stop."""
        raise NotImplementedError

    @from_kernels
    def checkpoint(self) -> None:
        """Raise if it is time to stop."""

    @from_kernels
    def improved(self) -> None:
        """The best score has fallen by `answer`."""

    @from_kernels
    def compare_exactly(self, with_best: int) -> None:
        """Put in `answer` the order's score less the best, or else the candidate's less the order's."""

    @from_kernels
    def price_in_python(self, member: Member, start: int, stop: int) -> None:
        """Have the member offer the moves of these rows."""

    @from_kernels
    def write_candidate_in_python(self, member: Member, first: int, last: int, detail: int) -> None:
        """Have the member make its move in `candidate`."""

    @from_kernels
    def check(self, member: Member) -> None:
        """Hold the move at hand against exact re-evaluation."""

    @from_kernels
    def refuse(self, member: Member, first: int, last: int) -> None:
        """Raise, because this move lies outside the schedule."""


MEMBER = Member.compiled_type()
