"""Moves from one V shape to another. Row k holds the moves of the job with k larger ones before it.

In the formulae M is a core with product P and sums X and Y, x and y are coefficients, and L and R are the
completion-time recurrence run from either end up to the moved stretch. Moves that only exchange identical
jobs or mirror the whole schedule are left out where they cannot change the objective.
"""

import numpy as np

from neighborhoods.engine.binding import Compiled, Kernel
from neighborhoods.engine.permutations import Exchanging, Reversing, Rotating
from neighborhoods.engine.profile import (
    coefficient_at,
    job_at,
    job_count,
    kind_at,
    rate_step,
    sensitivity,
    start_time,
)
from neighborhoods.engine.search_data import LEFTWARD, MIRRORING, RIGHTWARD, SWAPPING, Core
from neighborhoods.engine.sheet import offer
from neighborhoods.engine.v_layers import describe_cores
from vshape.arithmetic.ball import Ball, load
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.pricing.tables import Tables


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


@inlined
def _price_shifts(
    profile: np.ndarray, cores: np.ndarray, sheet: Core, start: int, stop: int, ways: int
) -> None:
    """[x M] → [M x] changes the total by (L−R)(P−x) − (x−1)(LX−RY) + (Y−X)."""
    for depth in range(start, min(stop, len(cores) - 1)):
        core = cores[depth]
        if not _has_moves(cores, depth):
            continue
        for direction in (1, -1):
            position = core.first - 1 if direction > 0 else core.last + 1
            first, last = min(position, core.first), max(position, core.last)
            if not (
                _is_outer(profile, position, core.kind) and ways & (RIGHTWARD if direction > 0 else LEFTWARD)
            ):
                continue
            if (
                core.palindrome
                and sheet.tables.symmetric
                and _mirrors_everything(profile, cores, first, last)
            ):
                continue
            left, right = start_time(profile, first), _from_right(profile, last)
            prefixes, suffixes = load(core.prefixes), load(core.suffixes)
            delta = (
                (left - right) * (load(core.product) - coefficient_at(profile, position))
                - job_at(profile, position).rate * (left * prefixes - right * suffixes)
                + (suffixes - prefixes)
            )
            offer(sheet, first, last, direction, delta if direction > 0 else -delta)


@inlined
def _price_exchanges(profile: np.ndarray, cores: np.ndarray, sheet: Core, start: int, stop: int) -> None:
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
            if (
                sheet.tables.symmetric
                and _mirrors_everything(profile, cores, first, last)
                and _is_palindrome(profile, first + 1, last - 1)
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


@inlined
def _price_mirrors(profile: np.ndarray, cores: np.ndarray, sheet: Core, start: int, stop: int) -> None:
    """Reversing M changes the total by (L−R)(Y−X)."""
    for depth in range(start, min(stop, len(cores) - 2)):
        core = cores[depth]
        if _has_moves(cores, depth) and not (core.palindrome or (core.balanced and sheet.tables.symmetric)):
            lean = start_time(profile, core.first) - _from_right(profile, core.last)
            offer(sheet, core.first, core.last, 0, lean * (load(core.suffixes) - load(core.prefixes)))


@routine
def _price(sheet: Core, start: int, stop: int, shortest: int, longest: int, ways: int) -> None:
    profile, cores = sheet.profile, sheet.cores[: describe_cores(sheet)]
    if ways == SWAPPING:
        _price_exchanges(profile, cores, sheet, start, stop)
    elif ways == MIRRORING:
        _price_mirrors(profile, cores, sheet, start, stop)
    else:
        _price_shifts(profile, cores, sheet, start, stop, ways)


class _VShaped(Compiled):
    needs_v_shape = True
    batch_size = 131_072
    ways: int

    def kernel(self, tables: Tables) -> Kernel:
        return Kernel(_price, self.ways, is_true=tables.rescaled)

    def moves_per_row(self, size: int) -> int:
        return 1


class VShift(_VShaped, Rotating):
    """Move one job to the other branch: the paper's m-conjugated shifts."""

    name = "v-shift"


class Exchange(_VShaped, Exchanging):
    """Exchange two jobs that are next in rank and on opposite branches."""

    name, ways = "exchange", SWAPPING


class Mirror(_VShaped, Reversing):
    """Reverse the core that holds all jobs below some rate."""

    name, ways = "mirror", MIRRORING
