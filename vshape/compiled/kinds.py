"""The types of kernels' arguments and of structs' members, described without numba.

A kind is `int`, `float`, `bool`, `NoneType`, or an instance of one of the classes below.
"""

import hashlib
import typing
from collections.abc import Callable
from types import NoneType
from typing import Annotated, Any, NamedTuple

import numpy as np

FORGIVING = "returns its last argument if it raises"

_PLAIN: dict[Any, Any] = {kind: kind for kind in (int, float, bool, NoneType)}
_PLAIN |= {np.int64: int, np.float64: float, np.bool_: bool, None: NoneType}


class Array(NamedTuple):
    """A contiguous array."""

    dtype: np.dtype
    dimensions: int = 1
    is_writable: bool = True


class Tuple(NamedTuple):
    """A plain tuple, or a NamedTuple of the class `form`."""

    form: type
    items: tuple[Any, ...]


class Call(NamedTuple):
    """A member that is called: a kernel whose address the struct holds, or else a method in Python."""

    arguments: tuple[Any, ...]
    result: Any
    in_python: bool = False
    may_raise: bool = True  # Otherwise the last argument is not passed, but returned if the kernel raises.


class Layout:
    """A struct. `members` maps a name to its first word and its kind."""

    def __init__(self, label: str, members: dict[str, tuple[int, Any]], known: Any = None) -> None:
        self.members, self.known = members, known or {}
        self.name = f"{label}_{hashlib.sha256(repr(members).encode()).hexdigest()[:10]}"

    def knowing(self, label: str, **known: Any) -> "Layout":
        """The same struct, with some members known when compiling, so that their branches fall away.

        A member is known by its value, or if it is a struct by its layout. The label must tell these apart.
        """
        inner = {name: (self.members[name][0], each) for name, each in known.items() if type(each) is Layout}
        values = {name: each for name, each in known.items() if name not in inner}
        return Layout(label, self.members | inner, values)

    def __repr__(self) -> str:
        return self.name


def annotated_kind(annotation: Any) -> Any:
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Callable:
        return Call(tuple(map(annotated_kind, parts[0])), annotated_kind(parts[1]))
    if origin is Annotated and parts[1] is FORGIVING:
        return annotated_kind(parts[0])._replace(may_raise=False)
    if origin is Annotated:
        return Array(np.dtype(parts[1]))
    if origin is tuple:
        return Tuple(tuple, tuple(map(annotated_kind, parts)))
    if hasattr(annotation, "_fields"):
        return Tuple(annotation, tuple(map(annotated_kind, annotation.__annotations__.values())))
    return _PLAIN[annotation] if annotation in _PLAIN else annotation.compiled_type()


def kind_of(value: Any) -> Any:
    """It raises a LookupError for a value that only numba can describe."""
    if isinstance(value, np.ndarray) and value.flags.c_contiguous and value.flags.aligned:
        return Array(value.dtype, value.ndim, value.flags.writeable)
    if isinstance(value, tuple):
        return Tuple(type(value), tuple(map(kind_of, value)))
    return value.compiled_type() if hasattr(value, "compiled_type") else _PLAIN[type(value)]
