"""Turning names and parameters into the heuristic and the neighbourhood that a search runs."""

import inspect
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from heuristics.alternating_shifts import alternating
from heuristics.blocks.starts import STARTS
from heuristics.driver.parameters import bind
from heuristics.driver.plugins import HEURISTICS
from heuristics.driver.search import Heuristic
from neighborhoods.names import NEIGHBORHOODS
from neighborhoods.protocol import Neighborhood, Union
from vshape.errors import InputError, quoted
from vshape.instance import Instance
from vshape.problems import problem_of, require_v_shaped

NeighborhoodChoice: TypeAlias = str | Neighborhood | Iterable[str | Neighborhood] | None


class Method(NamedTuple):
    name: str
    heuristic: Heuristic
    neighborhood: Neighborhood


def assemble(
    heuristic: str | Heuristic | None,
    neighborhood: NeighborhoodChoice,
    params: Mapping[str, Any],
    instance: Instance,
) -> Method:
    """Keys of `params` such as "block-shift.longest" go to a neighbourhood, and the rest to the heuristic."""
    problem = problem_of(instance)
    heuristic = problem.heuristic if heuristic is None else heuristic
    found = HEURISTICS.find(heuristic) if isinstance(heuristic, str) else heuristic
    name = heuristic if isinstance(heuristic, str) else getattr(found, "__name__", type(found).__name__)
    if not _is_heuristic(found):
        raise InputError(f"{name} is not a heuristic: a function of a search, or a class of such callables")
    arguments = bind(found, name, {key: value for key, value in params.items() if "." not in key})
    if neighborhood is None:
        neighborhood = problem.moves[:1] if found is alternating else problem.moves
        params = {**dict(() if found is alternating else problem.move_parameters), **params}
    bound: Any = found(**arguments) if inspect.isclass(found) else partial(found, **arguments)
    moves = _union(neighborhood, {key: value for key, value in params.items() if "." in key})
    if moves.needs_v_shape:
        require_v_shaped(instance, f"the V-shaped neighbourhood {moves.name}")
    return Method(name, bound, moves)


def _is_heuristic(candidate: Any) -> bool:
    if inspect.isclass(candidate):
        return any("__call__" in vars(ancestor) for ancestor in candidate.__mro__)
    return callable(candidate) and bool(inspect.signature(candidate).parameters)


def _union(choice: NeighborhoodChoice, params: dict[str, Any]) -> Neighborhood:
    if isinstance(choice, str):
        choice = dict.fromkeys(name.strip() for name in choice.split(","))
    parts = choice if isinstance(choice, Iterable) else [choice]
    members = [_member(part, params) for part in parts]
    if params:
        unused = next(iter(params))
        raise InputError(f"the parameter {quoted(unused)} names no neighbourhood that was chosen by name")
    return members[0] if len(members) == 1 else Union(*members)


def _member(part: Any, params: dict[str, Any]) -> Neighborhood:
    """Build one neighbourhood, and take its parameters out of `params`."""
    found = NEIGHBORHOODS.find(part) if isinstance(part, str) else part
    if isinstance(found, Neighborhood):
        return found
    if not (inspect.isclass(found) and issubclass(found, Neighborhood)):
        raise InputError(f"{quoted(part)} is not a Neighborhood")
    name = part.rpartition(":")[2] if isinstance(part, str) else found.__name__
    if inspect.isabstract(found):
        raise InputError(f"the neighbourhood {name} lacks {' and '.join(sorted(found.__abstractmethods__))}")
    own = {key.rpartition(".")[2]: params.pop(key) for key in list(params) if key.rpartition(".")[0] == name}
    return found(**bind(found, name, own))


def uses_plugins(instance: Instance, heuristic: Any, neighborhood: Any, start: Any) -> bool:
    """Whether a search with these choices would run any code but ours."""
    parts = neighborhood.split(",") if isinstance(neighborhood, str) else neighborhood
    choices = [
        *((part, NEIGHBORHOODS.built_in) for part in (parts if isinstance(parts, Iterable) else [parts])),
        (heuristic, HEURISTICS.built_in),
        (start, STARTS),
    ]
    is_ours = all(
        choice is None or (isinstance(choice, str) and choice.strip() in names) for choice, names in choices
    )
    return not (is_ours and instance.is_built_in)
