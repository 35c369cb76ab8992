"""Compiled kernels on disk, found by the content that went into them.

Each is one checksummed file, put in place atomically, so processes cannot disturb each other. Whatever
cannot be read is compiled again, and whatever cannot be written is kept in memory only.
"""

import hashlib
import pickle
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from vshape.compiled.fingerprint import fingerprint


class ContentCache(NullCache):
    """Takes the place of numba's own cache, which looks only at the date of the kernel's own file."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _format(self) -> Any:
        """numba's choice of a writable folder, and its way to serialise. It raises if there is no folder."""
        return CompileResultCacheImpl(self._function)

    @cached_property
    def _content(self) -> str:
        return fingerprint(self._function)[:16]

    def _file(self, signature: Any, codegen: Any) -> Path:
        variant = hashlib.sha256(f"{signature} {codegen.magic_tuple()}".encode()).hexdigest()[:16]
        name = f"{self._format.filename_base}.{self._content}.{variant}.nbc"
        return Path(self._format.locator.get_cache_path(), name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Running needs only the runtime. Loading all that compiling needs would take half a second more.
        rtsys.initialize(context)
        with suppress(Exception):
            stored = self._file(signature, context.codegen()).read_bytes()
            if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                return self._format.rebuild(context, pickle.loads(stored[32:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            return
        with suppress(OSError, RuntimeError, pickle.PicklingError):
            file, data = self._file(signature, result.codegen), dumps(self._format.reduce(result))
            scratch = file.with_suffix(f".{secrets.token_hex(8)}.tmp")
            try:
                scratch.write_bytes(hashlib.sha256(data).digest() + data)
                scratch.replace(file)
            finally:
                scratch.unlink(missing_ok=True)
            for other in file.parent.glob(f"{self._format.filename_base}.*.nb[ic]"):
                if self._content not in other.name:
                    other.unlink()
