"""An objective's `cost` and `slope` for the affine model, in balls and in floats."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import vshape.arithmetic.functions  # noqa: F401  It teaches balls what formulas use.
from vshape.arithmetic.ball import STEP_BITS, Ball, enclose, enclose_all, load, promoted
from vshape.compiled.decorators import routine
from vshape.compiled.failures import CompileError
from vshape.instance import Instance
from vshape.pricing.formulas import (
    FLOATS,
    NumberKind,
    compiled_formula,
    own_numbers,
    refuse_missing_due_dates,
)
from vshape.pricing.nonlinear_orders import unknown_cost
from vshape.pricing.tables import Tables

_BALLS = NumberKind(enclose, load)


class Formulas(NamedTuple):
    """As `compiled_formula` gives them."""

    cost: Callable[..., Any]
    slope: Callable[..., Any]


def attach_costs(tables: Tables, instance: Instance) -> None:
    """Give the tables the objective's kernels, or else the reason why its cost does not compile."""
    objective, columns = instance.objective, tuple(instance.columns)
    tables.columns = enclose_all(
        [value for row in zip(*instance.columns.values(), strict=True) for value in row]
    )
    tables.rough_columns = tables.columns["value"] * 2.0 ** (
        STEP_BITS * tables.columns["exponent"].clip(-3, 3)
    )
    tables.own_numbers = balls, floats = own_numbers(objective, _BALLS), own_numbers(objective, FLOATS)
    tables.parameters, tables.rough_parameters = balls.address, floats.address
    tables.cost = tables.slope = unknown_cost
    try:
        tables.formulas = Formulas(
            *(compiled_formula(objective, name, floats, FLOATS, columns) for name in Formulas._fields)
        )
        for name in Formulas._fields[: 1 + objective.convex]:
            setattr(tables, name, _ball_kernel(compiled_formula(objective, name, balls, _BALLS, columns)))
        refuse_missing_due_dates(objective, instance)
    except CompileError as error:
        tables.cost = tables.slope = unknown_cost
        tables.screens = False
        tables.failure = f"The objective {objective.name} ran slowly in Python: {error}."


@cache
def _ball_kernel(formula: Any) -> Any:
    @routine
    def in_balls(tables: Tables, job: int, completion: Ball) -> Ball:
        return promoted(formula(tables.parameters, tables.terms[job], tables.columns, completion))

    return in_balls
