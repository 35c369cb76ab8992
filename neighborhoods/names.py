"""Neighbourhoods by name."""

import inspect
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, cast

from neighborhoods.protocol import Neighborhood, Union
from neighborhoods.shifts import BlockShift, Shift
from neighborhoods.swaps import BlockSwap, Swap, TailSwap
from neighborhoods.v_shaped import Exchange, Mirror, VShift
from vshape.errors import InputError, quoted
from vshape.model.snapshots import is_users, snapshot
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


def _with_defaults(choice: Any) -> Neighborhood:
    if isinstance(choice, str) and "," in choice:
        return _union_of(*(_with_defaults(name.strip()) for name in choice.split(",")))
    found = _named(choice) if isinstance(choice, str) else choice
    if inspect.isclass(found) and issubclass(found, Neighborhood):
        found = _built(found, snapshot(found, "__init__") if is_users(found) else ())
    if not isinstance(found, Neighborhood):
        raise InputError(f"{quoted(choice)} is not a Neighborhood")
    return found


# A neighbourhood keeps its tables, so the same choice should give the same object.
_named, _union_of = cache(NEIGHBORHOODS.find), lru_cache(Union)


@lru_cache
def _built(family: Any, _snapshot: Any) -> Any:
    return family()
