"""Moves from one V shape to another. Row k holds the moves of the job with k larger ones before it.

In the formulae M is a core with product P and sums X and Y, x and y are coefficients, and L and R are the
completion-time recurrence run from either end up to the moved stretch. Moves that only exchange identical
jobs or mirror the whole schedule cannot change the total, and are left out.
"""

import numpy as np

from neighborhoods.cores import cores_of
from neighborhoods.permuting import Exchanging, Reversing, Rotating
from neighborhoods.profile import (
    coefficient_at,
    job_at,
    job_count,
    kind_at,
    rate_step,
    sensitivity,
    start_time,
)
from neighborhoods.protocol import Neighborhood
from neighborhoods.rearranging import compose_shifts, price_move
from neighborhoods.sheet import Sheet, offer
from neighborhoods.state import State
from vshape.arithmetic.ball import Ball, load
from vshape.arithmetic.compiling import inlined, kernel, subroutine


@inlined
def _from_right(profile: np.ndarray, last: int) -> Ball:
    return 1.0 + sensitivity(profile, last + 1)


@inlined
def _has_moves(cores: np.ndarray, depth: int) -> bool:
    """Among equal rates only the innermost has moves: the others would repeat them."""
    return cores[depth].kind != cores[depth + 1].kind


@inlined
def _is_outer(profile: np.ndarray, position: int, kind: int) -> bool:
    return 0 < position < job_count(profile) and kind_at(profile, position) == kind


@subroutine
def _mirrors_everything(profile: np.ndarray, cores: np.ndarray, first: int, last: int) -> bool:
    """Whether reversing `first` to `last` gives the mirror image of the whole schedule."""
    outside = 2 * (first - 1)
    return first + last == job_count(profile) and cores[outside].balanced


@subroutine
def _is_palindrome(profile: np.ndarray, first: int, last: int) -> bool:
    while first < last and kind_at(profile, first) == kind_at(profile, last):
        first, last = first + 1, last - 1
    return first >= last


@kernel
def _price_shifts(
    profile: np.ndarray,
    cores: np.ndarray,
    sheet: Sheet,
    start: int,
    stop: int,
    rightward: bool,
    leftward: bool,
) -> None:
    """[x M] → [M x] changes the total by (L−R)(P−x) − (x−1)(LX−RY) + (Y−X)."""
    for depth in range(start, min(stop, len(cores) - 1)):
        core = cores[depth]
        if not _has_moves(cores, depth):
            continue
        for direction in (1, -1):
            position = core.first - 1 if direction > 0 else core.last + 1
            first, last = min(position, core.first), max(position, core.last)
            if not (_is_outer(profile, position, core.kind) and (rightward if direction > 0 else leftward)):
                continue
            if core.palindrome and _mirrors_everything(profile, cores, first, last):
                continue
            left, right = start_time(profile, first), _from_right(profile, last)
            prefixes, suffixes = load(core.prefixes), load(core.suffixes)
            delta = (
                (left - right) * (load(core.product) - coefficient_at(profile, position))
                - job_at(profile, position).rate * (left * prefixes - right * suffixes)
                + (suffixes - prefixes)
            )
            offer(sheet, first, last, direction, delta if direction > 0 else -delta)


@kernel
def _price_exchanges(profile: np.ndarray, cores: np.ndarray, sheet: Sheet, start: int, stop: int) -> None:
    """[x M y] → [y M x] changes the total by (y−x)·(L(1+X+P) − R(1+Y+P)).

    The core at hand is M with the smaller end attached, so the brackets are rewritten in its terms.
    """
    for depth in range(start, min(stop, len(cores) - 2)):
        core = cores[depth]
        if not _has_moves(cores, depth):
            continue
        for larger_first in (True, False):
            larger, smaller = (core.first - 1, core.last) if larger_first else (core.last + 1, core.first)
            first, last = min(larger, smaller), max(larger, smaller)
            if not (
                _is_outer(profile, larger, core.kind) and kind_at(profile, smaller) == cores[depth + 1].kind
            ):
                continue
            if _mirrors_everything(profile, cores, first, last) and _is_palindrome(
                profile, first + 1, last - 1
            ):
                continue
            near, far = load(core.prefixes), load(core.suffixes)
            if not larger_first:
                near, far = far, near
            near, far = 1.0 + near, (far + load(core.product)) / coefficient_at(profile, smaller)
            if not larger_first:
                near, far = far, near
            balance = start_time(profile, first) * near - _from_right(profile, last) * far
            offer(sheet, first, last, 0, rate_step(profile, first, last) * balance)


@kernel
def _price_mirrors(profile: np.ndarray, cores: np.ndarray, sheet: Sheet, start: int, stop: int) -> None:
    """Reversing M changes the total by (L−R)(Y−X)."""
    for depth in range(start, min(stop, len(cores) - 2)):
        core = cores[depth]
        if _has_moves(cores, depth) and not (core.palindrome or core.balanced):
            lean = start_time(profile, core.first) - _from_right(profile, core.last)
            offer(sheet, core.first, core.last, 0, lean * (load(core.suffixes) - load(core.prefixes)))


class _VShaped(Neighborhood):
    needs_v_shape = True
    batch_size = 131_072

    def moves_per_row(self, size: int) -> int:
        return 1


class VShift(_VShaped, Rotating):
    """Move one job to the other branch: the paper's m-conjugated shifts."""

    name = "v-shift"

    def price(self, state: State, rows: range) -> None:
        cores = state.derived(cores_of)
        _price_shifts(state.profile, cores, state.sheet, rows.start, rows.stop, self.rightward, self.leftward)


class Exchange(_VShaped, Exchanging):
    """Exchange two jobs that are next in rank and on opposite branches."""

    name = "exchange"

    def price(self, state: State, rows: range) -> None:
        _price_exchanges(state.profile, state.derived(cores_of), state.sheet, rows.start, rows.stop)


class Mirror(_VShaped, Reversing):
    """Reverse the core that holds all jobs below some rate."""

    name = "mirror"

    def price(self, state: State, rows: range) -> None:
        _price_mirrors(state.profile, state.derived(cores_of), state.sheet, rows.start, rows.stop)


def meets_second_condition(state: State) -> bool:
    """Whether the order is a V that meets Theorem 2: moving the smallest job one place gains nothing."""
    if not len(state.derived(cores_of)):
        return False
    lowest = np.flatnonzero(state.profile["job"]["kind"][1:-1] == 0) + 1
    sides = [(lowest[0] - 1, lowest[0]), (lowest[-1], lowest[-1] + 1)] if len(lowest) else []
    return not any(
        price_move(state, compose_shifts((int(first), int(last)))).improves
        for first, last in sides
        if first > 0 and last < state.size
    )
