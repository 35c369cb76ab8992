"""Digests of an experiment's plug-ins, so that the results of edited code are not taken for today's."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

from experiments.batch.cases import Case
from experiments.batch.settings import Configuration, Experiment, listed
from heuristics.blocks.starts import STARTS
from heuristics.driver.plugins import HEURISTICS
from neighborhoods.names import NEIGHBORHOODS
from vshape.durations import DURATIONS
from vshape.errors import InputError
from vshape.model.snapshots import is_users_module, snapshot
from vshape.objectives import OBJECTIVES
from vshape.plugins import Catalogue

FORMULAS = "the objective", "the duration law"


class Code(NamedTuple):
    """A user's code: the files and modules that are named, with their digest, and the objects given."""

    sources: tuple[str, ...]
    source_digest: str
    objects: list[Any]

    def digest(self) -> str:
        """It goes by the objects as they are now, with all that they read."""
        return _digest(
            [self.source_digest, *(_spelling(snapshot(each, *_methods(each))) for each in self.objects)]
        )


def title_of(configuration_name: str) -> str:
    return f"the configuration '{configuration_name}'"


def plugins_of(experiment: Experiment, cases: list[Case]) -> dict[str, Code]:
    """The code of the formulas and of each configuration, by title. What is built in is left out."""
    named = experiment.objective, experiment.reading.get("duration")
    formulas: Any = zip(*((case.instance.objective, case.instance.duration) for case in cases), strict=True)
    choices = {}
    for title, catalogue, name, used in zip(FORMULAS, (OBJECTIVES, DURATIONS), named, formulas, strict=True):
        own = {each.name: each for each in used if not each.is_built_in}
        choices[title] = [(catalogue, each) for each in ([name] if isinstance(name, str) else own.values())]
    choices |= {title_of(each.name): list(_choices(each)) for each in experiment.heuristics}
    found = {title: _code(own) for title, own in choices.items()}
    return {title: code for title, code in found.items() if code.sources or code.objects}


@cache
def check_sources(sources: tuple[str, ...], digest: str) -> None:
    """Refuse to work with other files than the batch began with. A worker loads them once, so asks once."""
    if _source_digest(sources) != digest:
        raise InputError(f"{', '.join(sources)} is not as it was where and when the experiment was started")


def _choices(configuration: Configuration) -> Iterator[tuple[Catalogue, Any]]:
    yield HEURISTICS, configuration.method
    for part in listed(configuration.neighborhood):
        yield from ((NEIGHBORHOODS, each) for each in (part.split(",") if isinstance(part, str) else [part]))
    starts = Catalogue("start", "", dict.fromkeys(STARTS))
    if isinstance(configuration.start, str):
        yield starts, configuration.start
    yield from (
        (starts, each) for each in (configuration.start, *configuration.params.values()) if callable(each)
    )


def _code(choices: list[tuple[Catalogue, Any]]) -> Code:
    sources = tuple(
        name.strip().rpartition(":")[0] or catalogue.find(name.strip()).__module__
        for catalogue, name in choices
        if isinstance(name, str) and name.strip().partition(":")[0] not in catalogue.built_in
    )
    objects = [each for _, each in choices if not isinstance(each, str | None)]
    return Code(sources, _source_digest(sources), objects)


def _source_digest(sources: tuple[str, ...]) -> str:
    """Of the files and packages, and of whatever they import from beside them."""
    files = [file for source in sources for file in _files_of(source)]
    for file, root in files:  # It grows.
        for name in _imports(file) if root.name != "site-packages" else ():
            files += [each for each in _files_in(root, name) if each not in files]
    return _digest(file.read_bytes().splitlines() for file, _ in files)


def _files_of(source: str) -> list[tuple[Path, Path]]:
    if source.endswith(".py"):
        file = Path(source).expanduser().resolve()
        return [(file, file.parent)]
    spec = find_spec(name := source.partition(".")[0])
    places: Any = (spec.submodule_search_locations or [spec.origin]) if spec else []
    return [each for place in places if place for each in _files_in(Path(place).parent, name)]


def _files_in(root: Path, name: str) -> list[tuple[Path, Path]]:
    """The files of a top-level module or package, each with the folder that it is imported from."""
    is_users = is_users_module(name) and name != "experiments"
    files = [root / f"{name}.py", *sorted((root / name).rglob("*.py"))] if is_users else []
    return [(file, root) for file in files if file.is_file()]


def _imports(file: Path) -> list[str]:
    """The top-level names, also of imports inside functions."""
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except SyntaxError:
        return []
    names = [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module]
    return [name.partition(".")[0] for name in names]


def _methods(item: Any) -> list[str]:
    return ["__init__", *(name for name in dir(item) if not name.startswith("__"))]


def _spelling(item: Any) -> Any:
    """The same in every process, wherever the code stands in its file or notebook."""
    if isinstance(item, CodeType):
        return item.co_code, item.co_names, _spelling(item.co_consts)
    if isinstance(item, frozenset):
        return sorted(map(repr, item))
    return list(map(_spelling, item)) if isinstance(item, tuple) else item


def _digest(parts: Iterable[Any]) -> str:
    return hashlib.sha256(ascii(list(parts)).encode()).hexdigest()[:16]
