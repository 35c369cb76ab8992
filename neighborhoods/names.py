"""Neighbourhoods by name."""

import inspect
from collections.abc import Iterable
from functools import cache
from typing import Any, cast

from neighborhoods.block_swaps import BlockSwap, TailSwap
from neighborhoods.protocol import Neighborhood, Union
from neighborhoods.shifts import BlockShift, Shift
from neighborhoods.swaps import Swap
from neighborhoods.v_shaped import Exchange, Mirror, VShift
from vshape.errors import InputError, quoted
from vshape.plugins import Catalogue

NEIGHBORHOODS = Catalogue(
    "neighbourhood",
    "vshape.neighborhoods",
    {
        str(family.name): family
        for family in (VShift, Exchange, Mirror, Shift, Swap, BlockShift, BlockSwap, TailSwap)
    },
)


def as_neighborhood(choice: Any) -> Neighborhood:
    """A neighbourhood from itself, its class, its name, names with commas between, or a list of these."""
    if isinstance(choice, Neighborhood):
        return choice
    if isinstance(choice, str) or inspect.isclass(choice):
        return _with_defaults(cast(Any, choice))
    if isinstance(choice, Iterable):
        return Union(*map(as_neighborhood, choice))
    raise InputError(
        f"{quoted(choice)} is not a Neighborhood; pass one such as Shift(), or a name such as 'shift'"
    )


@cache
def _with_defaults(choice: Any) -> Neighborhood:
    if isinstance(choice, str) and "," in choice:
        return as_neighborhood([name.strip() for name in choice.split(",")])
    found = NEIGHBORHOODS.find(choice) if isinstance(choice, str) else choice
    if inspect.isclass(found) and issubclass(found, Neighborhood):
        found = found()
    if not isinstance(found, Neighborhood):
        raise InputError(f"{quoted(choice)} is not a Neighborhood")
    return found
