"""Compiled kernels on disk, found by the content that went into them.

Each is one checksummed file, put in place atomically, so processes cannot disturb each other. Whatever
cannot be read is compiled again, and whatever cannot be written is kept in memory only.
"""

import glob
import hashlib
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm

from vshape.compiled.fingerprint import edition, fingerprint

_MOST_FORMS = 200  # Of one function. A sweep over a global makes one for each value.
_PATIENCE = 10  # Seconds. Few kernels take longer to compile.
_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK", "DEBUGINFO")


class CacheFile:
    """One `variant` of a function as it is now."""

    def __init__(self, function: Callable[..., Any], variant: str) -> None:
        source = Path(function.__code__.co_filename).absolute()
        self._folders = _folders(source.parent) if source.is_file() else []
        label = re.sub(r"[<>]", "", function.__code__.co_qualname)
        self._label = f"{source.stem}.{label}.{sys.implementation.cache_tag}"
        self._edition = edition(function)[:12]
        content = _digest(fingerprint(function) + variant + _target())
        self._name = f"{self._label}.{self._edition}.{content}.nbc"

    def read(self) -> bytes | None:
        for folder in self._folders:
            with suppress(OSError):
                stored = (folder / self._name).read_bytes()
                if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                    return stored[32:]
        return None

    def write(self, data: bytes) -> None:
        """In the first folder that allows it."""
        for folder in filter(_is_writable, self._folders):
            scratch = folder / f"{os.urandom(8).hex()}.tmp"
            with suppress(OSError):
                try:
                    scratch.write_bytes(hashlib.sha256(data).digest() + data)
                    scratch.replace(folder / self._name)
                finally:
                    scratch.unlink(missing_ok=True)
                self._tidy(folder)
                return

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """First wait for any other process that is compiling it. Without a claim, work is only done twice."""
        from filelock import FileLock

        with ExitStack() as claim:
            if folder := next(filter(_is_writable, self._folders), None):
                with suppress(OSError, NotImplementedError):  # Which covers running out of patience.
                    claim.enter_context(FileLock(folder / f"{self._label}.lock", timeout=_PATIENCE))
            yield

    def _tidy(self, folder: Path) -> None:
        """Remove the function's forms from earlier editions, and the oldest if there are too many."""
        with suppress(OSError):  # Another process may be at it.
            forms = sorted(folder.glob(f"{glob.escape(self._label)}.*.nbc"), key=os.path.getmtime)
            for newer, form in enumerate(reversed(forms)):
                if newer >= _MOST_FORMS or self._edition not in form.name:
                    form.unlink()


def cache_place() -> Path | None:
    """The folder below which the package's kernels are written, if there is one."""
    folder = next(filter(_is_writable, _folders(Path(__file__).parent.parent)), None)
    return folder and (folder.parents[1] if folder.name == "__pycache__" else folder.parent)


def _folders(sources: Path) -> list[Path]:
    name = f"{sources.name}_{_digest(str(sources))}"
    usual = [sources / "__pycache__"]
    with suppress(RuntimeError):  # There may be no home.
        usual.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "vshape", name))
    if not (chosen := os.environ.get("NUMBA_CACHE_DIR")):
        return usual
    return [Path(chosen, name)] if _is_writable(Path(chosen)) else [Path(chosen, name), *usual]


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return os.access(folder, os.W_OK)


@cache
def _target() -> str:
    """The processor that machine code is made for, and numba's settings that change it."""
    parts = [llvm.get_process_triple(), *(os.environ.get(f"NUMBA_{name}") for name in _SETTINGS)]
    if os.environ.get("NUMBA_CPU_NAME") != "generic":
        parts.append(llvm.get_host_cpu_name())
        with suppress(RuntimeError):
            parts.append(llvm.get_host_cpu_features().flatten())
    return repr(parts)


def _digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:24]
