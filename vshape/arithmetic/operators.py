"""Teach compiled code the operators of a number type that is written as a NamedTuple."""

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from vshape.compiled.decorators import INLINE


def is_a(numba_type: Any, number_class: type) -> bool:
    return getattr(numba_type, "instance_class", None) is number_class


def compile_operator(
    number_class: type, symbols: list[Callable[..., Any]], function: Callable[..., Any]
) -> None:
    """Use `function` for each of `symbols` when an operand is a `number_class`."""

    def choose(*operands: Any) -> Callable[..., Any] | None:
        return function if any(is_a(operand, number_class) for operand in operands) else None

    for symbol in symbols:
        overload(symbol, strict=False, jit_options=INLINE)(choose)
