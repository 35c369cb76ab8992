"""Calling a formula so that nothing in it is rounded: 0.1 is one tenth there, and 1 / 3 is one third."""

import dis
import numbers
from contextlib import suppress
from functools import lru_cache
from types import CellType, CodeType, FunctionType, MethodType
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from vshape.arithmetic.values import as_exact
from vshape.model.snapshots import is_users, names_in
from vshape.plugins import Formula

INEXACT_BITS = 256  # For a formula that leaves the rationals.


def exact_answer(owner: Formula, name: str, job: Any, *given: Any) -> mpq:
    """What the method `name` gives for a job. A user's sees only `Exact` numbers."""
    formula = getattr(owner, name)
    with gmpy2.context(precision=INEXACT_BITS):
        if owner.is_built_in:
            return mpq(formula(job, *given))
        exact_job = job._make(map(as_exact, job))
        answer = as_exact(_exactly(formula)(exact_job, *(as_exact(mpq(each)) for each in given)))
    if isinstance(answer, numbers.Rational):
        return mpq(answer)
    if isinstance(answer, float | mpfr) and gmpy2.is_infinite(answer):
        limit = "a hard limit with latest_start, latest_end or allowed_machines"
        raise OverflowError(f"it is infinite; give a large finite number instead, or state {limit}")
    return mpq(*answer.as_integer_ratio())


def _exactly(item: Any) -> Any:
    """A number as an `Exact`, or a user's function or method with all the numbers that it reads as such."""
    if isinstance(item, MethodType) and isinstance(item.__self__, Formula):
        return MethodType(_exactly(item.__func__), _ExactAttributes(item.__self__))
    if isinstance(item, FunctionType) and is_users(item):
        return lambda *given, **named: _with_exact_numbers(item)(*given, **named)
    return item.view(_ExactItems) if type(item) is np.ndarray else as_exact(item)


def _with_exact_numbers(function: FunctionType) -> FunctionType:
    code, stores_outside = _exact_code(function.__code__, id(function.__code__))
    known, cells = function.__globals__, function.__closure__
    if not stores_outside:  # Otherwise it has to have the true ones.
        read = known.keys() & {*names_in(code), "__name__", "__package__"}
        known = {name: _exactly(known[name]) for name in read}
        cells = cells and tuple(map(_exact_cell, cells))
    defaults = function.__defaults__ and tuple(map(as_exact, function.__defaults__))
    twin = FunctionType(code, known, function.__name__, defaults, cells)
    twin.__kwdefaults__ = function.__kwdefaults__
    return twin


def _exact_cell(cell: CellType) -> CellType:
    with suppress(ValueError):  # It is empty.
        return CellType(_exactly(cell.cell_contents))
    return cell


@lru_cache(256)
def _exact_code(code: CodeType, _identity: int) -> tuple[CodeType, bool]:
    """The code with exact constants, and whether it assigns to a global or an outer function's variable."""
    stores = [
        each.opname == "STORE_GLOBAL" or (each.opname == "STORE_DEREF" and each.argval in code.co_freevars)
        for each in dis.get_instructions(code)
    ]

    def constant(item: Any) -> Any:
        if isinstance(item, CodeType):
            inner, stores_outside = _exact_code(item, id(item))
            stores.append(stores_outside)
            return inner
        return tuple(map(constant, item)) if type(item) is tuple else as_exact(item)

    return code.replace(co_consts=constant(code.co_consts)), any(stores)


class _ExactItems(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        return as_exact(super().__getitem__(index))


class _ExactAttributes:
    """A stand-in for `self` whose numbers are exact."""

    def __init__(self, owner: Formula) -> None:
        object.__setattr__(self, "owner", owner)

    def __getattribute__(self, name: str) -> Any:
        return _exactly(getattr(object.__getattribute__(self, "owner"), name))

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(object.__getattribute__(self, "owner"), name, value)
