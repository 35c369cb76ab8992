"""With NUMBA_DISABLE_JIT=1, kernels run as plain Python, where a debugger can follow them."""

import builtins
import os
from collections.abc import Callable
from functools import partial, reduce, update_wrapper
from typing import Any

import numpy as np

from vshape.compiled.intrinsics import struct_at
from vshape.compiled.kinds import Array, Call

IS_ON = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")

_by_address: dict[int, "Interpreted"] = {}


class Interpreted:
    """It takes the place of a kernel or a routine."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.py_func, self.address = function, id(self)
        _by_address[self.address] = self
        extend_builtins(function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):
            return _as_boxed(self.py_func(*map(_with_attributes, arguments), **keywords))

    def prepare(self, *_: Any) -> None:
        """There is nothing to compile."""


def extend_builtins(function: Callable[..., Any]) -> None:
    """Let `max` and `min` in the function's file mean for a number class what they do in compiled code."""
    for builtin in (builtins.max, builtins.min):
        function.__globals__.setdefault(builtin.__name__, update_wrapper(partial(_extreme, builtin), builtin))


def _extreme(builtin: Callable[..., Any], *values: Any, **options: Any) -> Any:
    for value in values:
        if own := getattr(type(value), f"__{builtin.__name__}__", None):
            return reduce(own, values)
    return builtin(*values, **options)


def member(struct: Any, kind: Any, word: int, held: Any) -> Any:
    """A struct's member. Kernels may have put an address in its `word` since Python set it."""
    if isinstance(kind, Array):
        return _with_attributes(held)
    if isinstance(kind, Call):
        routine = _by_address[word]
        return partial(routine, struct) if kind.may_raise else partial(_forgiving, routine, struct)
    return struct_at(kind, word)


def _forgiving(routine: Interpreted, *arguments: Any) -> Any:
    try:
        return routine(*arguments[:-1])
    except Exception:
        return arguments[-1]


def _as_boxed(value: Any) -> Any:
    """Compiled code returns Python's own numbers, never numpy's."""
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_as_boxed, value))
    return value.item() if isinstance(value, np.number | np.bool_) else value


def _with_attributes(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view(_Records)
    return _Record(value) if isinstance(value, np.void) else value


class _Records(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        return _with_attributes(self.view(np.ndarray)[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, _plain(value))


class _Record:
    """Fields as attributes. With numpy's own records, those named like `base` would be hidden."""

    _record: np.void

    def __init__(self, record: np.void) -> None:
        vars(self)["_record"] = record

    def __getattr__(self, name: str) -> Any:
        if name not in (self._record.dtype.names or ()):
            raise AttributeError(name)
        return _with_attributes(self._record[name])

    def __setattr__(self, name: str, value: Any) -> None:
        self._record[name] = _plain(value)

    __getitem__, __setitem__ = __getattr__, __setattr__


def _plain(value: Any) -> Any:
    return vars(value)["_record"] if isinstance(value, _Record) else value
