"""Finding heuristics and neighbourhoods by name: built in, installed, in a module or in a file."""

import hashlib
import importlib
import importlib.util
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import reduce
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from heuristics.descent import alternating, hill_climbing
from heuristics.restarts import ils, multi_start, vns
from heuristics.tabu_search import tabu
from heuristics.walks import annealing, late_acceptance
from neighborhoods import BlockShift, Exchange, Mirror, Shift, Swap, VShift
from vshape.errors import InputError, quoted


@dataclass(frozen=True)
class Catalogue:
    kind: str
    entry_point_group: str
    built_in: Mapping[str, Any]

    def names(self) -> list[str]:
        installed = entry_points(group=self.entry_point_group).names
        return [*self.built_in, *sorted(installed - set(self.built_in))]

    def find(self, name: str) -> Any:
        """The object behind a name, a `module:Name` or a `file.py:Name`."""
        if name in self.built_in:
            return self.built_in[name]
        source, _, attribute = name.rpartition(":")
        installed = () if source else tuple(entry_points(group=self.entry_point_group, name=name))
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
        except Exception as error:
            raise InputError(
                f"cannot load the {self.kind} '{name}': {type(error).__name__}: {error}"
            ) from error


HEURISTICS = Catalogue(
    "heuristic",
    "vshape.heuristics",
    {
        "tabu": tabu,
        "hill-climbing": hill_climbing,
        "alternating": alternating,
        "annealing": annealing,
        "late-acceptance": late_acceptance,
        "ils": ils,
        "vns": vns,
        "multi-start": multi_start,
    },
)
NEIGHBORHOODS = Catalogue(
    "neighbourhood",
    "vshape.neighborhoods",
    {str(family.name): family for family in (VShift, Exchange, Mirror, Shift, Swap, BlockShift)},
)


def _import_file(path: Path) -> ModuleType:
    """Import under a name that depends on the path alone, so that numba's cache finds it again."""
    path = path.expanduser().resolve()
    name = f"vshape_plugin_{path.stem.replace('.', '_')}_{hashlib.sha256(bytes(path)).hexdigest()[:8]}"
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec is not None and spec.loader is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
