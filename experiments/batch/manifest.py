"""Beginning an experiment in a folder, or adding to one. What is done there must keep its meaning."""

import json
import os
import platform
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from experiments.batch.cases import Case, run_key
from experiments.batch.folder import FORMAT_VERSION, Folder
from experiments.batch.plugin_code import FORMULAS, Code, title_of
from experiments.batch.scores import slots_of
from experiments.batch.settings import Experiment
from experiments.families import is_built_in
from experiments.records import from_names
from vshape.arithmetic.rational import decimal_string
from vshape.durations import DURATIONS
from vshape.errors import InputError, InputWarning, printable, quoted

_GROWING = ("families", "jobs", "instances", "repeats", "heuristics")
_SEEN_IN_THE_INSTANCES = ("files", "format", "optima", "best_known", "reading")


def enrol(folder: Folder, experiment: Experiment, cases: list[Case], plugins: dict[str, Code]) -> list[Case]:
    """Enter the experiment in the folder, and return its cases under the names that they have there."""
    settings = _settings(experiment, cases)
    fresh = {"begun_as": FORMAT_VERSION, "settings": settings, "packages": _versions(), "instances": []}
    stored: dict[str, Any] = fresh if folder.is_new else folder.manifest()
    old = stored["settings"]
    listing: dict[str, Any] = {entry["key"]: entry for entry in stored["instances"]}
    cases = list(_under_stored_names(folder, cases, listing))
    differences = list(_conflicts(old, settings)) or [
        f"the jobs of {quoted(case.name)} differ (if a column was not read then, give --ignore-column)"
        for case in cases
        if case.key in listing and not is_built_in(case.family) and not _holds(folder, case.key, case)
    ]
    if differences:
        raise InputError(f"{folder} holds another experiment: {'; '.join(differences)}")
    digests = _current_digests(folder, stored, plugins)
    for case in cases:
        labels = case._asdict().items()
        listing[case.key] = {key: value for key, value in labels if key != "instance" and value}
    changes = {
        "settings": old | {key: _union(old[key], settings[key]) for key in _GROWING},
        "instances": list(listing.values()),
        "processors": _union(stored.get("processors", []), [_processor()]),
        "code": digests,
    }
    folder.store(".", "manifest", stored | changes, indent=2)
    for case in cases:
        if not folder.instance(case.key):
            folder.store_instance(case)
    return cases


def note_used_code(folder: Folder, plugins: dict[str, Code]) -> None:
    """An object that keeps a log of its runs has changed by now, but is still the same code."""
    manifest = folder.manifest()
    for title, code in plugins.items():
        manifest["code"][title] = _union(manifest["code"][title], [code.digest()])
    folder.store(".", "manifest", manifest, indent=2)


def _current_digests(
    folder: Folder, stored: dict[str, Any], plugins: dict[str, Code]
) -> dict[str, list[str]]:
    """The digests that stand for each plug-in. What other code has made is set aside."""
    digests, keys = dict(stored.get("code", {})), [entry["key"] for entry in stored["instances"]]
    for title, code in plugins.items():
        if (digest := code.digest()) in digests.get(title, ()):
            continue
        slots = [slot for slot in slots_of(stored) if title in (*FORMULAS, title_of(slot[0]))]
        records = [("runs", run_key(key, *slot)) for key in keys for slot in slots]
        records += [("optima", key) for key in keys if title in FORMULAS]
        if title in digests and (count := folder.set_aside(records)):
            text = (
                f"The code of {title} has changed, so {count} results move to outdated/ and are made again."
            )
            warnings.warn(text, InputWarning, 2)
        elif title not in digests and any(folder.record(*each) for each in records):
            text = f"{folder} does not say what code {title} had. If that has changed, use a new folder."
            warnings.warn(text, InputWarning, 2)
        digests[title] = [digest]
    return digests


def _under_stored_names(folder: Folder, cases: list[Case], listing: dict[str, Any]) -> Iterator[Case]:
    """A file is named with its folder only beside a namesake, so its name depends on the command."""
    by_source = {entry.get("source", entry["name"]): entry for entry in listing.values()}
    named = {case.source: by_source.pop(case.source) for case in cases if case.source in by_source}
    for case in cases:
        alike = (
            by_source.pop(source)
            for source, entry in list(by_source.items())
            if Path(source).name == Path(case.name).name and _holds(folder, entry["key"], case)
        )
        entry = case.source and (named.get(case.source) or next(alike, None))
        yield case._replace(key=entry["key"], name=entry["name"]) if entry else case


def _holds(folder: Folder, key: str, case: Case) -> bool:
    """Whether these are the jobs stored under the key. If those are damaged, their plans' values tell."""
    if stored := folder.instance(key, law := case.instance.duration) or folder.instance(key):
        return stored == case.instance and folder.law_name(key) in (*DURATIONS.built_in, law.name)
    records = [folder.record("runs", run_key(key, *slot)) for slot in slots_of(folder.manifest())]
    try:
        return all(
            decimal_string(from_names(case.instance, record).objective) == record["objective"]
            for record in (folder.record("optima", key), *records)
            if "order" in record
        )
    except (InputError, KeyError):
        return False


def _settings(experiment: Experiment, cases: list[Case]) -> dict[str, Any]:
    """What decides the results, as JSON values that do not depend on where files lie."""
    names = [each.name for each in fields(experiment) if each.name not in _SEEN_IN_THE_INSTANCES]
    model = " ".join(f"{key}={_as_data(value)}" for key, value in experiment.model.items())
    return {name: _as_data(getattr(experiment, name)) for name in names} | {
        "objective": cases[0].instance.objective.name,
        "model": model or None,
        "heuristics": {
            chosen.name: {key: _as_data(value) for key, value in vars(chosen).items() if key != "name"}
            for chosen in experiment.heuristics
        },
    }


def _as_data(value: Any) -> Any:
    if isinstance(value, str):
        return re.sub(r"[^,]*[/\\]([^,/\\]+\.py:)", r"\1", value)
    if isinstance(value, dict):
        return {key: _as_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_as_data, value))
    if value is None or isinstance(value, int | float):
        return value
    return getattr(value, "__qualname__", None) or re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))


def _conflicts(stored: dict[str, Any], wanted: dict[str, Any]) -> Iterator[str]:
    pairs = [(key, stored[key], wanted[key]) for key in wanted if key not in _GROWING]
    for name, own in wanted["heuristics"].items():
        before = stored["heuristics"].get(name, own)
        pairs += [(f"heuristics.{name}.{key}", before[key], own[key]) for key in own]
    for name, there, here in pairs:
        if there != here:
            yield printable(f"{name} is {json.dumps(there)} there but {json.dumps(here)} here")


def _union(stored: Any, wanted: Any) -> Any:
    if isinstance(stored, list):
        return stored + [item for item in wanted if item not in stored]
    return stored | wanted if isinstance(stored, dict) else max(stored, wanted)


def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in ("vshape", "numpy", "numba", "gmpy2", "scipy"):
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def _processor() -> str:
    """The machine that runs the experiment. A Dask cluster's may differ."""
    name = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        name = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return f"{name}, {os.cpu_count()} logical cores, {platform.system()}"
