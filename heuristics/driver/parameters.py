"""Checking parameters against a signature, and reading them from text."""

import ast
import inspect
import math
import numbers
import types
import typing
from collections.abc import Callable, Mapping
from inspect import Parameter
from typing import Any, Literal

from vshape.errors import InputError, quoted

_TRUTHS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}
_DESCRIPTIONS = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}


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
            raise InputError(
                f"{name} has no parameter {quoted(key)}; it takes {', '.join(declared) or 'none'}"
            )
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
    if typing.get_origin(declared) is Literal:
        for choice in typing.get_args(declared):
            if str(choice) == str(value):
                return choice
        raise InputError(
            f"{what} must be {' or '.join(map(str, typing.get_args(declared)))}, not {quoted(value)}"
        )
    is_union = typing.get_origin(declared) in (typing.Union, types.UnionType)
    options = typing.get_args(declared) if is_union else (declared,)
    if is_union and type(None) in options and str(value).lower() == "none":
        return None
    for option in options:
        if option not in _DESCRIPTIONS and not (is_union and option is type(None)):
            return _literal(value)
        if (converted := _as(option, value)) is not None:
            return converted
    expected = " or ".join(_DESCRIPTIONS.get(option, "none") for option in options)
    raise InputError(f"{what} must be {expected}, not {quoted(value)}")


def _as(kind: type, value: Any) -> Any:
    if kind is bool:
        return _TRUTHS.get(str(value).lower())
    if kind is str:
        return value if isinstance(value, str) else None
    number = _literal(value)
    if kind is int and isinstance(number, numbers.Integral) and not isinstance(number, bool):
        return int(number)
    if kind is float and isinstance(number, numbers.Real) and math.isfinite(number):
        return float(number)
    return None


def _literal(value: Any) -> Any:
    try:
        return ast.literal_eval(value) if isinstance(value, str) else value
    except (ValueError, SyntaxError):
        return value
