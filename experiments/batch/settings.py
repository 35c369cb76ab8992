"""What an experiment is: its instances, its configurations and its limits."""

import os
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

from experiments.families import check_family
from heuristics.starts import check_start
from heuristics.stopping import TimeLimit, require_count
from vshape.errors import InputError, printable, quoted


@dataclass(frozen=True)
class Configuration:
    """One way to search, with the arguments of `heuristics.solve`. The heuristic defaults to `name`."""

    name: str
    heuristic: str | Callable[..., Any] = ""
    neighborhood: Any = None
    start: str = "greedy"
    params: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name or not isinstance(self.params, Mapping):
            raise InputError(f"the configuration {quoted(self.name)} needs a name, and a table as its params")
        check_start(self.start)
        flat = {}
        for key, value in self.params.items():  # TOML nests dotted keys.
            flat.update(
                {f"{key}.{inner}": value[inner] for inner in value}
                if isinstance(value, Mapping)
                else {key: value}
            )
        self.__dict__.update(heuristic=self.heuristic or self.name, params=flat)


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """Every configuration runs `repeats` times on every instance.

    The instances are the `files`, and `instances` random ones for each of `families` and `jobs`. Without
    files there are three default families, and without a limit each run has 2,000 iterations.
    `exact_time_limit` is the exact solver's budget for each instance.
    """

    families: Sequence[str] = ()
    jobs: Sequence[int] = (20, 50)
    instances: int = 5
    files: Sequence[str | os.PathLike[str]] = ()
    heuristics: Sequence[Any] = ("hill-climbing", "annealing", "ils", "tabu")
    """Configurations, or heuristics to run with their defaults."""
    iterations: int | None = None
    time_limit: float | None = None
    repeats: int = 1
    seed: int = 0
    exact_time_limit: float = 60.0

    def __post_init__(self) -> None:
        for name in ("families", "jobs", "files", "heuristics"):
            value = getattr(self, name)
            self.__dict__[name] = tuple(value) if isinstance(value, list | tuple | range) else (value,)
        if not all(isinstance(file, str | os.PathLike) for file in self.files):
            raise InputError("files must be paths")
        self.__dict__.update(
            families=self.families or (() if self.files else ("integer", "u1", "u0.1")),
            heuristics=tuple(map(_configuration, self.heuristics)),
            iterations=2000 if self.iterations is None and self.time_limit is None else self.iterations,
        )
        for family in self.families:
            for size in self.jobs:
                check_family(str(family), size)
        for name, least in (("instances", 1), ("repeats", 1), ("seed", 0), ("iterations", 0)):
            if name != "iterations" or self.iterations is not None:
                require_count(name, getattr(self, name), least)
        TimeLimit(self.exact_time_limit), TimeLimit(self.time_limit or 0)
        names = [configuration.name for configuration in self.heuristics]
        for what, values in (("families", self.families), ("jobs", self.jobs), ("heuristics", names)):
            if len(set(values)) < len(values) or not (values or what == "families"):
                raise InputError(
                    f"{what} must list one or more values, each once, not {quoted(list(values))}"
                )

    @classmethod
    def from_toml(cls, path: str | os.PathLike[str], **overrides: Any) -> Self:
        """Read the settings from a file. Paths in it are relative to it, and `overrides` win over it."""
        try:
            data = tomllib.loads(Path(path).read_text("utf-8-sig"))
            folder = Path(path).resolve().parent
            tables = data.pop("configurations", {})
            _check_keys(data, cls, "the experiment", also="configurations")
            if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
                raise InputError("write each configuration as a table: [configurations.NAME]")
            chosen = [_configuration(entry) for entry in _listed(data.get("heuristics", []))]
            for name, table in tables.items():
                _check_keys(table, Configuration, f"the configuration {quoted(name)}")
                chosen.append(Configuration(**{"name": name, **table}))
            data["files"] = [folder / str(file) for file in _listed(data.get("files", []))]
            if chosen:
                data["heuristics"] = [anchored(configuration, folder) for configuration in chosen]
            return cls(**data | overrides)
        except (OSError, UnicodeError, tomllib.TOMLDecodeError, InputError) as error:
            raise InputError(f"{printable(str(path))}: {getattr(error, 'strerror', error)}") from None


def anchored(configuration: Configuration, folder: Path) -> Configuration:
    """The configuration with its `file.py:Name` plug-ins found from `folder`, wherever it will run."""

    def resolved(choice: Any) -> Any:
        if isinstance(choice, list | tuple):
            return [resolved(part) for part in choice]
        if not isinstance(choice, str):
            return choice
        parts = [part.strip() for part in choice.split(",")]
        return ",".join(str(folder / Path(part).expanduser()) if ".py:" in part else part for part in parts)

    c = configuration
    return Configuration(c.name, resolved(c.heuristic), resolved(c.neighborhood), c.start, c.params)


def _configuration(entry: Any) -> Configuration:
    if isinstance(entry, Configuration):
        return entry
    return Configuration(getattr(entry, "__name__", entry), entry)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _check_keys(table: Mapping[str, Any], kind: type, what: str, also: str = "") -> None:
    known = [setting.name for setting in fields(kind)] + [also] * bool(also)
    for key in table:
        if key not in known:
            raise InputError(f"{what} has no setting {quoted(key)}; it takes {', '.join(known)}")
