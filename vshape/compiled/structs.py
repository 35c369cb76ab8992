"""Objects that Python and kernels share, and use with the same syntax.

A kernel gets a struct as one pointer. Through it, it can call other kernels, each of which is compiled
once and only if a run needs it, and hand what it cannot do to a method in Python.
"""

import inspect
import typing
from collections.abc import Callable
from functools import cache, partial
from typing import Annotated, Any, ClassVar, Self, TypeAlias, TypeVar

import numba
import numpy as np
from numba import types

from vshape.arithmetic.ball import ZERO, Ball
from vshape.compiled.lowering import Call, StructType, call_template

Integers: TypeAlias = Annotated[np.ndarray, np.int64]
Floats: TypeAlias = Annotated[np.ndarray, np.float64]
Method = TypeVar("Method", bound=Callable[..., Any])
FORGIVING = "returns its last argument if it raises"

_PLAIN: dict[Any, Any] = {
    int: types.int64,
    bool: types.boolean,
    float: types.float64,
    None: types.none,
    type(None): types.none,
}
_PLAIN[Ball] = numba.typeof(ZERO)


def from_kernels(method: Method) -> Method:
    """Let kernels call this method. It takes integers and structs, and returns None, a bool or a float."""
    method.__dict__["is_called_from_kernels"] = True
    return method


class Struct:
    """A subclass's annotations are its fields: numbers, balls, flat arrays, other structs and kernels.

    A field annotated as a `Callable` holds a kernel whose first argument is the struct. Attributes
    that are not annotated on the class are for Python alone.
    """

    _numba_type_: ClassVar[StructType]
    _size: ClassVar[int]

    def __init_subclass__(cls) -> None:
        if hasattr(cls, "_size"):  # A subclass of a struct adds behaviour, not fields.
            return
        members: dict[str, tuple[int, Any]] = {}
        word = 1  # The first holds the Python object.
        for name, annotation in inspect.get_annotations(cls).items():
            members[name] = word, _numba_type(annotation)
            setattr(cls, name, _accessor(name, *members[name]))
            if isinstance(members[name][1], Call):
                members[f"{name}_address"] = word, types.int64
            word += 3 if annotation is Ball else 2 if isinstance(members[name][1], types.Array) else 1
        for name, method in vars(cls).items():
            if getattr(method, "is_called_from_kernels", False):
                *arguments, result = map(_numba_type, method.__annotations__.values())
                members[name] = 0, Call(tuple(arguments), result, in_python=True)
        for name, (_, member) in members.items():
            if isinstance(member, Call):
                call_template(name)
        cls._numba_type_, cls._size = StructType(cls.__name__, members), word

    def __init__(self, **fields: Any) -> None:
        self._adopt(np.zeros(self._size, np.int64), {})
        for name, value in fields.items():
            setattr(self, name, value)

    def _adopt(self, memory: np.ndarray, held: dict[str, Any]) -> None:
        self._memory, self._held, self.address = memory, held, memory.ctypes.data
        self._words = memory.data
        self._floats = self._words.cast("B").cast("d")
        self._words[0] = id(self)

    def word(self, name: str) -> int:
        """The address that a kernel has put in a field."""
        return self._words[self._numba_type_.members[name][0]]

    @classmethod
    def compiled_type(cls) -> StructType:
        return cls._numba_type_

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin._adopt(self._memory.copy(), self._held.copy())
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_words", "_floats")}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        self.__dict__.update(saved)
        self._adopt(self._memory.copy(), {})
        for name, value in saved["_held"].items():  # Addresses differ from process to process.
            setattr(self, name, value)


@cache
def address_of(kernel: Any) -> int:
    """Compile a kernel for the types that it is annotated with, and find its machine code."""
    *arguments, result = map(_numba_type, kernel.py_func.__annotations__.values())
    kernel.compile(tuple(arguments))
    compiled = kernel.overloads[tuple(arguments)]
    if types.unliteral(compiled.signature.return_type) != result:
        raise TypeError(f"{kernel.__name__} returns {compiled.signature.return_type}, not {result}")
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def _numba_type(annotation: Any) -> Any:
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Callable:
        return Call(tuple(map(_numba_type, parts[0])), _numba_type(parts[1]))
    if origin is Annotated and parts[1] is FORGIVING:
        return _numba_type(parts[0])._replace(may_raise=False)
    if origin is Annotated:
        return types.Array(numba.from_dtype(np.dtype(parts[1])), 1, "C")
    return _PLAIN[annotation] if annotation in _PLAIN else annotation.compiled_type()


def _accessor(name: str, word: int, member: Any) -> property:
    def put_word(self: Struct, value: int) -> None:
        self._words[word] = int(value)

    def put_float(self: Struct, value: float) -> None:
        self._floats[word] = value

    def put_ball(self: Struct, value: Ball) -> None:
        self._floats[word], self._floats[word + 1], self._words[word + 2] = value

    def put_array(self: Struct, value: np.ndarray) -> None:
        if value.dtype != dtype or value.ndim != 1 or not value.flags.c_contiguous:
            raise TypeError(f"{name} must be a flat array of {dtype}")
        self._held[name], self._words[word], self._words[word + 1] = value, value.ctypes.data, len(value)

    def put_struct(self: Struct, value: Struct) -> None:
        self._held[name], self._words[word] = value, value.address

    def put_kernel(self: Struct, value: Any) -> None:
        self._held[name], self._words[word] = value, address_of(value)

    if isinstance(member, Call):
        return property(lambda self: partial(self._held[name], self), put_kernel)
    if isinstance(member, types.Array):
        dtype = numba.np.numpy_support.as_dtype(member.dtype)
        return property(lambda self: self._held[name], put_array)
    if isinstance(member, StructType):
        return property(lambda self: self._held[name], put_struct)
    if member == _PLAIN[Ball]:
        return property(
            lambda self: Ball(self._floats[word], self._floats[word + 1], self._words[word + 2]), put_ball
        )
    if member == types.float64:
        return property(lambda self: self._floats[word], put_float)
    if member == types.boolean:
        return property(lambda self: bool(self._words[word]), put_word)
    return property(lambda self: self._words[word], put_word)
