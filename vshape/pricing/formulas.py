"""Compiling an objective's `cost` and `slope`, which are plain Python, for balls and for floats."""

import inspect
import numbers
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from gmpy2 import mpq

import vshape.arithmetic.functions  # noqa: F401  It teaches balls what formulas use.
from vshape.arithmetic.ball import Ball, enclose, load, normalised, promoted
from vshape.compiled.decorators import Function, inlined, routine
from vshape.compiled.failures import CompileError
from vshape.compiled.fingerprint import fingerprint
from vshape.compiled.intrinsics import struct_at
from vshape.compiled.structs import Struct
from vshape.model.jobs import Job
from vshape.objectives import Objective
from vshape.pricing.nonlinear_orders import unknown_cost
from vshape.pricing.tables import Tables

UNCOMPILABLE = (CompileError,)


class Formulas(NamedTuple):
    """The formulas for one kind of number. In kernels, `self` is a struct of the objective's own numbers."""

    cost: Callable[..., Any]
    slope: Callable[..., Any]
    parameters: Any  # A subclass of `Struct`.

    def specialised(self, *constants: Any) -> Callable[[Function], Function]:
        """Name a closure after these formulas and its other constants. Machine code is told apart by name."""

        def rename(function: Function) -> Function:
            function.__qualname__ = f"{function.__name__}_{fingerprint(tuple(self), constants)[:12]}"
            return function

        return rename


def attach_formulas(tables: Tables, objective: Objective) -> bool:
    """Give the tables the objective's kernels, and say whether its cost compiles."""
    functions = [inspect.getattr_static(objective, name) for name in ("cost", "slope")]
    tables.cost = tables.slope = unknown_cost
    if not all(map(inspect.isfunction, functions)):
        tables.screens = False
        return False
    cost, slope = map(_inlined_once, functions)
    names = sorted({*cost.__code__.co_names, *slope.__code__.co_names})
    values = {
        name: value for name in names if isinstance(value := getattr(objective, name, None), numbers.Real)
    }
    balls, floats = _parameters(values, Ball), _parameters(values, float)
    tables.own_numbers, tables.parameters, tables.rough_parameters = (
        (balls, floats),
        balls.address,
        floats.address,
    )
    tables.formulas = Formulas(cost, slope, type(floats))
    try:
        tables.cost, ball_slope = _ball_kernels(Formulas(cost, slope, type(balls)))
        if objective.convex:
            tables.slope = ball_slope
    except UNCOMPILABLE:
        return False
    return True


_inlined_once = cache(inlined)


def _parameters(values: dict[str, Any], form: type) -> Struct:
    fields = {name: _converted(value, form) for name, value in values.items()}
    return _layout(tuple(zip(fields, map(type, fields.values()), strict=True)))(**fields)


def _converted(value: Any, form: type) -> Any:
    if not isinstance(value, numbers.Rational):
        return float(value) if form is float else normalised(float(value), 0.0, 0)
    if value.denominator == 1 and abs(mpq(value)) < 2**20:
        return int(value.numerator)
    return float(value) if form is float else enclose(mpq(value))


@cache
def _layout(fields: tuple[Any, ...]) -> type[Struct]:
    return type("Parameters", (Struct,), {"__annotations__": dict(fields)})


@cache
def _ball_kernels(formulas: Formulas) -> tuple[Any, Any]:
    layout, cost_formula, slope_formula = formulas.parameters.compiled_type(), formulas.cost, formulas.slope

    @routine
    @formulas.specialised()
    def cost(tables: Tables, job: int, completion: Ball) -> Ball:
        return promoted(
            cost_formula(struct_at(layout, tables.parameters), _in_balls(tables.terms[job]), completion)
        )

    @routine
    @formulas.specialised()
    def slope(tables: Tables, job: int, completion: Ball) -> Ball:
        return promoted(
            slope_formula(struct_at(layout, tables.parameters), _in_balls(tables.terms[job]), completion)
        )

    return cost, slope


@inlined
def _in_balls(terms: Any) -> Job:
    times = load(terms.release_time), load(terms.due_date)
    return Job(terms.number, load(terms.rate), load(terms.base_time), load(terms.weight), times[0], times[1])


@inlined
def in_floats(rough: Any) -> Job:
    return Job(rough.number, rough.rate, rough.base_time, rough.weight, rough.release_time, rough.due_date)
