"""The exact numbers that users meet: as results, and inside their formulas."""

import math
import numbers
import operator
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property, lru_cache, partialmethod
from typing import Any, TypeVar

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from vshape.arithmetic.rational import decimal_string

Answer = TypeVar("Answer")
_DEEPEST = 32  # Operations that may be put off, one on top of another.
_SIMPLE, _NEAR = 2**36, mpq(1, 2**51)  # A fraction's numerator times its denominator, and its distance.


@lru_cache(1024)
def meant(number: float) -> mpq:
    """What a finite float stands for: 0.1 for one tenth, 1 / 3 for a third. That is within 2^-51 of it."""
    written, exact = repr(float(number)), mpq(float(number))
    if len(Decimal(written).normalize().as_tuple().digits) > 15 and not float(number * 1024).is_integer():
        with gmpy2.context():
            simplest = mpq(gmpy2.f2q(mpfr(number), mpfr(abs(exact) * _NEAR)))
        is_simple = 0 < abs(simplest.numerator) * simplest.denominator < _SIMPLE
        if is_simple and abs(simplest / exact - 1) <= _NEAR:
            return simplest
    return exact if abs(number) < 2**53 and float(number * 1024).is_integer() else mpq(written)


def _plain(number: Any) -> Any:
    """A gmpy2 number, or None for what is no real number."""
    if type(number) in (mpq, mpfr):
        return number
    if isinstance(number, Exact):
        return number.value
    if isinstance(number, numbers.Rational):
        return mpq(int(number.numerator), int(number.denominator))
    if isinstance(number, float | np.floating | np.bool_):
        return meant(float(number)) if math.isfinite(number) else mpfr(float(number))
    return None


def as_exact(number: Any) -> Any:
    """An `Exact` for a finite number. Anything else stays as it is."""
    if isinstance(number, Exact | bool):
        return number
    return Exact(plain) if type(plain := _plain(number)) is mpq else number


class Exact:
    """A fraction that prints like a decimal, and takes a float that it meets for the number that was meant.

    It compares and mixes with `int`, `float`, `Fraction` and `gmpy2.mpq`. `value` is the plain `mpq`.
    """

    depth = 0

    def __init__(self, value: mpq) -> None:
        self.value = self.low = self.high = value

    def decided(self, question: Callable[[mpq], Answer]) -> Answer:
        """The answer to a question about it. As a number rises, no earlier answer may come back."""
        answer = question(self.low)
        return answer if self.low is self.high or answer == question(self.high) else question(self.value)

    def mapped(self, rising: Callable[[mpq], mpq]) -> "Exact":
        """The value of a function that never falls."""
        if self.low is self.high:
            return Exact(rising(self.value))
        return enclosed(rising(self.low), rising(self.high), lambda: rising(self.value), self.depth + 1)

    @property
    def numerator(self) -> int:
        return int(self.value.numerator)

    @property
    def denominator(self) -> int:
        return int(self.value.denominator)

    def as_integer_ratio(self) -> tuple[int, int]:
        return self.numerator, self.denominator

    def __mpq__(self) -> mpq:
        return self.value

    def __float__(self) -> float:
        with gmpy2.context():
            return self.decided(lambda value: float(mpfr(value)))

    def __index__(self) -> int:
        if self.value.denominator != 1:
            raise TypeError(f"{self!r} is not a whole number")
        return self.numerator

    def __int__(self) -> int:
        return self.decided(int)

    __trunc__ = __int__

    def __floor__(self) -> int:
        return int(self.decided(math.floor))

    def __ceil__(self) -> int:
        return int(self.decided(math.ceil))

    def __round__(self, digits: Any = None) -> Any:
        return (
            int(self.decided(round)) if digits is None else Exact(round(self.value, operator.index(digits)))
        )

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __hash__(self) -> int:
        return hash(self.value)

    def __neg__(self) -> Any:
        return 0 - self

    def __pos__(self) -> "Exact":
        return self

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __str__(self) -> str:
        return str(self.value)

    def __repr__(self) -> str:
        text = decimal_string(self, 15)
        return text if self.low is self.high and mpq(Decimal(text)) == self.value else f"≈{text}"

    def __format__(self, specification: str) -> str:
        return format(Decimal(decimal_string(self, 60)), specification) if specification else str(self)

    def __reduce__(self) -> Any:
        return Exact, (self.value,)

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any, **options: Any) -> Any:
        """numpy works on the fractions where it can, and on floats where it cannot."""
        given = [np.asarray(each).astype(object) for each in inputs]
        try:
            return getattr(function, method)(*given, **options)
        except TypeError:
            return getattr(function, method)(*(each.astype(float) for each in given), **options)

    def __getattr__(self, name: str) -> Any:
        """Whatever else an `mpq` has, such as `real`."""
        if name.startswith("_") or name in ("value", "low", "high"):
            raise AttributeError(name)
        return getattr(self.value, name)

    # The operators are added below.
    __add__: Any
    __sub__: Any
    __rsub__: Any
    __mul__: Any
    __rmul__: Any
    __truediv__: Any
    __lt__: Any
    __le__: Any
    __gt__: Any
    __ge__: Any


class _Enclosed(Exact):
    """A number between `low` and `high`, which is worked out only if those cannot answer a question."""

    def __init__(self, low: mpq, high: mpq, compute: Callable[[], mpq], depth: int) -> None:
        self.low, self.high, self._compute, self.depth = low, high, compute, depth

    @cached_property
    def value(self) -> mpq:
        self.low = self.high = self._compute()
        return self.low


def enclosed(low: mpq, high: mpq, compute: Callable[[], mpq], depth: int = 1) -> Exact:
    """The number that `compute` would give, which is known to lie between two others."""
    if low == high:
        return Exact(low)
    return _Enclosed(low, high, compute, depth) if depth < _DEEPEST else Exact(compute())


def _power(base: Any, exponent: Any) -> Any:
    """gmpy2 is exact only for an int."""
    return base ** (int(exponent) if type(exponent) is mpq and exponent.denominator == 1 else exponent)


def _is_monotone(symbol: Callable[[Any, Any], Any], right: Exact) -> bool:
    if symbol is operator.truediv:
        return bool(right.low > 0 or right.high < 0)
    return symbol in (operator.add, operator.sub, operator.mul)


def _combined(symbol: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
    if type(left) is _Enclosed or type(right) is _Enclosed:
        x, y = as_exact(left), as_exact(right)
        if isinstance(x, Exact) and isinstance(y, Exact) and _is_monotone(symbol, y):
            corners = [symbol(one, other) for one in (x.low, x.high) for other in (y.low, y.high)]
            depth = 1 + max(x.depth, y.depth)
            return enclosed(min(corners), max(corners), lambda: symbol(x.value, y.value), depth)
    x, y = _plain(left), _plain(right)
    if x is None or y is None:
        return NotImplemented
    return Exact(mpq(found)) if isinstance(found := symbol(x, y), numbers.Rational) else found


def _compared(left: Exact, symbol: Callable[[Any, Any], Any], right: Any) -> Any:
    if isinstance(right, Exact):
        low, high = right.low, right.high
    elif (low := _plain(right)) is None:
        return NotImplemented
    else:
        high = low
    if left is right or left.high < low or left.low > high:
        return symbol(left.low, low)
    return symbol(left.value, _plain(right))


def _add_operators() -> None:
    def add(name: str, symbol: Callable[[Any, Any], Any]) -> None:
        setattr(Exact, f"__{name}__", lambda left, right: _combined(symbol, left, right))
        setattr(Exact, f"__r{name}__", lambda right, left: _combined(symbol, left, right))

    def on_whole_numbers(symbol: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
        return lambda left, right: symbol(operator.index(Exact(left)), operator.index(Exact(right)))

    for name in ("add", "sub", "mul", "truediv", "floordiv", "mod"):
        add(name, getattr(operator, name))
    for name in ("and", "or", "xor", "lshift", "rshift"):
        add(name, on_whole_numbers(getattr(operator, f"__{name}__")))
    add("pow", _power)
    add("divmod", divmod)
    for name in ("eq", "ne", "lt", "le", "gt", "ge"):
        setattr(Exact, f"__{name}__", partialmethod(_compared, getattr(operator, name)))


_add_operators()
numbers.Rational.register(Exact)
