"""Compiling the formulas of objectives and duration laws, which are plain Python, for any kind of number."""

import importlib
import inspect
import math
import numbers
import operator
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.arithmetic.values import meant
from vshape.compiled.decorators import compile_as, inlined
from vshape.compiled.deferring import when_numba_loads
from vshape.compiled.failures import CompileError
from vshape.compiled.intrinsics import struct_at
from vshape.compiled.structs import Struct
from vshape.model.jobs import Jobs, job_type
from vshape.model.snapshots import names_in, snapshot
from vshape.objectives import Objective
from vshape.plugins import Formula


class NumberKind(NamedTuple):
    convert: Callable[[mpq], Any]
    load: Callable[[Any], Any]  # In kernels, from an item of an array.


@inlined
def _as_it_is(number: float) -> float:
    return number


FLOATS = NumberKind(float, _as_it_is)
_ARITHMETIC = (operator.add, operator.sub, operator.mul, operator.truediv, operator.pow)


def own_numbers(owner: Formula, kind: NumberKind) -> Struct:
    """What the formulas see as `self` in kernels: the numbers among the attributes that they read."""
    methods = (getattr(owner, name) for name in owner.formula_names)
    names = sorted(
        {name for each in methods if hasattr(each, "__code__") for name in names_in(each.__code__)}
    )
    values = {name: getattr(owner, name, None) for name in names}
    fields = {
        name: _converted(value, kind) for name, value in values.items() if isinstance(value, numbers.Real)
    }
    return _layout(tuple(zip(fields, map(type, fields.values()), strict=True)))(**fields)


def _converted(value: Any, kind: NumberKind) -> Any:
    if isinstance(value, numbers.Rational):
        is_small = value.denominator == 1 and abs(mpq(value)) < 2**20
        return int(value.numerator) if is_small else kind.convert(mpq(value))
    return kind.convert(meant(float(value))) if math.isfinite(value) else float(value)


@cache
def _layout(fields: tuple[Any, ...]) -> type[Struct]:
    return type("Parameters", (Struct,), {"__annotations__": dict(fields)})


def compiled_formula(
    owner: Formula, name: str, parameters: Struct, kind: NumberKind, columns: tuple[str, ...]
) -> Callable[..., Any]:
    """For kernels: f(the address of `parameters`, a job's record, the further columns' values, a time).

    The values are a flat array, job by job. A law with wear takes two numbers in place of the time: the start
    and the wear for `time`, and the wear and the work for `worn`.
    """
    method = compiled_method(owner, name, None if owner.is_built_in else kind)
    return _applied(
        method, parameters.compiled_type(), kind.load, columns, getattr(owner, "uses_wear", False)
    )


def refuse_missing_due_dates(owner: Formula, jobs: Jobs) -> None:
    """Kernels hold a 0 where Python has None, so a formula that tests for it would be priced wrongly."""
    skips_them = isinstance(owner, Objective) and owner.needs_due_dates
    if owner.may_read("due_date") and not skips_them and None in jobs.due_dates:
        raise CompileError("`job.due_date` does not compile, because it is None for some jobs")


def compiled_method(owner: object, name: str, kind: NumberKind | None = None) -> Callable[..., Any]:
    """For kernels to inline. Machine code keeps the globals that it saw, so a change gives a new function.

    With a `kind`, the method's own arithmetic on plain numbers is done in that kind too.
    """
    function = inspect.getattr_static(owner, name)
    if not inspect.isfunction(function):
        raise CompileError(f"{name} does not compile, because it is not a plain method")
    return _copied(function, snapshot(function), kind)


@cache
def _copied(function: Any, _snapshot: Any, kind: NumberKind | None) -> Any:
    parts = function.__globals__, function.__name__, function.__defaults__, function.__closure__
    copy = FunctionType(function.__code__, *parts)
    if kind:
        when_numba_loads(lambda _: importlib.import_module("vshape.compiled.backend.formula_arithmetic"))
        vars(copy)["operators"] = {symbol: _in_kind(symbol, kind) for symbol in _ARITHMETIC}
    return inlined(copy)


@cache
def _in_kind(symbol: Callable[[Any, Any], Any], kind: NumberKind) -> Callable[[Any, Any], Any]:
    """The operator, but with a result of that kind even for two plain numbers."""
    zero = kind.convert(mpq(0))

    def plain(left: Any, right: Any) -> Any:
        return symbol(left, right)

    def lifted(left: Any, right: Any) -> Any:
        return symbol(zero + left, right)

    def either(left: Any, right: Any) -> Any:
        return symbol(left, right)

    compile_as(either, lambda *types: lifted if all(hasattr(each, "bitwidth") for each in types) else plain)
    return either


@cache
def _applied(formula: Any, layout: Any, load: Any, columns: tuple[str, ...], takes_two: bool) -> Any:
    form, count, further = job_type(columns), len(columns), _reader(load, len(columns))

    @inlined
    def record(job: Any, values: Any) -> Any:
        usual = load(job.rate), load(job.base_time), load(job.weight), load(job.release_time)
        fields = (job.number,) + usual + (load(job.due_date),) + further(values, job.number * count)  # noqa: RUF005
        return form(*fields)

    def apply(address: int, job: Any, values: Any, time: Any) -> Any:
        return formula(struct_at(layout, address), record(job, values), time)

    def apply_to_two(address: int, job: Any, values: Any, first: Any, second: Any) -> Any:
        return formula(struct_at(layout, address), record(job, values), first, second)

    return inlined(apply_to_two) if takes_two else inlined(apply)


@cache
def _reader(load: Any, count: int) -> Any:
    """It reads so many values into a tuple, whose length must be known when it is compiled."""
    if not count:
        return inlined(lambda values, first: ())
    rest = _reader(load, count - 1)
    return inlined(lambda values, first: (load(values[first]),) + rest(values, first + 1))  # noqa: RUF005
