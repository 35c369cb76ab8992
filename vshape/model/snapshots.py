"""What a user's code reads besides its arguments, so that whatever was worked out from it can be renewed."""

import hashlib
import inspect
import numbers
import sys
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import suppress
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_OWN_PACKAGES = ("vshape", "neighborhoods", "heuristics")
_LIBRARIES = {*sys.stdlib_module_names, *_OWN_PACKAGES, "gmpy2", "numba", "numpy", "scipy", "pandas"}
_BY_ANY_NAME = ("getattr", "vars", "__dict__")
_WRAPPED = ("__func__", "__self__", "py_func", "__wrapped__", "func", "args", "keywords")


def snapshot(owner: Any, *methods: str) -> tuple[Any, ...]:
    """A value that changes whenever a global, closure, array or attribute that the methods read does."""
    names = _names_so_far(owner if isinstance(owner, FunctionType | type) else type(owner), methods)
    while True:  # Any object may be handed to any function, so each is asked for every name in the code.
        count, readings = len(names), tuple(_readings(owner, names, {}))
        if len(names) == count:
            return readings


@cache
def _names_so_far(_kind: Any, methods: tuple[str, ...]) -> set[str]:
    """The names that the code is known to read. The set is added to, so a later snapshot takes one pass."""
    return {"__call__", *methods}


@cache
def names_in(code: CodeType) -> frozenset[str]:
    inner = (names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return frozenset(code.co_names).union(*inner)


def is_users(item: Any) -> bool:
    return is_users_module(item.__name__ if isinstance(item, ModuleType) else getattr(item, "__module__", ""))


def is_users_module(name: str | None) -> bool:
    return str(name).partition(".")[0] not in _LIBRARIES


def _readings(item: Any, names: set[str], seen: dict[int, Any]) -> Iterator[Any]:
    """All that can be read from an item. It adds to `names` those in the users' code that it meets."""
    if item is None or isinstance(item, numbers.Number | str | bytes | range | np.generic):
        yield type(item), item if item == item else "nan"
        return
    if id(item) in seen:
        yield seen[id(item)][0]
        return
    seen[id(item)] = len(seen), item
    parts: Any = ()
    if isinstance(item, np.ndarray) and item.dtype != object:
        yield item.dtype, item.shape, hashlib.sha256(item.tobytes()).digest()
    elif isinstance(item, FunctionType):
        yield item.__code__
        if is_users(item):
            names |= names_in(item.__code__)
            parts = [*_outer_values(item), *vars(item).values()]
    elif isinstance(item, Mapping):
        parts = [*item, *item.values()]
    elif isinstance(item, Sequence | Set):
        parts = sorted(item, key=repr) if isinstance(item, Set) else list(item)  # The same in any process.
    elif isinstance(item, np.ndarray):
        parts = list(item.flat)
    elif hasattr(type(item), "to_numpy"):
        parts = [item.to_numpy()]
    else:
        parts = list(_attributes(item, names))
    yield len(parts)
    for part in parts:
        yield from _readings(part, names, seen)


def _outer_values(function: FunctionType) -> list[Any]:
    known = function.__globals__
    values = [known[name] for name in sorted(names_in(function.__code__)) if name in known]
    for cell in function.__closure__ or ():
        with suppress(ValueError):
            values.append(cell.cell_contents)
    return [*values, function.__defaults__, function.__kwdefaults__]


def _readable(attributes: Mapping[str, Any], names: set[str]) -> set[str]:
    """Code that makes up names as it runs may read any."""
    made_up = () if names.isdisjoint(_BY_ANY_NAME) else (name for name in attributes if name[:1] != "_")
    return (names & attributes.keys()).union(made_up)


def _attributes(item: Any, names: set[str]) -> Iterator[Any]:
    """Those that a subclass overrides count too, since `super` reaches them."""
    if isinstance(item, ModuleType | type) and not is_users(item):
        return
    if callable(item):
        yield from (getattr(item, name, None) for name in _WRAPPED)
    for holder in item.__mro__ if isinstance(item, type) else (item, *type(item).__mro__):
        is_fixed = isinstance(holder, type) and not is_users(holder)
        own = {} if is_fixed else getattr(holder, "__dict__", {})
        for name in sorted(_readable(own, names)):
            found = own[name]
            if inspect.ismemberdescriptor(found):
                found = getattr(item, name, None)
            yield getattr(found, "fget", None) or found
