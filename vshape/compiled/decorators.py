"""The three ways in which a function is compiled."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from vshape.compiled.cache import ContentCache
from vshape.compiled.helpers import HelperCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

# Reference counting on array arguments would cost more than most helpers do.
_HELPER = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": HelperCompiler}
INLINE = {**_HELPER, "forceinline": True}


def kernel(function: Function) -> Function:
    """Compile with numba on first call, release the GIL, and cache the result on disk."""
    return _dispatcher(function)


def routine(function: Callable[..., Result]) -> Callable[..., Result]:
    """A kernel that allocates nothing, and so need not count references. A struct can hold it."""
    return _dispatcher(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Let kernels inline a plain function that allocates nothing. It stays callable from Python."""
    return cast(Function, register_jitable(**INLINE)(function))


def subroutine(function: Function) -> Function:
    """Like `inlined`, for code that is too rare or too long to copy into every caller."""
    return cast(Function, register_jitable(**_HELPER)(function))


def _dispatcher(function: Function, **options: Any) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if not inspect.isfunction(compiled):  # It is one with NUMBA_DISABLE_JIT.
        setattr(compiled, "_cache", ContentCache(function))  # noqa: B010
    return cast(Function, compiled)
