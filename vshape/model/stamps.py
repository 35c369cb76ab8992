"""What a user's code reads besides its arguments, so that whatever was worked out from it can be renewed."""

import hashlib
import inspect
import numbers
import sys
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = {
    *sys.stdlib_module_names,
    "gmpy2",
    "numba",
    "numpy",
    "scipy",
    "pandas",
    "vshape",
    "neighborhoods",
    "heuristics",
}


def stamp(owner: Any, *methods: str) -> tuple[Any, ...]:
    """A value that changes whenever a global, closure, array or attribute that the methods read does."""
    return tuple(_readings(owner, frozenset(methods), {}))


def names_in(code: CodeType) -> frozenset[str]:
    inner = (names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return frozenset(code.co_names).union(*inner)


def is_users(item: Any) -> bool:
    module = item.__name__ if isinstance(item, ModuleType) else getattr(item, "__module__", "")
    return str(module).partition(".")[0] not in _LIBRARIES


def _readings(item: Any, names: frozenset[str], seen: dict[Any, Any]) -> Iterator[Any]:
    """`names` are the attributes that the code which reached `item` may read."""
    if item is None or isinstance(item, numbers.Number | str | bytes | np.generic):
        yield type(item), item if item == item else "nan"
        return
    if (id(item), names) in seen:
        return
    seen[id(item), names] = item
    parts: Any
    if isinstance(item, np.ndarray) and item.dtype != object:
        yield item.dtype, item.shape, hashlib.sha256(item.tobytes()).digest()
        return
    if isinstance(item, FunctionType):
        yield item.__code__
        names, parts = names_in(item.__code__), _outer_values(item) if is_users(item) else ()
    elif isinstance(item, Mapping):
        parts = [*item, *item.values()]
    elif isinstance(item, list | tuple | Set | np.ndarray):
        parts = list(item)
    elif hasattr(type(item), "to_numpy"):
        parts = [item.to_numpy()]
    else:
        parts = [getattr(item, name, None) for name in ("py_func", "__wrapped__", "func", "args", "keywords")]
        parts = list(_attributes(item, names)) + (parts if callable(item) else [])
        for method in [part for part in parts if isinstance(part, FunctionType) and is_users(part)]:
            yield from _readings(item, names_in(method.__code__), seen)  # What it reads of `self`.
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


def _attributes(item: Any, names: frozenset[str]) -> Iterator[Any]:
    if isinstance(item, MethodType):
        yield from (item.__func__, item.__self__)
    elif is_users(item) or not isinstance(item, ModuleType | type):
        for name in sorted(names | {"__call__"}):
            found = inspect.getattr_static(item, name, None)
            if inspect.ismemberdescriptor(found):
                found = getattr(item, name, None)
            if (found := getattr(found, "fget", None) or getattr(found, "__func__", found)) is not None:
                yield found
