"""Moves from one V shape to another. Row k holds the moves of the job with k larger ones before it.

In the formulae M is a layer with product P and sums X and Y, x and y are coefficients, and L and R are the
completion-time recurrence run from either end up to the moved stretch. Moves that only exchange identical
jobs or mirror the whole schedule are left out where they cannot change the objective.
"""

import numpy as np

from neighborhoods.engine.exchanges import describe_exchange
from neighborhoods.engine.linear.profile import (
    coefficient_at,
    job_at,
    job_count,
    kind_at,
    rate_step,
    sensitivity,
    start_time,
)
from neighborhoods.engine.linear.v_layers import describe_layers
from neighborhoods.engine.search_data import LEFTWARD, MIRRORING, RIGHTWARD, SWAPPING, Member, SearchData
from neighborhoods.engine.segments import from_ranges
from neighborhoods.engine.sheet import offer
from neighborhoods.exchanging import Exchanging
from vshape.arithmetic.ball import Ball, load
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.structs import address_of
from vshape.instance import Instance
from vshape.pricing.pricer import tables_of


@inlined
def _from_right(profile: np.ndarray, last: int) -> Ball:
    return 1.0 + sensitivity(profile, last + 1)


@inlined
def _has_moves(layers: np.ndarray, depth: int) -> bool:
    """Among equal rates only the innermost has moves: the others would repeat them."""
    return layers[depth].kind != layers[depth + 1].kind


@inlined
def _is_outer(profile: np.ndarray, position: int, kind: int) -> bool:
    return 0 < position < job_count(profile) and kind_at(profile, position) == kind


@subroutine
def _mirrors_everything(profile: np.ndarray, layers: np.ndarray, first: int, last: int) -> bool:
    """Whether reversing `first` to `last` gives the mirror image of the whole schedule."""
    outside = 2 * (first - 1)
    return first + last == job_count(profile) and layers[outside].balanced


@subroutine
def _is_palindrome(profile: np.ndarray, first: int, last: int) -> bool:
    while first < last and kind_at(profile, first) == kind_at(profile, last):
        first, last = first + 1, last - 1
    return first >= last


@inlined
def _price_shifts(
    profile: np.ndarray, layers: np.ndarray, data: SearchData, start: int, stop: int, ways: int
) -> None:
    """[x M] → [M x] changes the total by (L−R)(P−x) − (x−1)(LX−RY) + (Y−X)."""
    for depth in range(start, min(stop, len(layers) - 1)):
        layer = layers[depth]
        if not _has_moves(layers, depth):
            continue
        for direction in (1, -1):
            position = layer.first - 1 if direction > 0 else layer.last + 1
            first, last = min(position, layer.first), max(position, layer.last)
            if not (
                _is_outer(profile, position, layer.kind) and ways & (RIGHTWARD if direction > 0 else LEFTWARD)
            ):
                continue
            if (
                layer.palindrome
                and data.tables.symmetric
                and _mirrors_everything(profile, layers, first, last)
            ):
                continue
            left, right = start_time(profile, first), _from_right(profile, last)
            prefixes, suffixes = load(layer.prefixes), load(layer.suffixes)
            delta = (
                (left - right) * (load(layer.product) - coefficient_at(profile, position))
                - job_at(profile, position).rate * (left * prefixes - right * suffixes)
                + (suffixes - prefixes)
            )
            offer(data, first, last, direction, delta if direction > 0 else -delta)


@inlined
def _price_exchanges(
    profile: np.ndarray, layers: np.ndarray, data: SearchData, start: int, stop: int
) -> None:
    """[x M y] → [y M x] changes the total by (y−x)·(L(1+X+P) − R(1+Y+P)).

    The layer at hand is M with the smaller end attached, so the brackets are rewritten in its terms.
    """
    for depth in range(start, min(stop, len(layers) - 2)):
        layer = layers[depth]
        if not _has_moves(layers, depth):
            continue
        for larger_first in (True, False):
            larger, smaller = (layer.first - 1, layer.last) if larger_first else (layer.last + 1, layer.first)
            first, last = min(larger, smaller), max(larger, smaller)
            if not (
                _is_outer(profile, larger, layer.kind) and kind_at(profile, smaller) == layers[depth + 1].kind
            ):
                continue
            if (
                data.tables.symmetric
                and _mirrors_everything(profile, layers, first, last)
                and _is_palindrome(profile, first + 1, last - 1)
            ):
                continue
            near, far = load(layer.prefixes), load(layer.suffixes)
            if not larger_first:
                near, far = far, near
            near, far = 1.0 + near, (far + load(layer.product)) / coefficient_at(profile, smaller)
            if not larger_first:
                near, far = far, near
            balance = start_time(profile, first) * near - _from_right(profile, last) * far
            offer(data, first, last, 0, rate_step(profile, first, last) * balance)


@inlined
def _price_mirrors(profile: np.ndarray, layers: np.ndarray, data: SearchData, start: int, stop: int) -> None:
    """Reversing M changes the total by (L−R)(Y−X)."""
    for depth in range(start, min(stop, len(layers) - 2)):
        layer = layers[depth]
        if _has_moves(layers, depth) and not (layer.palindrome or (layer.balanced and data.tables.symmetric)):
            lean = start_time(profile, layer.first) - _from_right(profile, layer.last)
            offer(data, layer.first, layer.last, 0, lean * (load(layer.suffixes) - load(layer.prefixes)))


@routine
def _price(data: SearchData, member: Member, start: int, stop: int) -> None:
    profile, layers, ways = data.profile, data.scratch.layers[: describe_layers(data)], member.ways
    if ways == SWAPPING:
        _price_exchanges(profile, layers, data, start, stop)
    elif ways == MIRRORING:
        _price_mirrors(profile, layers, data, start, stop)
    else:
        _price_shifts(profile, layers, data, start, stop, ways)


@routine
def _describe_reversal(data: SearchData, member: Member, first: int, last: int, detail: int) -> None:
    ranges, count = data.segments.ranges, last + 1 - first
    for offset in range(count):
        ranges[2 * offset], ranges[2 * offset + 1] = last - offset, last - offset + 1
    from_ranges(data.segments, data.lineup, first, last + 1, ranges[: 2 * count])


class _VShaped(Exchanging):
    needs_v_shape = True
    batch_size = 131_072

    def member(self, instance: Instance) -> Member:
        describer = _describe_reversal if self.ways == MIRRORING else describe_exchange
        routines = {"lister": address_of(_price), "describer": address_of(describer)}
        return Member(
            self, ways=self.ways, has_own_deltas=True, reprices=not tables_of(instance).rescaled, **routines
        )

    def moves_per_row(self, size: int) -> int:
        return 1


class VShift(_VShaped):
    """Move one job to the other branch: the paper's m-conjugated shifts."""

    name, ways = "v-shift", RIGHTWARD | LEFTWARD


class Exchange(_VShaped):
    """Exchange two jobs that are next in rank and on opposite branches."""

    name, ways = "exchange", SWAPPING


class Mirror(_VShaped):
    """Reverse the layer that holds all jobs below some rate."""

    name, ways = "mirror", MIRRORING

    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        order[first : last + 1] = order[first : last + 1][::-1]
