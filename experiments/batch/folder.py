"""An experiment's folder. Every record is a file of its own, written atomically."""

import json
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from experiments.batch.cases import Case
from vshape.durations import DURATIONS, Duration
from vshape.errors import InputError, InputWarning, printable, quoted
from vshape.files.output.atomic import replacing
from vshape.files.output.storing import instance_data, instance_from
from vshape.files.reading import read_jobs
from vshape.instance import Instance
from vshape.objectives import OBJECTIVES

FORMAT_VERSION = 4
_LATER_SETTINGS = {"objective": "total", "evaluations": None, "time_per_job": None, "model": None}


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)

    def __str__(self) -> str:
        return printable(str(self.path))

    @property
    def is_new(self) -> bool:
        return not os.path.exists(self.path / "manifest.json")

    @property
    def was_left_running(self) -> bool:
        """Whether the last process to work here died."""
        return os.path.exists(self.path / ".running")

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Make the folder if need be, and keep other processes out of it."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            if self.is_new and any(not entry.name.startswith(".") for entry in self.path.iterdir()):
                raise InputError(f"{self} is not empty and holds no experiment; choose another folder")
            lock = FileLock(self.path / ".lock").acquire(timeout=0)
        except Timeout:
            raise InputError(f"another experiment is running in {self}") from None
        except OSError as error:
            raise InputError(f"cannot use the folder {self}: {error.strerror}") from None
        with lock:
            (self.path / ".running").touch()
            try:
                yield
            finally:
                (self.path / ".running").unlink(missing_ok=True)

    def manifest(self) -> dict[str, Any]:
        manifest = self.record(".", "manifest")
        if "format_version" not in manifest:
            raise InputError(f"{self} holds no experiment: manifest.json is missing or damaged")
        if (version := manifest["format_version"]) not in range(1, FORMAT_VERSION + 1):
            raise InputError(f"{self} has format version {quoted(version)}, which is unknown")
        return manifest | {"settings": _LATER_SETTINGS | manifest["settings"]}

    def cases(self) -> list[Case]:
        """The undamaged ones, with the objective if that is built in. The records hold a user's values."""
        manifest = self.manifest()
        objective = manifest["settings"]["objective"]
        objective = objective if objective.partition(":")[0] in OBJECTIVES.built_in else "total"
        return [
            Case(**entry, instance=instance.with_objective(objective))
            for entry in manifest["instances"]
            if (instance := self.instance(entry["key"]))
        ]

    def instance(self, key: str, law: Duration | str = "linear") -> Instance | None:
        """A stored instance, or None if it is damaged. `law` stands in for a user's, which may be gone."""
        record = self.record("instances", key)
        with suppress(InputError, AttributeError):
            if "jobs" in record:  # As versions 1 to 3 stored one plain machine.
                return read_jobs(self.path / "instances" / f"{key}.json", objective="total").instance
            is_built_in = self.law_name(key) in DURATIONS.built_in
            return instance_from(record.get("instance", {}), duration=None if is_built_in else law)
        return None

    def law_name(self, key: str) -> str:
        return self.record("instances", key).get("instance", {}).get("duration", "linear").rpartition(":")[2]

    def store_instance(self, case: Case) -> None:
        self.store("instances", case.key, {"instance": instance_data(case.instance)})

    def record(self, part: str, key: str) -> dict[str, Any]:
        """A stored record. It is empty if it is missing or damaged."""
        with suppress(OSError, ValueError):
            if isinstance(record := json.loads((self.path / part / f"{key}.json").read_bytes()), dict):
                return record
        return {}

    def store(self, part: str, key: str, record: dict[str, Any], indent: int | None = None) -> None:
        (self.path / part).mkdir(exist_ok=True)
        text = json.dumps(record | {"format_version": FORMAT_VERSION}, indent=indent)
        write_text(text, self.path / part / f"{key}.json")

    def set_aside(self, records: Iterable[tuple[str, str]]) -> int:
        """Move the finished ones of these records to a new folder in outdated/, and count them."""
        finished = [Path(part, f"{key}.json") for part, key in records if "order" in self.record(part, key)]
        taken = [int(each.name) for each in self.path.glob("outdated/*") if each.name.isdecimal()]
        for name in finished:
            target = self.path / "outdated" / str(max(taken, default=0) + 1) / name
            target.parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).replace(target)
        return len(finished)

    def publish(self, name: str, write: Callable[[Path], None]) -> None:
        """Write a file for people. On Windows it cannot be replaced while they have it open."""
        path = self.path / name
        spare = path.with_stem(f"{path.stem}-new")
        try:
            write(path)
        except InputError as error:
            write(spare)
            warnings.warn(f"{error}. Its new contents are in {spare.name}.", InputWarning, 2)
        else:
            with suppress(OSError):
                spare.unlink()


def write_text(text: str, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text.rstrip("\n") + "\n", "utf-8", "backslashreplace")
