"""Checking parameters against a signature, and reading them from text."""

import ast
import inspect
import math
import numbers
import typing
from collections.abc import Callable, Mapping
from inspect import Parameter
from types import NoneType, UnionType
from typing import Any, Literal

from vshape.errors import InputError, quoted

_WORDS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)
_KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a finite number",
    str: "text",
    NoneType: "none",
}


def parameters_of(target: Callable[..., Any]) -> dict[str, Parameter]:
    """What a user may set: a class's constructor arguments, or a function's after the search."""
    try:
        signature = inspect.signature(target, eval_str=True)
    except NameError:
        signature = inspect.signature(target)
    listed = list(signature.parameters.values())[0 if inspect.isclass(target) else 1 :]
    return {parameter.name: parameter for parameter in listed if parameter.kind != Parameter.VAR_POSITIONAL}


def bind(target: Callable[..., Any], name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The keyword arguments for `target`, with text turned into the types that it declares."""
    declared = parameters_of(target)
    catch_all = next((p for p in declared.values() if p.kind == Parameter.VAR_KEYWORD), None)
    bound = {}
    for key, value in given.items():
        key = key.replace("-", "_")
        parameter = declared.get(key, catch_all)
        if parameter is None:
            known = ", ".join(declared) or "none"
            raise InputError(f"{name} has no parameter {quoted(key)}; it takes {known}")
        bound[key] = _converted(value, parameter, f"the parameter {key} of {name}")
    for key, parameter in declared.items():
        if parameter.default is Parameter.empty and parameter is not catch_all and key not in bound:
            raise InputError(f"{name} needs the parameter {key}")
    return bound


def _converted(value: Any, parameter: Parameter, what: str) -> Any:
    declared = parameter.annotation
    if declared is Parameter.empty:
        declared = type(parameter.default)
        if declared is int and isinstance(_literal(value), float):
            declared = float  # `temperature=1` says nothing against 0.5.
    origin, options = typing.get_origin(declared), typing.get_args(declared)
    if origin is Literal:
        fitting = [choice for choice in options if str(choice) == str(value)]
    else:
        options = options if origin in (typing.Union, UnionType) else (declared,)
        if NoneType in options and str(value).lower() == "none":
            return None
        if declared is NoneType or not all(option in _KINDS for option in options):
            return _literal(value)
        fitting = [converted for option in options if (converted := _as(option, value)) is not None]
    if not fitting:
        expected = " or ".join(str(_KINDS.get(option, option)) for option in options)
        raise InputError(f"{what} must be {expected}, not {quoted(value)}")
    return fitting[0]


def _as(kind: type, value: Any) -> Any:
    if kind in (int, float):
        number = _literal(value)
        fits = isinstance(number, numbers.Integral if kind is int else numbers.Real) and math.isfinite(number)
        return kind(number) if fits and not isinstance(number, bool) else None
    return _WORDS.get(str(value).lower()) if kind is bool else value if isinstance(value, kind) else None


def _literal(value: Any) -> Any:
    try:
        return ast.literal_eval(value) if isinstance(value, str) else value
    except (ValueError, SyntaxError):
        return value
