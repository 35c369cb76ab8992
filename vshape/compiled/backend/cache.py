"""numba's compiled functions in the files of `storage`."""

import pickle
import weakref
from contextlib import suppress
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.core.targetconfig import ConfigStack

from vshape.compiled.backend.renewing import note_compiled, renew_helpers
from vshape.compiled.clock import announce_compiling
from vshape.compiled.storage import CacheFile


class ContentCache(NullCache):
    """Takes the place of numba's own cache, which looks only at the kernel's own file."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = weakref.ref(dispatcher)
        self._function = dispatcher.py_func

    def load_overload(self, signature: Any, context: Any) -> Any:
        note_compiled(self._dispatcher())
        # Running needs only the runtime. Loading all that compiling needs would take half a second more.
        rtsys.initialize(context)
        if stored := self._file(signature).read():
            with suppress(Exception):
                return CompileResult._rebuild(context, *pickle.loads(stored))
        prepare_to_compile(self._function)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            with suppress(AttributeError, RuntimeError, pickle.PicklingError):
                self._file(signature).write(dumps(result._reduce()))

    def _file(self, signature: Any) -> CacheFile:
        return CacheFile(self._function, f"numba {signature}")


def prepare_to_compile(function: Any) -> None:
    if ConfigStack.top_or_none() is None:  # It is not part of compiling another.
        announce_compiling()
    renew_helpers(function)
