"""Writing files so that a reader sees the old contents or the new, never a part."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from vshape.errors import InputError, printable


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path beside `path`. It takes the place of `path` if the block ends well."""
    with _scratch_for(path) as (target, scratch):
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)


def check_destination(path: str | os.PathLike[str], suffixes: Collection[str]) -> str:
    """The path's suffix, once it is known to be one of `suffixes` and the place is known to be writable."""
    with _scratch_for(path):
        suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"cannot write {printable(str(path))}: the name must end in {', '.join(suffixes)}")
    return suffix


@contextmanager
def _scratch_for(path: str | os.PathLike[str]) -> Iterator[tuple[Path, Path]]:
    target = Path(path).resolve()
    scratch = target.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OSError(0, "it is a folder" if target.is_dir() else "it is not a writable file")
        scratch.touch(exist_ok=False)
        try:
            yield target, scratch
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {printable(str(path))}: {error.strerror or error}") from None
