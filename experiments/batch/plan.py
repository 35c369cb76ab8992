"""The instances and runs that an experiment consists of, and how its manifest records it."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from experiments.batch.settings import Configuration, Experiment
from experiments.families import generate
from heuristics.assembly import assemble
from vshape.errors import InputError, quoted
from vshape.files.reading import read_jobs
from vshape.instance import Instance


class Case(NamedTuple):
    """An instance with its labels. `key` names its files."""

    key: str
    family: str
    name: str
    instance: Instance


class Run(NamedTuple):
    case: Case
    configuration: Configuration
    repeat: int
    seed: int

    @property
    def key(self) -> str:
        return run_key(self.case.key, self.configuration.name, self.repeat)


def run_key(case_key: str, name: str, repeat: int) -> str:
    return f"{case_key}_{_file_name(name)}_{repeat}"


def cases_of(experiment: Experiment) -> list[Case]:
    cases = []
    for family in experiment.families:
        for jobs in experiment.jobs:
            for index in range(1, experiment.instances + 1):
                name, seed = f"{family}-{jobs}-{index}", _seed(experiment.seed, family, jobs, index)
                cases.append(Case(name, family, name, generate(family, jobs, seed)))
    paths = [Path(file) for file in experiment.files]
    for path in paths:
        name = (
            path.name
            if [other.name for other in paths].count(path.name) == 1
            else f"{path.parent.name}/{path.name}"
        )
        if any(case.name == name for case in cases):
            raise InputError(f"two job files are both called {quoted(name)}")
        cases.append(Case(_file_name(name), "file", name, read_jobs(path).instance))
    return cases


def runs_of(experiment: Experiment, cases: list[Case]) -> Iterator[Run]:
    for case in cases:
        for configuration in experiment.heuristics:
            for repeat in range(1, experiment.repeats + 1):
                yield Run(
                    case, configuration, repeat, _seed(experiment.seed, case.name, configuration.name, repeat)
                )


def check_configurations(experiment: Experiment, cases: list[Case]) -> None:
    """Refuse now what would make every run of a configuration fail."""
    for case in {case.instance.is_unit: case for case in cases}.values():
        for chosen in experiment.heuristics:
            try:
                method = assemble(chosen.heuristic, chosen.neighborhood, chosen.params, case.instance.is_unit)
                if method.neighborhood.needs_v_shape or chosen.start in ("outside-in", "inside-out"):
                    case.instance.require_unit(f"on {quoted(case.name)}, a V-shaped neighbourhood or start")
            except InputError as error:
                raise InputError(f"configuration {quoted(chosen.name)}: {error}") from None


def recorded_settings(experiment: Experiment, cases: list[Case]) -> dict[str, Any]:
    """Everything that decides the results, as JSON values that do not depend on where files lie."""
    settings = {setting.name: _recorded(getattr(experiment, setting.name)) for setting in fields(experiment)}
    settings["files"] = {case.name: _fingerprint(case.instance) for case in cases if case.family == "file"}
    settings["heuristics"] = {
        chosen.name: {key: _recorded(value) for key, value in vars(chosen).items() if key != "name"}
        for chosen in experiment.heuristics
    }
    return settings


def _recorded(value: Any) -> Any:
    if isinstance(value, str):
        return re.sub(r"[^,]*[/\\]([^,/\\]+\.py:)", r"\1", value)
    if isinstance(value, dict):
        return {key: _recorded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_recorded, value))
    if value is None or isinstance(value, int | float):
        return value
    return getattr(value, "__qualname__", None) or re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))


def _fingerprint(instance: Instance) -> str:
    return _digest(
        instance.names,
        *map(str, (*instance.rates, *instance.base_times, *instance.weights, instance.start_time)),
    )[:16]


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _seed(*identity: object) -> int:
    return int(_digest(*identity)[:8], 16)


def _file_name(name: str) -> str:
    """Safe on every file system, and different for different names."""
    safe = re.sub(r"[^a-z0-9-]+", "-", name.lower())[:40]
    return safe if safe == name else f"{safe}.{_digest(name)[:8]}"
