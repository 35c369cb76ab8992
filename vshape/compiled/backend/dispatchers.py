"""Compile kernels and routines."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba import types

from vshape.compiled.backend.cache import ContentCache, prepare_to_compile
from vshape.compiled.backend.compilers import KernelCompiler
from vshape.compiled.backend.lowering import numba_type
from vshape.compiled.backend.overloads import FAILURES
from vshape.compiled.backend.renewing import followed
from vshape.compiled.failures import explained
from vshape.compiled.kinds import annotated_kind
from vshape.compiled.linking import Linked, MachineCode

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": KernelCompiler}


def cached_dispatcher(function: Callable[..., Any], *, allocates: bool) -> Any:
    dispatcher = numba.njit(_nrt=allocates, **_OPTIONS)(function)
    dispatcher._cache = ContentCache(dispatcher)
    return dispatcher


def followed_dispatcher(function: Callable[..., Any]) -> Any:
    followed.add(dispatcher := cached_dispatcher(function, allocates=True))
    return dispatcher


def compile_routine(
    function: Callable[..., Any], kinds: tuple[Any, ...], *, can_link: bool
) -> tuple[Linked, MachineCode | None]:
    """Also give its machine code, if that could be linked without numba. Otherwise numba's form is cached."""
    can_link = can_link and not numba.config.USING_SVML
    if can_link:
        prepare_to_compile(function)
        dispatcher = numba.njit(_nrt=False, **_OPTIONS)(function)
    else:
        dispatcher = cached_dispatcher(function, allocates=False)
    signature = tuple(map(numba_type, kinds))
    try:
        call = dispatcher.compile(signature)
    except FAILURES as error:
        raise explained(error, function) from error
    compiled = dispatcher.overloads[signature]
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    is_as_annotated = _is_as_annotated(function, compiled.signature.return_type)
    linked = Linked(call, address, is_as_annotated)
    if not can_link or compiled.environment.consts or compiled.library.has_dynamic_globals:
        return linked, None
    described, needs = compiled.fndesc, compiled.library.symbols_needed()
    symbols = described.llvm_func_name, described.llvm_cpython_wrapper_name, described.env_name
    return linked, MachineCode(compiled.library.machine_code(), *symbols, needs, is_as_annotated)


def _is_as_annotated(function: Callable[..., Any], result: Any) -> bool:
    with suppress(AttributeError, KeyError):
        return types.unliteral(result) == numba_type(annotated_kind(function.__annotations__["return"]))
    return False
