"""numba's pipeline, less the work that small kernels do not need."""

import os
from functools import cache
from types import CodeType
from typing import Any

from numba.core.compiler import Compiler

from vshape.compiled.backend import libraries
from vshape.compiled.fingerprint import is_users

# These serve closures, `with`, array expressions, literals and reference counts.
_NEEDLESS_PASSES = {
    "with_lifting",
    "inline_closure_likes",
    "make_function_op_code_to_jit_function",
    "inline_inlinables",
    "find_literally",
    "literal_unroll",
    "LiteralPropagation",
    "nopython_rewrites",
    "ir_legalization",
    "annotate_types",
}


class KernelCompiler(Compiler):
    library_class = libraries.KernelLibrary
    _is_plain = False

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        codegen = state.targetctx.codegen()
        state.library = self.library_class(codegen, function.__qualname__, allocates=state.flags.nrt)
        has_closures = any(isinstance(constant, CodeType) for constant in function.__code__.co_consts)
        self._is_plain = not (state.flags.nrt or has_closures or is_users(function))
        if self._is_plain:
            state.typingctx = _remembering(state.typingctx)
        # Symbols are named after the function and a counter, so cached forms of one closure could clash.
        name, function.__qualname__ = function.__qualname__, f"{function.__name__}_{os.urandom(8).hex()}"
        try:
            return super().compile_extra(function)
        finally:
            function.__qualname__ = name

    def define_pipelines(self) -> list[Any]:
        pipelines = super().define_pipelines()
        for pipeline in pipelines if self._is_plain else ():
            pipeline.passes = [each for each in pipeline.passes if each[0].name() not in _NEEDLESS_PASSES]
        return pipelines


class HelperCompiler(KernelCompiler):
    library_class = libraries.HelperLibrary


class _Remembering:
    """A typing context that resolves each call once. numba's tries every template again, many times over."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self._known: dict[Any, Any] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        key = function, tuple(arguments), tuple(dict(keywords).items())
        if self._known.get(key) is None or is_users(getattr(function, "typing_key", None)):
            self._known[key] = self._context.resolve_function_type(function, arguments, keywords)
        return self._known[key]


_remembering = cache(_Remembering)
