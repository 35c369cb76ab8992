"""Finding parts by name: built in, installed, in a module or in a file."""

import hashlib
import importlib
import importlib.util
import sys
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any

from vshape.errors import InputError, quoted

_IMPORTING = threading.RLock()


@dataclass(frozen=True)
class Catalogue:
    kind: str
    entry_point_group: str
    built_in: Mapping[str, Any]

    def names(self) -> list[str]:
        return [*self.built_in, *sorted(self._installed().names - set(self.built_in))]

    def find(self, name: str) -> Any:
        """The object behind a name, a `module:Name` or a `file.py:Name`."""
        if name in self.built_in:
            return self.built_in[name]
        source, _, attribute = name.rpartition(":")
        installed = () if source else tuple(self._installed(name=name))
        if not (source or installed):
            close = get_close_matches(name, self.names(), 1)
            raise InputError(
                f"unknown {self.kind} {quoted(name)}{f' (did you mean {close[0]}?)' if close else ''}; "
                f"choose from {', '.join(self.names())}, or give file.py:Name or module:Name"
            )
        try:
            if installed:
                return installed[0].load()
            module = _import_file(Path(source)) if source.endswith(".py") else importlib.import_module(source)
            return reduce(getattr, attribute.split("."), module)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"cannot load the {self.kind} '{name}': {type(error).__name__}: {error}"
            ) from error

    def _installed(self, **selection: Any) -> Any:
        from importlib.metadata import entry_points

        return entry_points(group=self.entry_point_group, **selection)


def anchored(name: str, folder: Path) -> str:
    """The name with a `file.py:Name` found from `folder`, so that it means the same in any process."""
    return str(folder / Path(name).expanduser()) if ".py:" in name else name


def _import_file(path: Path) -> ModuleType:
    """Import under a name that depends on the path alone, so that compiled kernels are found again."""
    path = path.expanduser().resolve()
    name = f"vshape_plugin_{path.stem.replace('.', '_')}_{hashlib.sha256(bytes(path)).hexdigest()[:8]}"
    with _IMPORTING:  # No other thread may see the module before it has run.
        if name not in sys.modules:
            spec = importlib.util.spec_from_file_location(name, path)
            assert spec is not None and spec.loader is not None
            if path.is_file() and str(path.parent) not in sys.path:
                sys.path.append(str(path.parent))  # Last, so that a file beside it hides no package.
            module = sys.modules[name] = importlib.util.module_from_spec(spec)
            try:
                spec.loader.exec_module(module)
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]
