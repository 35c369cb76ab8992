"""The ways in which a function is compiled."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

from vshape.compiled import interpreting
from vshape.compiled.deferring import when_numba_loads
from vshape.compiled.kernels import Kernel, Routine

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")


def kernel(function: Function) -> Function:
    """Compile with numba on first call, release the GIL, and cache the result on disk."""
    return cast(Function, interpreting.Interpreted(function) if interpreting.IS_ON else Kernel(function))


def routine(function: Callable[..., Result]) -> Callable[..., Result]:
    """A kernel that allocates nothing. A struct can hold it, and it loads from the cache without numba."""
    return interpreting.Interpreted(function) if interpreting.IS_ON else Routine(function)


def inlined(function: Function) -> Function:
    """Let kernels inline a plain function that allocates nothing. It stays callable from Python."""
    return _helper(function, inline=True)


def subroutine(function: Function) -> Function:
    """Like `inlined`, for code that is too rare or too long to copy into every caller."""
    return _helper(function, inline=False)


def _helper(function: Function, *, inline: bool) -> Function:
    if interpreting.IS_ON:
        interpreting.extend_builtins(function)
    when_numba_loads(lambda backend: backend.overload(function, lambda *_: function, inline=inline))
    return function


def compile_as(function: Callable[..., Any], choose: Callable[..., Callable[..., Any] | None]) -> None:
    """Where kernels call `function`, inline what `choose` picks for the types of the arguments."""
    if isinstance(function, FunctionType):
        vars(function)["compiled_as"] = choose  # For its fingerprint.
    when_numba_loads(lambda backend: backend.overload(function, choose, inline=True))
