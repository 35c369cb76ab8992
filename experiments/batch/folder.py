"""An experiment's folder. Every record is a file of its own, written atomically."""

import json
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from experiments.batch.plan import Case
from vshape.errors import InputError, printable, quoted
from vshape.files.atomic import replacing
from vshape.files.reading import read_jobs
from vshape.files.writing import write_schedule
from vshape.schedule import Schedule

FORMAT_VERSION = 1
_PACKAGES = ("vshape", "numpy", "numba", "gmpy2", "scipy", "joblib")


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
            yield

    def _begin(self, settings: dict[str, Any], cases: list[Case]) -> None:
        if not (self.path / "manifest.json").exists():
            listing = [{"key": case.key, "family": case.family, "name": case.name} for case in cases]
            manifest = {
                "format_version": FORMAT_VERSION,
                "settings": settings,
                "packages": _versions(),
                "instances": listing,
            }
            self.write_text("manifest.json", json.dumps(manifest, indent=2))
        elif differences := list(_differences(self.manifest()["settings"], settings, "")):
            raise InputError(f"{self._shown} holds another experiment: {'; '.join(differences)}")
        for part in ("instances", "optima", "runs"):
            (self.path / part).mkdir(exist_ok=True)
        for case in cases:
            if not (file := self.path / "instances" / f"{case.key}.json").exists():
                write_schedule(Schedule(case.instance), file)

    def manifest(self) -> dict[str, Any]:
        manifest = self._load(self.path / "manifest.json")
        if manifest is None or "format_version" not in manifest:
            raise InputError(f"{self._shown} holds no experiment: manifest.json is missing or damaged")
        if manifest["format_version"] != FORMAT_VERSION:
            raise InputError(
                f"{self._shown} has format version {quoted(manifest['format_version'])}, which is unknown"
            )
        return manifest

    def cases(self) -> list[Case]:
        return [
            Case(entry["key"], entry["family"], entry["name"], read_jobs(file).instance)
            for entry in self.manifest()["instances"]
            if (file := self.path / "instances" / f"{entry['key']}.json").exists()
        ]

    def record(self, part: str, key: str) -> dict[str, Any] | None:
        """A stored optimum or run. A damaged one counts as missing, and is computed again."""
        return self._load(self.path / part / f"{key}.json")

    def store(self, part: str, key: str, record: dict[str, Any]) -> None:
        self.write_text(f"{part}/{key}.json", json.dumps({"format_version": FORMAT_VERSION, **record}))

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


def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "not installed"
    return found


def _differences(stored: Any, wanted: Any, name: str) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(wanted, dict):
        if stored.keys() == wanted.keys():
            for key in stored:
                yield from _differences(stored[key], wanted[key], f"{name}.{key}".lstrip("."))
            return
        stored, wanted = list(stored), list(wanted)
    if stored != wanted:
        yield printable(f"{name} is {json.dumps(stored)} there but {json.dumps(wanted)} here")
