"""Let compiled code call plain functions, and use the operators of NamedTuples."""

from collections.abc import Callable
from typing import Any

import numba
from numba import types
from numba.core.errors import NumbaError, UnsupportedBytecodeError
from numba.core.typeconv.rules import default_casting_rules
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, lower_cast

from vshape.compiled.backend.compilers import HelperCompiler
from vshape.compiled.backend.lowering import numba_type
from vshape.compiled.failures import explained
from vshape.compiled.fingerprint import is_users

FAILURES = (NumbaError, UnsupportedBytecodeError, NotImplementedError, RecursionError)

# Counting references to array arguments would cost more than most helpers do.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": False, "pipeline_class": HelperCompiler}
_helpers: dict[Callable[..., Any], Any] = {}


def overload(symbol: Callable[..., Any], choose: Callable[..., Any], *, inline: bool) -> None:
    """Like numba's own, which compiles a function afresh for each of its callers' options."""
    compiled = {}

    class Template(AbstractTemplate):
        key = symbol

        def generic(self, arguments: Any, keywords: Any) -> Any:
            if (function := choose(*arguments)) is None:
                return None
            helper = numba.typeof(_helper(function, inline))
            try:
                called = helper.get_call_type(self.context, arguments, keywords)
            except FAILURES as error:
                if is_users(function):  # Further out, numba's report would no longer say where.
                    raise explained(error, function) from error
                raise
            compiled[called.args] = helper.get_overload(called)
            return called

        def get_impl_key(self, called: Any) -> Any:
            return compiled[called.args]

    infer_global(symbol, types.Function(Template))


def forget_helper(function: Callable[..., Any]) -> None:
    _helpers.pop(function, None)


def replace_comparison(kind: Any, symbol: Callable[..., Any], function: Callable[..., Any]) -> None:
    @lower_builtin(symbol, numba_type(kind), numba_type(kind))
    def compare(context: Any, builder: Any, called: Any, operands: Any) -> Any:
        return _call(context, builder, function, called.args, operands)


def allow_promotion(kind: Any, function: Callable[..., Any]) -> None:
    for plain in (types.int64, types.float64):
        default_casting_rules.safe(plain, numba_type(kind))

    @lower_cast(types.Number, numba_type(kind))
    def promote(context: Any, builder: Any, source: Any, _target: Any, value: Any) -> Any:
        value = context.cast(builder, value, source, types.float64)
        return _call(context, builder, function, (types.float64,), [value])


def _call(context: Any, builder: Any, function: Callable[..., Any], kinds: Any, arguments: Any) -> Any:
    helper = numba.typeof(_helper(function, True))
    called = helper.get_call_type(context.typing_context, kinds, {})
    return context.get_function(helper, called)(builder, arguments)


def _helper(function: Callable[..., Any], inline: bool) -> Any:
    if function not in _helpers:
        wrappers = {"no_cfunc_wrapper": True, "no_cpython_wrapper": True}
        _helpers[function] = numba.njit(forceinline=inline, **wrappers, **_OPTIONS)(function)
    return _helpers[function]
