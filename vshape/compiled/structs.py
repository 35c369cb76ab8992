"""Objects that Python and kernels share, and use with the same syntax.

A kernel gets a struct as one pointer. Through it, it can call other kernels, each of which is compiled
once and only if a run needs it, and hand what it cannot do to a method in Python.
"""

import inspect
import struct
from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Annotated, Any, ClassVar, Self, TypeAlias, TypeVar

import numpy as np

from vshape.compiled import interpreting
from vshape.compiled.deferring import when_numba_loads
from vshape.compiled.kinds import FORGIVING, Array, Call, Layout, Tuple, annotated_kind

__all__ = ["FORGIVING", "Floats", "Integers", "Struct", "address_of", "from_kernels", "own_copy"]

Integers: TypeAlias = Annotated[np.ndarray, np.int64]
Floats: TypeAlias = Annotated[np.ndarray, np.float64]
Shared = TypeVar("Shared", bound="Struct")
Method = TypeVar("Method", bound=Callable[..., Any])


def from_kernels(method: Method) -> Method:
    """Let kernels call this method. It takes integers and structs, and returns None, a bool or a float."""
    method.__dict__["is_called_from_kernels"] = True
    return method


class Struct:
    """A subclass's annotations are its fields: numbers, flat arrays, other structs and routines.

    A NamedTuple of floats and ints counts as a number. A field annotated as a `Callable` holds a routine
    whose first argument is the struct. Attributes that are not annotated on the class are for Python alone.
    """

    _layout: ClassVar[Layout]
    _size: ClassVar[int]

    def __init_subclass__(cls) -> None:
        if not hasattr(cls, "_size"):  # A subclass of a struct adds behaviour, not fields.
            cls.lay_out(inspect.get_annotations(cls))

    @classmethod
    def lay_out(cls, annotations: dict[str, Any]) -> None:
        members: dict[str, tuple[int, Any]] = {}
        word = 1  # The first holds the Python object.
        for name, annotation in annotations.items():
            kind = annotated_kind(annotation)
            members[name] = word, kind
            setattr(cls, name, _accessor(name, word, kind))
            if isinstance(kind, Call):
                members[f"{name}_address"] = word, int
                setattr(cls, f"{name}_address", _accessor(name, word, int))
            word += len(kind.items) if isinstance(kind, Tuple) else 2 if isinstance(kind, Array) else 1
        for name, method in (each for kind in cls.__mro__[::-1] for each in vars(kind).items()):
            if getattr(method, "is_called_from_kernels", False):
                *arguments, result = map(annotated_kind, method.__annotations__.values())
                members[name] = 0, Call(tuple(arguments), result, in_python=True)
        cls._layout, cls._size = Layout(cls.__name__, members), word
        when_numba_loads(lambda backend: setattr(cls, "_numba_type_", backend.numba_type(cls._layout)))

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
        return self._words[self._layout.members[name][0]]

    @classmethod
    def compiled_type(cls) -> Layout:
        return cls._layout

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


def own_copy(original: Shared, *arrays: str) -> Shared:
    """A copy of a struct that has these arrays to itself."""
    twin = copy(original)
    for name in arrays:
        array = np.asarray(getattr(original, name))
        setattr(twin, name, array.view(np.uint8).copy().view(array.dtype))  # Far faster than field by field.
    return twin


def address_of(routine: Any) -> int:
    """Where a routine's machine code is, for the types that it is annotated with."""
    return routine.address


def _accessor(name: str, word: int, kind: Any) -> property:
    def put_word(self: Struct, value: int) -> None:
        self._words[word] = int(value)

    def put_float(self: Struct, value: float) -> None:
        self._floats[word] = value

    def put_array(self: Struct, value: np.ndarray) -> None:
        if value.dtype != kind.dtype or value.ndim != 1 or not value.flags.c_contiguous:
            raise TypeError(f"{name} must be a flat array of {kind.dtype}")
        self._held[name], self._words[word], self._words[word + 1] = value, value.ctypes.data, len(value)

    def put_address(self: Struct, value: Any) -> None:
        self._held[name], self._words[word] = value, value.address

    if interpreting.IS_ON and isinstance(kind, Call | Array | Layout):
        setter = put_array if isinstance(kind, Array) else put_address
        return property(
            lambda self: interpreting.member(self, kind, self._words[word], self._held.get(name)), setter
        )
    if isinstance(kind, Call):
        return property(lambda self: partial(self._held[name], self), put_address)
    if isinstance(kind, Array):
        return property(lambda self: self._held[name], put_array)
    if isinstance(kind, Layout):
        return property(lambda self: self._held[name], put_address)
    if isinstance(kind, Tuple):
        return _tuple_accessor(word, kind)
    if kind is float:
        return property(lambda self: self._floats[word], put_float)
    if kind is bool:
        return property(lambda self: bool(self._words[word]), put_word)
    return property(lambda self: self._words[word], put_word)


def _tuple_accessor(word: int, kind: Tuple) -> property:
    packing = struct.Struct("".join({float: "d", int: "q"}[item] for item in kind.items))
    return property(
        lambda self: tuple.__new__(kind.form, packing.unpack_from(self._words, 8 * word)),
        lambda self, value: packing.pack_into(self._words, 8 * word, *value),
    )
