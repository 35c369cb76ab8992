"""Give a user's formula other operators than numba's, whose whole numbers wrap and whose floats round."""

import operator
from typing import Any

from numba.core import ir
from numba.core.errors import TypingError
from numba.core.rewrites import Rewrite, register_rewrite

_BITWISE = (operator.and_, operator.or_, operator.xor, operator.lshift, operator.rshift)
_WHOLE = (operator.floordiv, operator.mod, *_BITWISE)
_GROWING = (operator.mul, operator.pow, operator.lshift)


@register_rewrite("before-inference")
class ReplaceOperators(Rewrite):
    """A function's `operators` take the place of Python's, except in what has to stay a whole number."""

    def match(self, function: Any, block: Any, *_: Any) -> bool:
        self._block, self._operators = block, vars(function.func_id.func).get("operators", {})
        if not self._operators:
            return False
        steps = [step for each in function.blocks.values() for step in each.find_insts(ir.Assign)]
        indices, remainders = (_feeding(steps, seeds) for seeds in (_indices, _whole_operands))
        self._replaced = []
        for step in block.find_insts(ir.Assign):
            if step.target.name in remainders and _operator_of(step) in _GROWING:
                raise TypingError("a product of whole numbers may wrap", loc=step.loc)
            if step.target.name not in indices | remainders and _operator_of(step) in self._operators:
                self._replaced.append(step)
        return bool(self._replaced)

    def apply(self) -> Any:
        for step in self._replaced:
            old, own = step.value, self._operators[_operator_of(step)]
            if isinstance(old, ir.Global):
                step.value = ir.Global(old.name, own, old.loc)
            else:
                operands = {name: getattr(old, name) for name in ("lhs", "rhs", "static_lhs", "static_rhs")}
                step.value = ir.Expr("binop", old.loc, fn=own, **operands)
        return self._block


def _global_of(step: Any) -> Any:
    return step.value.value if isinstance(step.value, ir.Global) else None


def _operator_of(step: Any) -> Any:
    value = step.value
    if _global_of(step) is pow:
        return operator.pow
    kind = getattr(value, "op", None)
    return value.fn if kind == "binop" else value.immutable_fn if kind == "inplace_binop" else None


def _indices(step: Any, ranges: set[str]) -> list[Any]:
    kind = getattr(step.value, "op", None)
    if kind == "call" and step.value.func.name in ranges:
        return list(step.value.args)
    if kind == "getitem":
        return [step.value.index]
    return [step.value.index_var] if kind == "static_getitem" else []


def _whole_operands(step: Any, _ranges: set[str]) -> list[Any]:
    return [step.value.lhs, step.value.rhs] if _operator_of(step) in _WHOLE else []


def _feeding(steps: list[Any], seeds: Any) -> set[str]:
    """The variables that `seeds` picks, and all that they are worked out from."""
    ranges = {step.target.name for step in steps if _global_of(step) is range}
    found, count = {each.name for step in steps for each in seeds(step, ranges) if each}, -1
    while count < (count := len(found)):
        found |= {each.name for step in steps if step.target.name in found for each in step.list_vars()}
    return found
