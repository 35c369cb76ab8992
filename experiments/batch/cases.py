"""The instances and runs that an experiment consists of."""

import hashlib
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from experiments.batch.known_values import known_values
from experiments.batch.settings import Configuration, Experiment, is_own
from experiments.families import generate
from heuristics.blocks.starts import check_start
from heuristics.driver.assembly import assemble
from vshape import InputError, InputWarning, Instance, as_instance, read_jobs, read_or_library
from vshape.errors import quoted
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
    source: str | None = None  # For a file: its name with that of its folder.


class Run(NamedTuple):
    case: Case
    configuration: Configuration
    repeat: int
    seed: int

    @property
    def key(self) -> str:
        return run_key(self.case.key, self.configuration.name, self.repeat)


def run_key(case_key: str, name: str, repeat: int) -> str:
    return f"{case_key}_{file_name(name)}_{repeat}"


def cases_of(experiment: Experiment) -> list[Case]:
    objective = None if experiment.objective is None else find_objective(experiment.objective)
    cases: dict[str, Case] = {}
    for case in (*_generated(experiment), *_read(experiment, objective)):
        if case.name in cases:
            raise InputError(f"two instances are both called {quoted(case.name)}")
        model = {} if case.family == "file" else experiment.model
        with _naming(f"on {quoted(case.name)},"):
            instance = _remodelled(case.instance, model).with_objective(objective)
        cases[case.name] = case._replace(instance=instance)
    if len({case.instance.objective.name for case in cases.values()}) > 1:
        raise InputError("the instances have different objectives; choose one with --objective")
    for paths, is_optimal in ((experiment.best_known, False), (experiment.optima, True)):
        for name, value in known_values(paths, list(cases)).items():
            cases[name] = cases[name]._replace(known=value, is_known_optimal=is_optimal)
    return list(cases.values())


def _generated(experiment: Experiment) -> Iterator[Case]:
    for family in experiment.families:
        own = is_own(family) and (family if callable(family) else Catalogue("family", "", {}).find(family))
        label = getattr(own, "__name__", "own") if own else family
        for jobs, index in product(experiment.jobs, range(1, experiment.instances + 1)):
            name, seed = f"{label}-{jobs}-{index}", _seed(experiment.seed, label, jobs, index)
            instance = as_instance(own(jobs, seed)) if own else generate(family, jobs, seed)
            yield Case(file_name(name) if own or re.search("[:+]", name) else name, label, name, instance)


def _read(experiment: Experiment, objective: Objective | None) -> Iterator[Case]:
    paths = [Path(file) for file in experiment.files]
    for path in paths:
        folder, has_namesake = path.resolve().parent.name, sum(other.name == path.name for other in paths) > 1
        for name, instance in _instances_in(path, experiment, objective).items():
            source = f"{folder}/{name}"
            name = source if has_namesake else name
            family = "or-library" if experiment.format else "file"
            yield Case(file_name(name), family, name, instance, source=source)


def _instances_in(path: Path, experiment: Experiment, objective: Objective | None) -> dict[str, Instance]:
    if experiment.format:
        found = read_or_library(path, int(experiment.format.partition(":")[2] or 0) or None)
        return {f"{path.stem}-{k}" if found[1:] else path.name: each for k, each in enumerate(found, 1)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        jobs = read_jobs(path, objective=objective, **experiment.reading)
    for warning in jobs.warnings:
        warnings.warn(f"{path}: {warning}", InputWarning, 2)
    return {path.name: jobs.instance}


def _remodelled(instance: Instance, model: dict[str, Any]) -> Instance:
    if instance.has_machines and "machines" in model:
        raise InputError(
            "the family has machines of its own; give their number after a colon, as in speeds:5"
        )
    return instance.replace(**model) if model else instance


def runs_of(experiment: Experiment, cases: list[Case]) -> Iterator[Run]:
    """All configurations have the same seeds on an instance, and so the same random starts."""
    for case, chosen, repeat in product(cases, experiment.heuristics, range(1, experiment.repeats + 1)):
        yield Run(case, chosen, repeat, _seed(experiment.seed, case.name, "run", repeat))


def check_configurations(experiment: Experiment, cases: list[Case]) -> None:
    """Refuse now what would make every run of a configuration fail."""
    kinds = {(problem_of(case.instance), case.instance.is_unit): case for case in cases}
    for case, chosen in product(kinds.values(), experiment.heuristics):
        with _naming(f"configuration {quoted(chosen.name)} on {quoted(case.name)}:"):
            assemble(chosen.method, chosen.neighborhood, chosen.params, case.instance)
            check_start(chosen.start, case.instance)


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place} {error}") from None


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _seed(*identity: object) -> int:
    return int(_digest(*identity)[:8], 16)


def file_name(name: str) -> str:
    """Safe on every file system, and different for different names."""
    safe = re.sub(r"[^a-z0-9-]+", "-", name.lower())[:40]
    return safe if safe == name else f"{safe}.{_digest(name)[:8]}"
