"""Functions that are compiled, or loaded from the cache, when they are first needed."""

import inspect
import marshal
from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any

import numpy as np

from vshape.compiled.clock import compiling
from vshape.compiled.deferring import load_backend
from vshape.compiled.failures import CompileError
from vshape.compiled.kinds import annotated_kind, kind_of
from vshape.compiled.linking import Linked, MachineCode, link
from vshape.compiled.storage import CacheFile


class Kernel:
    """It stands in for numba's dispatcher, which it makes on the first call."""

    allocates = True

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.py_func = function

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.dispatcher(*arguments, **keywords)

    def prepare(self, *arguments: Any) -> None:
        """Compile or load what a call with these arguments needs."""
        self.dispatcher.compile(tuple(map(self.dispatcher.typeof_pyval, arguments)))

    @cached_property
    def dispatcher(self) -> Any:
        return load_backend().cached_dispatcher(self.py_func, allocates=self.allocates)

    @property
    def _numba_type_(self) -> Any:
        """So that other kernels can call it by name."""
        return load_backend().type_of(self.dispatcher)

    def __reduce__(self) -> Any:
        name = self.py_func.__qualname__
        return name if self.py_func.__globals__.get(name) is self else (type(self), (self.py_func,))


class Routine(Kernel):
    """A kernel that allocates nothing. It has an address, and a warm cache spares it numba."""

    allocates = False

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._count = function.__code__.co_argcount
        self._by_kinds: dict[tuple[Any, ...], Linked] = {}
        self._by_classes: dict[tuple[type, ...], Callable[..., Any]] = {}

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != self._count:
            bound = self._signature.bind(*arguments, **keywords)
            bound.apply_defaults()
            arguments = tuple(bound.arguments.values())
        classes = tuple(map(type, arguments))
        if (call := self._by_classes.get(classes)) is None:
            call = self._by_classes[classes] = self._caller(arguments)
        return call(*arguments)

    def prepare(self, *arguments: Any) -> None:
        self._entry(arguments)

    @cached_property
    def _signature(self) -> inspect.Signature:
        return inspect.signature(self.py_func)

    @cached_property
    def address(self) -> int:
        """Of its machine code for the kinds that it is annotated with."""
        *kinds, _ = map(annotated_kind, self.py_func.__annotations__.values())
        linked = self._linked(tuple(kinds))
        if not linked.returns_as_annotated:
            raise CompileError(f"{self.py_func.__name__} does not return what it is annotated to")
        return linked.address

    def _caller(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        """For all arguments of the same classes. Only arrays and tuples can still differ in kind."""
        varying = [index for index, each in enumerate(arguments) if isinstance(each, np.ndarray | tuple)]
        if not varying:
            return self._entry(arguments)
        entries: dict[Any, Callable[..., Any]] = {}

        def call(*arguments: Any) -> Any:
            key = tuple([_details(arguments[index]) for index in varying])
            if (entry := entries.get(key)) is None:
                entry = entries[key] = self._entry(arguments)
            return entry(*arguments)

        return call

    def _entry(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        try:
            kinds = tuple(map(kind_of, arguments))
        except LookupError:
            return self.dispatcher
        return self._linked(kinds).call

    def _linked(self, kinds: tuple[Any, ...]) -> Linked:
        if kinds not in self._by_kinds:
            with compiling():
                self._by_kinds[kinds] = self._load_or_compile(kinds)
        return self._by_kinds[kinds]

    def _load_or_compile(self, kinds: tuple[Any, ...]) -> Linked:
        file = CacheFile(self.py_func, repr(kinds))
        if not (stored := file.read()):
            with file.claimed():
                if not (stored := file.read()):
                    linked, code = load_backend().compile_routine(self.py_func, kinds, can_link=True)
                    if code:
                        file.write(marshal.dumps(tuple(code)))
                    return linked
        linked = link(MachineCode(*marshal.loads(stored)), self.py_func.__name__)
        return linked or load_backend().compile_routine(self.py_func, kinds, can_link=False)[0]


def _details(value: Any) -> Any:
    """Values whose details agree are of one kind. They are quicker to get than the kind is."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.num
    return (type(value), *map(_details, value)) if isinstance(value, tuple) else type(value)
