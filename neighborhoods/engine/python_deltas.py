"""Turn deltas that Python code computed into entries for the sheet."""

import math
import numbers
from typing import Any

import numpy as np
from gmpy2 import mpq

from neighborhoods.engine.search_data import ENTRY
from vshape.arithmetic.ball import STEP_BITS, Ball, enclose
from vshape.arithmetic.rational import exact

# What a float without a stated error is taken to mean, when moves are ranked and checked.
_PRESUMED_ERROR = 2.0**-20


def entries_for(
    first: Any, last: Any, detail: Any, delta: Any, error: Any, scale: mpq
) -> tuple[np.ndarray, bool]:
    """The entries, and whether their error bounds can be relied on."""
    if isinstance(delta, numbers.Rational) and error is None and type(first) is type(last) is int:
        return np.array([(0, first, last, detail, tuple(enclose(exact(delta) / scale)))], ENTRY), True
    *columns, deltas = (np.ravel(column) for column in np.broadcast_arrays(first, last, detail, delta))
    entries = np.zeros(len(deltas), ENTRY)
    entries["first"], entries["last"], entries["detail"] = columns
    if deltas.dtype.kind == "f":
        slack = _PRESUMED_ERROR * np.abs(deltas) if error is None else np.ravel(np.abs(error))
        _fill_from_floats(entries["delta"], deltas.astype(float), slack, enclose(1 / scale))
        return entries, error is not None
    values = deltas.tolist()
    if len(values):
        entries["delta"] = [_ball(value, scale) for value in values]
    return entries, all(isinstance(value, numbers.Rational) for value in values)


def _ball(number: Any, scale: mpq) -> tuple[float, float, int]:
    if isinstance(number, numbers.Rational):
        return tuple(enclose(exact(number) / scale))  # type: ignore[return-value]
    try:
        value, _, exponent = enclose(mpq(*number.as_integer_ratio()) / scale)
    except (ValueError, OverflowError):
        return 0.0, math.inf, 0
    return value, abs(value) * _PRESUMED_ERROR, exponent


def _fill_from_floats(balls: np.ndarray, deltas: np.ndarray, errors: np.ndarray, factor: Ball) -> None:
    """An overflowed delta says nothing, so it becomes a ball that holds every number."""
    finite = np.isfinite(deltas) & np.isfinite(errors)
    deltas, errors = np.where(finite, deltas, 0.0), np.where(finite, errors, 0.0)
    bits = np.frexp(np.maximum(np.abs(deltas), errors))[1] + math.frexp(factor.value)[1]
    steps = (bits + STEP_BITS // 2) // STEP_BITS
    values = np.ldexp(deltas, -STEP_BITS * steps) * factor.value
    errors = np.ldexp(errors, -STEP_BITS * steps) * factor.value
    balls["value"] = values
    balls["error"] = np.where(finite, errors * (1 + 2.0**-20) + np.abs(values) * 2.0**-50, math.inf)
    balls["exponent"] = steps + factor.exponent
