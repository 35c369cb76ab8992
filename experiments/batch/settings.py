"""What an experiment is: its instances, its configurations and its limits."""

import inspect
import os
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import product
from pathlib import Path
from typing import Any, Self

from experiments.families import check_family, is_built_in
from heuristics.blocks.starts import STARTS, check_start
from heuristics.driver.stopping import MaxEvaluations, MaxIterations, TimeLimit, require_count
from vshape import plugins, read_jobs
from vshape.errors import InputError, printable, quoted

_PATHS = ("files", "optima", "best_known")
_READING = [name for name in inspect.signature(read_jobs).parameters if name not in ("source", "objective")]
_MODEL = ("duration", "growth_from", "machines", "setup_cost")  # The reading options for any instance.
_FOR_JOB_FILES = ("setups", "hours", "closed", "holidays")


@dataclass(frozen=True)
class Configuration:
    """One way to search, under a name.

    Parameters
    ----------
    name
        What the tables and figures call it.
    heuristic
        As for `heuristics.solve`, or "default" for the one that suits each instance. If left out, `name`.
    neighborhood, start, params
        As for `heuristics.solve`.
    """

    name: str
    heuristic: str | Callable[..., Any] = ""
    neighborhood: Any = None
    start: Any = "greedy"
    params: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name or not isinstance(self.params, Mapping):
            raise InputError(f"the configuration {quoted(self.name)} needs a name, and a table as its params")
        if isinstance(self.start, str) and self.start not in STARTS and ":" not in self.start:
            check_start(self.start)
        flat: dict[str, Any] = {}
        for key, value in self.params.items():  # TOML nests dotted keys.
            is_nested = isinstance(value, Mapping)
            flat |= {f"{key}.{inner}": value[inner] for inner in value} if is_nested else {key: value}
        self.__dict__.update(heuristic=self.heuristic or self.name, params=flat)

    @property
    def method(self) -> str | Callable[..., Any] | None:
        """The heuristic as `solve` takes it."""
        return None if self.heuristic == "default" else self.heuristic


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """Every configuration runs `repeats` times on every instance.

    Parameters
    ----------
    families, jobs, instances
        There are `instances` random instances for each family and each number of jobs. A family is a name,
        or a function of the number of jobs and a seed. Without files, three families are the default.
    files
        Job files, each one more instance.
    heuristics
        `Configuration`s, or heuristics to run with their defaults.
    iterations, evaluations, time_limit, time_per_job
        Each run's limits. The last adds so many seconds a job. With none, a run has 2,000 iterations.
    repeats
        The runs of each configuration on each instance.
    seed
        It decides the random instances and the seeds of the runs, which all configurations share.
    exact_time_limit
        The exact solver's seconds for each instance that `optima` and `best_known` do not cover.
    objective
        A name or an `Objective`. By default, that of the instances.
    format
        "or-library" or "or-library:JOBS", if the files have that layout.
    optima, best_known
        Files of the instances' known values.
    reading
        Options of `read_jobs`. Families heed `duration`, `growth_from`, `setup_cost` and a number of
        `machines`.
    """

    families: Sequence[Any] = ()
    jobs: Sequence[int] = (20, 50)
    instances: int = 5
    files: Sequence[str | os.PathLike[str]] = ()
    heuristics: Sequence[Any] = ("hill-climbing", "annealing", "ils", "tabu")
    iterations: int | None = None
    time_limit: float | None = None
    repeats: int = 1
    seed: int = 0
    exact_time_limit: float = 60.0
    objective: Any = None
    evaluations: int | None = None
    time_per_job: float | None = None
    format: str | None = None
    optima: Sequence[str | os.PathLike[str]] = ()
    best_known: Sequence[str | os.PathLike[str]] = ()
    reading: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("families", "jobs", "heuristics", *_PATHS):
            value = getattr(self, name)
            self.__dict__[name] = tuple(value) if isinstance(value, list | tuple | range) else (value,)
        if not all(isinstance(file, str | os.PathLike) for name in _PATHS for file in getattr(self, name)):
            raise InputError("files, optima and best_known must be paths")
        if not re.fullmatch(r"or-library(:\d+)?", str(self.format or "or-library")):
            raise InputError(
                "the format is or-library or or-library:JOBS, not "
                f"{quoted(self.format)}; other files need none"
            )
        if unknown := set(self.reading) - set(_READING):
            raise InputError(f"reading has no option {quoted(unknown.pop())}; it takes {', '.join(_READING)}")
        limits = (self.iterations, self.evaluations, self.time_limit, self.time_per_job)
        self.__dict__.update(
            families=self.families or (() if self.files else ("integer", "u1", "u0.1")),
            heuristics=tuple(map(_configuration, self.heuristics)),
            iterations=2000 if limits.count(None) == len(limits) else self.iterations,
        )
        self._check_model()
        for family, size in product(self.families, self.jobs):
            require_count("a number of jobs", size, 1) if is_own(family) else check_family(str(family), size)
        for name, least in (("instances", 1), ("repeats", 1), ("seed", 0)):
            require_count(name, getattr(self, name), least)
        MaxIterations(self.iterations or 0), MaxEvaluations(self.evaluations or 0)  # They check their limits.
        TimeLimit(self.exact_time_limit), TimeLimit(self.time_limit or 0), TimeLimit(self.time_per_job or 0)
        names = [configuration.name for configuration in self.heuristics]
        for what, values in (("families", self.families), ("jobs", self.jobs), ("heuristics", names)):
            if len(set(values)) < len(values) or not (values or what == "families"):
                raise InputError(
                    f"{what} must list one or more values, each once, not {quoted(list(values))}"
                )

    @property
    def model(self) -> dict[str, Any]:
        """The arguments of `Instance` that `reading` sets in the instances that come from no job file."""
        if not (self.families or self.format):
            return {}
        model = {key: self.reading[key] for key in _MODEL if self.reading.get(key) is not None}
        count = str(model.get("machines"))
        return model | {"machines": int(count)} if count.isdecimal() else model

    def _check_model(self) -> None:
        unusable = [key for key in _FOR_JOB_FILES if self.reading.get(key)]
        if not isinstance(self.model.get("machines", 1), int):
            unusable.append("machines, unless it is a number,")
        if unusable and (self.families or self.format):
            raise InputError(
                f"the option {unusable[0]} is for job files only; random shops are families such as "
                "setups+hours:3 (see 'run_heuristic list')"
            )

    def seconds_for(self, jobs: int) -> float | None:
        """The time limit of a run."""
        if self.time_per_job is None:
            return self.time_limit
        return (self.time_limit or 0) + self.time_per_job * jobs

    @classmethod
    def from_toml(cls, path: str | os.PathLike[str], **overrides: Any) -> Self:
        """Read the settings from a file.

        Parameters
        ----------
        path
            A TOML file. Paths in it are relative to it.
        **overrides
            Settings that win over the file's.

        Returns
        -------
        Experiment
            The settings.
        """
        try:
            data = tomllib.loads(Path(path).read_text("utf-8-sig"))
            folder = Path(path).resolve().parent
            tables = data.pop("configurations", {})
            reading = {key: data.pop(key) for key in _READING if key in data} | data.pop("reading", {})
            _check_keys(data, cls, "the experiment", also="configurations")
            if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
                raise InputError("write each configuration as a table: [configurations.NAME]")
            chosen = [_configuration(entry) for entry in listed(data.get("heuristics", []))]
            for name, table in tables.items():
                _check_keys(table, Configuration, f"the configuration {quoted(name)}")
                chosen.append(Configuration(**{"name": name, **table}))
            data |= {name: [folder / str(file) for file in listed(data.get(name, []))] for name in _PATHS}
            data |= {name: _resolved(data[name], folder) for name in data.keys() & {"families", "objective"}}
            overrides["reading"] = _located(reading, folder) | overrides.get("reading", {})
            if chosen:
                data["heuristics"] = [anchored(configuration, folder) for configuration in chosen]
            return cls(**data | overrides)
        except (OSError, UnicodeError, tomllib.TOMLDecodeError, InputError) as error:
            raise InputError(f"{printable(str(path))}: {getattr(error, 'strerror', error)}") from None


def anchored(configuration: Configuration, folder: Path) -> Configuration:
    """The configuration with its `file.py:Name` plug-ins found from `folder`, wherever it will run."""
    parts = ("heuristic", "neighborhood", "start")
    return replace(configuration, **{part: _resolved(getattr(configuration, part), folder) for part in parts})


def _resolved(choice: Any, folder: Path) -> Any:
    if isinstance(choice, list | tuple):
        return [_resolved(part, folder) for part in choice]
    if not isinstance(choice, str):
        return choice
    return ",".join(plugins.anchored(part.strip(), folder) for part in choice.split(","))


def _located(reading: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The reading options, with the files that they name found from `folder`."""
    found = {key: _resolved(value, folder) if key == "duration" else value for key, value in reading.items()}
    for key in ("machines", "setups"):
        if isinstance(name := found.get(key), str) and os.path.isfile(folder / name):
            found[key] = str(folder / name)
    return found


def is_own(family: Any) -> bool:
    """Whether a family is a generator of the user's."""
    return callable(family) or (":" in str(family) and not is_built_in(str(family)))


def _configuration(entry: Any) -> Configuration:
    if isinstance(entry, Configuration):
        return entry
    return Configuration(getattr(entry, "__name__", entry), entry)


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _check_keys(table: Mapping[str, Any], kind: type, what: str, also: str = "") -> None:
    known = [setting.name for setting in fields(kind)] + [also] * bool(also)
    for key in table:
        if key not in known:
            raise InputError(f"{what} has no setting {quoted(key)}; it takes {', '.join(known)}")
