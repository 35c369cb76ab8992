"""Teach compiled code the operators of a number type that is written as a NamedTuple."""

from collections.abc import Callable
from typing import Any

from vshape.compiled import interpreting
from vshape.compiled.decorators import compile_as
from vshape.compiled.deferring import when_numba_loads
from vshape.compiled.kinds import annotated_kind


def is_a(numba_type: Any, number_class: type) -> bool:
    return getattr(numba_type, "instance_class", None) is number_class


def compile_operator(
    number_class: type, symbols: list[Callable[..., Any]], function: Callable[..., Any]
) -> None:
    """Use `function` for each of `symbols` when an operand is a `number_class`."""

    def choose(*operands: Any) -> Callable[..., Any] | None:
        return function if any(is_a(operand, number_class) for operand in operands) else None

    for symbol in symbols:
        compile_as(symbol, choose)
        if interpreting.IS_ON:
            _define_method(number_class, symbol.__name__, function)


def compile_comparison(number_class: type, symbol: Callable[..., Any], function: Callable[..., Any]) -> None:
    """The same for a comparison, which numba would otherwise make field by field."""
    compile_operator(number_class, [symbol], function)
    when_numba_loads(
        lambda backend: backend.replace_comparison(annotated_kind(number_class), symbol, function)
    )


def compile_promotion(number_class: type, function: Callable[..., Any]) -> None:
    """Where a plain number meets a `number_class` in one variable, `function` converts it."""
    when_numba_loads(lambda backend: backend.allow_promotion(annotated_kind(number_class), function))


def _define_method(number_class: type, name: str, function: Callable[..., Any]) -> None:
    setattr(number_class, f"__{name}__", function)
    if name in ("add", "sub", "mul", "truediv", "pow"):
        setattr(number_class, f"__r{name}__", lambda right, left: function(left, right))
    setattr(number_class, "__array_ufunc__", None)  # noqa: B010  Or numpy's floats would take it for an array.
