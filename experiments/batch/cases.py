"""The instances and runs that an experiment consists of, and how its manifest records it."""

import hashlib
import json
import re
import warnings
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from experiments.batch.known_values import known_values
from experiments.batch.settings import Configuration, Experiment, is_own
from experiments.families import generate, is_built_in
from heuristics.blocks.starts import check_start
from heuristics.driver.assembly import assemble
from vshape.errors import InputError, InputWarning, quoted
from vshape.files.output.storing import instance_data
from vshape.files.reading import as_instance, read_jobs
from vshape.files.sources.or_library import read_or_library
from vshape.instance import Instance
from vshape.objectives import Objective, find_objective
from vshape.plugins import Catalogue
from vshape.problems import problem_of


class Case(NamedTuple):
    """An instance with its labels. `key` names its files."""

    key: str
    family: str
    name: str
    instance: Instance
    known: str | None = None  # A value that the user has brought.
    is_known_optimal: bool = False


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


def needs_version_3(instance: Instance) -> bool:
    """Whether it has more than a job file of the earlier versions holds."""
    is_plain = instance.is_affine and instance.growth_from == "zero"
    return not is_plain or instance.has_machines or bool(instance.columns)


def cases_of(experiment: Experiment) -> list[Case]:
    objective = None if experiment.objective is None else find_objective(experiment.objective)
    cases: dict[str, Case] = {}
    for case in (*_generated(experiment), *_read(experiment, objective)):
        if case.name in cases:
            raise InputError(f"two instances are both called {quoted(case.name)}")
        try:
            cases[case.name] = case._replace(instance=case.instance.with_objective(objective))
        except InputError as error:
            raise InputError(f"on {quoted(case.name)}, {error}") from None
    if len({case.instance.objective.name for case in cases.values()}) > 1:
        raise InputError("the instances have different objectives; choose one with --objective")
    for paths, is_optimal in ((experiment.best_known, False), (experiment.optima, True)):
        for name, value in known_values(paths, list(cases)).items():
            cases[name] = cases[name]._replace(known=value, is_known_optimal=is_optimal)
    return list(cases.values())


def _generated(experiment: Experiment) -> Iterator[Case]:
    for family in experiment.families:
        own = (
            (family if callable(family) else Catalogue("family", "", {}).find(family))
            if is_own(family)
            else None
        )
        label = getattr(own, "__name__", "own") if own else family
        for jobs in experiment.jobs:
            for index in range(1, experiment.instances + 1):
                name, seed = f"{label}-{jobs}-{index}", _seed(experiment.seed, label, jobs, index)
                instance = as_instance(own(jobs, seed)) if own else generate(family, jobs, seed)
                key = _file_name(name) if own or re.search("[:+]", name) else name
                yield Case(key, label, name, _remodelled(instance, name, experiment))


def _read(experiment: Experiment, objective: Objective | None) -> Iterator[Case]:
    paths = [Path(file) for file in experiment.files]
    for path in paths:
        name = (
            path.name
            if [other.name for other in paths].count(path.name) == 1
            else f"{path.parent.name}/{path.name}"
        )
        if experiment.format is None:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", InputWarning)
                jobs = read_jobs(path, objective=objective, **experiment.reading)
            for warning in jobs.warnings:
                warnings.warn(f"{name}: {warning}", InputWarning, 2)
            yield Case(_file_name(name), "file", name, jobs.instance)
            continue
        instances = read_or_library(path, int(experiment.format.partition(":")[2] or 0) or None)
        for index, instance in enumerate(instances, 1):
            own_name = f"{name.removesuffix(path.suffix)}-{index}" if len(instances) > 1 else name
            yield Case(
                _file_name(own_name), "or-library", own_name, _remodelled(instance, own_name, experiment)
            )


def _remodelled(instance: Instance, name: str, experiment: Experiment) -> Instance:
    if instance.has_machines and "machines" in experiment.model:
        raise InputError(
            f"{quoted(name)} has machines of its own, so leave out the option machines; "
            "a family takes their number after a colon, as in speeds:5"
        )
    try:
        return instance.replace(**experiment.model) if experiment.model else instance
    except InputError as error:
        raise InputError(f"on {quoted(name)}, {error}") from None


def runs_of(experiment: Experiment, cases: list[Case]) -> Iterator[Run]:
    for case in cases:
        for configuration in experiment.heuristics:
            for repeat in range(1, experiment.repeats + 1):
                yield Run(
                    case, configuration, repeat, _seed(experiment.seed, case.name, configuration.name, repeat)
                )


def check_configurations(experiment: Experiment, cases: list[Case]) -> None:
    """Refuse now what would make every run of a configuration fail."""
    for case in {(problem_of(case.instance), case.instance.is_unit): case for case in cases}.values():
        for chosen in experiment.heuristics:
            try:
                assemble(chosen.heuristic, chosen.neighborhood, chosen.params, case.instance)
                check_start(chosen.start, case.instance)
            except InputError as error:
                raise InputError(
                    f"configuration {quoted(chosen.name)} on {quoted(case.name)}: {error}"
                ) from None


def recorded_settings(experiment: Experiment, cases: list[Case]) -> dict[str, Any]:
    """Everything that decides the results, as JSON values that do not depend on where files lie."""
    names = [
        setting.name
        for setting in fields(experiment)
        if setting.name not in ("format", "optima", "best_known", "reading")
    ]
    settings = {name: _recorded(getattr(experiment, name)) for name in names}
    settings["objective"] = cases[0].instance.objective.name
    settings["model"] = (
        " ".join(f"{key}={_recorded(value)}" for key, value in experiment.model.items()) or None
    )
    # A built-in family always gives the same jobs. A file or a user's generator may have changed.
    settings["files"] = {
        case.name: _fingerprint(case.instance) for case in cases if not is_built_in(case.family)
    }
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
    if needs_version_3(instance):
        return _digest(json.dumps(instance_data(instance), sort_keys=True))[:16]
    numbers = [*instance.rates, *instance.base_times, *instance.weights, instance.start_time]
    numbers += instance.release_times if instance.has_release_times else ()
    numbers += instance.due_dates if instance.objective.needs_due_dates else ()
    return _digest(instance.names, *map(str, numbers))[:16]


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _seed(*identity: object) -> int:
    return int(_digest(*identity)[:8], 16)


def _file_name(name: str) -> str:
    """Safe on every file system, and different for different names."""
    safe = re.sub(r"[^a-z0-9-]+", "-", name.lower())[:40]
    return safe if safe == name else f"{safe}.{_digest(name)[:8]}"
