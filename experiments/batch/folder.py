"""An experiment's folder. Every record is a file of its own, written atomically."""

import json
import os
import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from experiments.batch.cases import Case, needs_version_3
from vshape.durations import DURATIONS
from vshape.errors import InputError, printable, quoted
from vshape.files.output.atomic import replacing
from vshape.files.output.storing import instance_data, instance_from
from vshape.files.output.writing import write_schedule
from vshape.files.reading import read_jobs
from vshape.instance import Instance
from vshape.model.origin import Origin
from vshape.objectives import OBJECTIVES
from vshape.schedule import Schedule

FORMAT_VERSIONS = (1, 2, 3)  # Each is for whatever a reader of the one before would score wrongly.
_PACKAGES = ("vshape", "numpy", "numba", "gmpy2", "scipy")
_LATER_SETTINGS = {"objective": "total", "evaluations": None, "time_per_job": None, "model": None}
_GROWING = ("families", "jobs", "instances", "repeats", "files", "heuristics")


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._shown = printable(str(path))

    @contextmanager
    def claimed(self, settings: dict[str, Any], cases: list[Case]) -> Iterator[None]:
        """Start the experiment here or take it up again, and keep other processes out meanwhile."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            is_new = not (self.path / "manifest.json").exists()
            if is_new and any(not entry.name.startswith(".") for entry in self.path.iterdir()):
                raise InputError(f"{self._shown} is not empty and holds no experiment; choose another folder")
            lock = FileLock(self.path / ".lock").acquire(timeout=0)
        except Timeout:
            raise InputError(f"another experiment is running in {self._shown}") from None
        except OSError as error:
            raise InputError(f"cannot use the folder {self._shown}: {error.strerror}") from None
        with lock:
            self._begin(settings, cases)
            (self.path / ".running").touch()
            try:
                yield
            finally:
                (self.path / ".running").unlink(missing_ok=True)

    @property
    def was_left_running(self) -> bool:
        """Whether the last process to work here died."""
        return (self.path / ".running").exists()

    def _begin(self, settings: dict[str, Any], cases: list[Case]) -> None:
        is_new = not (self.path / "manifest.json").exists()
        stored: dict[str, Any] = (
            {"format_version": 1, "settings": settings, "packages": _versions(), "instances": []}
            if is_new
            else self.manifest()
        )
        old = _LATER_SETTINGS | stored["settings"]
        if differences := list(_conflicts(old, settings)):
            raise InputError(f"{self._shown} holds another experiment: {'; '.join(differences)}")
        listing = {entry["key"]: entry for entry in stored["instances"]}
        for case in cases:
            known = {"known": case.known, "is_known_optimal": case.is_known_optimal} if case.known else {}
            listing[case.key] = {"key": case.key, "family": case.family, "name": case.name, **known}
        manifest = stored | {
            "format_version": max(stored["format_version"], _version_for(settings, cases)),
            "settings": old | {key: _union(old[key], settings[key]) for key in _GROWING},
            "instances": list(listing.values()),
            "processors": _union(stored.get("processors", []), [processor()]),
        }
        self.write_text("manifest.json", json.dumps(manifest, indent=2))
        for part in ("instances", "optima", "runs"):
            (self.path / part).mkdir(exist_ok=True)
        for case in cases:
            if not (self.path / "instances" / f"{case.key}.json").exists():
                self._store_instance(case.key, case.instance)

    def _store_instance(self, key: str, instance: Instance) -> None:
        if needs_version_3(instance):
            self.store("instances", key, {"format_version": 3, "instance": instance_data(instance)})
        else:
            plain = instance.with_objective("total").with_origin(Origin())
            write_schedule(Schedule(plain), self.path / "instances" / f"{key}.json")

    def _instance_in(self, file: Path) -> Instance:
        if (data := (self._load(file) or {}).get("instance")) is None:
            return read_jobs(file).instance
        # A user's law may be gone. Its values are in the records, so nothing is timed with this stand-in.
        return instance_from(data, duration=None if data["duration"] in DURATIONS.built_in else "linear")

    def manifest(self) -> dict[str, Any]:
        manifest = self._load(self.path / "manifest.json")
        if manifest is None or "format_version" not in manifest:
            raise InputError(f"{self._shown} holds no experiment: manifest.json is missing or damaged")
        if manifest["format_version"] not in FORMAT_VERSIONS:
            raise InputError(
                f"{self._shown} has format version {quoted(manifest['format_version'])}, which is unknown"
            )
        return manifest

    def cases(self) -> list[Case]:
        """With a built-in objective if the experiment has one. The values of a user's are in the records."""
        manifest = self.manifest()
        objective = manifest["settings"].get("objective", "total")
        objective = objective if objective.partition(":")[0] in OBJECTIVES.built_in else None
        return [
            Case(**entry, instance=self._instance_in(file).with_objective(objective))
            for entry in manifest["instances"]
            if (file := self.path / "instances" / f"{entry['key']}.json").exists()
        ]

    def record(self, part: str, key: str) -> dict[str, Any] | None:
        """A stored optimum or run. A damaged one counts as missing, and is computed again."""
        return self._load(self.path / part / f"{key}.json")

    def store(self, part: str, key: str, record: dict[str, Any]) -> None:
        version = 3 if "plan" in record else 1
        self.write_text(f"{part}/{key}.json", json.dumps({"format_version": version, **record}))

    def write_text(self, name: str, text: str) -> None:
        with replacing(self.path / name) as scratch:
            scratch.write_text(text.rstrip("\n") + "\n", "utf-8", "backslashreplace")

    @staticmethod
    def _load(file: Path) -> dict[str, Any] | None:
        try:
            data = json.loads(file.read_bytes())
        except (OSError, ValueError):
            return None
        return data if isinstance(data, dict) else None


def _version_for(settings: dict[str, Any], cases: list[Case]) -> int:
    if any(needs_version_3(case.instance) for case in cases):
        return 3
    is_plain = all(settings[key] == value for key, value in _LATER_SETTINGS.items()) and not any(
        case.known or case.instance.has_due_dates or any(case.instance.release_times) for case in cases
    )
    return 1 if is_plain else 2


def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "not installed"
    return found


def processor() -> str:
    """Of the machine that runs the experiment. A Dask cluster's may differ."""
    name = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        name = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return f"{name}, {os.cpu_count()} logical cores, {platform.system()}"


def _union(stored: Any, wanted: Any) -> Any:
    if isinstance(stored, list):
        return stored + [item for item in wanted if item not in stored]
    return stored | wanted if isinstance(stored, dict) else max(stored, wanted)


def _conflicts(stored: dict[str, Any], wanted: dict[str, Any]) -> Iterator[str]:
    """An experiment may grow, but what it has done must keep its meaning."""
    for key, value in wanted.items():
        if key not in _GROWING:
            yield from _differences(stored[key], value, key)
        for name in sorted(value.keys() & stored[key].keys()) if isinstance(value, dict) else ():
            if key == "files" and stored[key][name] != value[name]:
                yield (
                    f"the jobs of {quoted(name)} differ (if a column was not read then, give --ignore-column)"
                )
            else:
                yield from _differences(stored[key][name], value[name], f"{key}.{name}")


def _differences(stored: Any, wanted: Any, name: str) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(wanted, dict):
        if stored.keys() == wanted.keys():
            for key in stored:
                yield from _differences(stored[key], wanted[key], f"{name}.{key}".lstrip("."))
            return
        stored, wanted = list(stored), list(wanted)
    if stored != wanted:
        yield printable(f"{name} is {json.dumps(stored)} there but {json.dumps(wanted)} here")
