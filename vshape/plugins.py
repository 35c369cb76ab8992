"""Finding parts by name: built in, installed, in a module or in a file."""

import dis
import hashlib
import importlib
import importlib.util
import inspect
import sys
import threading
from abc import ABC
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, cached_property, reduce
from itertools import pairwise
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar

from vshape.errors import InputError, quoted

_IMPORTING = threading.RLock()
FOLDERS: set[str] = set()  # Those that are on the path only because a plug-in is in them.
_LOADED: dict[str, dict[str, tuple[Path, bytes]]] = {}  # Each plug-in and the modules beside it, as read.


class Formula(ABC):
    """What objectives and duration laws have in common."""

    columns: tuple[str, ...] = ()
    """The further columns that the formula reads, as attributes of the job."""
    non_negative: tuple[str, ...] = ()  # Those of them in which a negative number is an error.
    formula_names: tuple[str, ...]  # The methods that are compiled. The first is the formula proper.
    shortcuts: tuple[str, ...]  # The attributes that only a built-in formula may set.

    @cached_property
    def name(self) -> str:
        return type(self).__name__

    @property
    def is_built_in(self) -> bool:
        return type(self).__module__.startswith("vshape.")

    def may_read(self, field: str) -> bool:
        """False only if the formula's code shows that it does not read this field of a job."""
        for formula in (getattr(self, name) for name in self.formula_names):
            is_plain = inspect.ismethod(formula) and inspect.isfunction(formula.__func__)
            fields = _fields_read(formula.__code__) if is_plain else None
            if fields is None or field in fields:
                return True
        return False

    def __repr__(self) -> str:
        kind = next(base for base in type(self).__mro__ if Formula in base.__bases__)
        return f"<{kind.__name__} {self.name}>"

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A plug-in's file has to be loaded again in another process."""
        source = self.__dict__.get("source")
        return (_reloaded, (source,), self.__dict__) if source else super().__reduce_ex__(protocol)


@cache
def _fields_read(code: CodeType) -> frozenset[str] | None:
    """Each NAME in `job.NAME`, or None if the method does anything else with its job, such as pass it on."""
    if code.co_argcount < 2 or "locals" in code.co_names or (job := code.co_varnames[1]) in code.co_cellvars:
        return None
    fields = set()
    for step, following in pairwise(dis.get_instructions(code)):
        variables = step.argval if isinstance(step.argval, tuple) else (step.argval,)  # It may load two.
        if step.opcode in dis.haslocal and job in variables:
            if job in variables[:-1] or following.opname != "LOAD_ATTR" or following.argval.startswith("_"):
                return None
            fields.add(following.argval)
    return frozenset(fields)


def _reloaded(source: str) -> Formula:
    found = Catalogue("formula", "", {}).find(source)
    return found if isinstance(found, Formula) else found()


Built = TypeVar("Built", bound=Formula)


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

    def build(self, choice: Any, base: Callable[..., Built]) -> Built:
        """A formula from a name such as "norm:2", a `file.py:Name`, a class or an object."""
        if not isinstance(choice, str):
            return self._built(choice, base, getattr(choice, "__name__", str(choice)), [])
        name, colon, argument = choice.strip().partition(":")
        if name in self.built_in:
            return self._built(self.built_in[name], base, name, [argument] if colon else [])
        found = self._built(self.find(choice), base, choice, [])
        if ".py:" in choice:
            found.__dict__["source"] = anchored(choice, Path.cwd())
        return found

    def spelling(self, name: str) -> str:
        """The name with its argument, such as "mix:L"."""
        parameters = inspect.signature(self.built_in[name]).parameters if name in self.built_in else ()
        return name + "".join(f":{parameter.upper()}" for parameter in parameters)

    def _built(self, found: Any, base: Any, name: str, arguments: list[str]) -> Any:
        if inspect.isabstract(found):
            raise InputError(
                f"the {self.kind} {name} lacks {' and '.join(sorted(found.__abstractmethods__))}"
            )
        if inspect.isfunction(found) or (inspect.isclass(found) and issubclass(found, base)):
            try:
                inspect.signature(found).bind(*arguments)
            except TypeError:
                if name in self.built_in:
                    raise InputError(f"write the {self.kind} as {self.spelling(name)}") from None
            else:
                found = found(*arguments)
        if not isinstance(found, base):
            kind = f"{'an' if base.__name__[0] in 'AEIOU' else 'a'} {base.__name__}"
            raise InputError(f"{quoted(name)} is not {kind}, or a subclass of it that needs no arguments")
        if isinstance(found.columns, str):  # ("ideal") lacks its comma.
            found.columns = (found.columns,)
        if not found.is_built_in:
            self._refuse_shortcuts(found, base)
        return found

    def _refuse_shortcuts(self, found: Formula, base: Any) -> None:
        """Sorts and bounds that hold for a built-in formula would prove wrong plans optimal for another."""
        what = f"the {self.kind} {type(found).__name__}"
        for parent in type(found).__mro__:
            if parent is not base and issubclass(parent, base) and parent.__module__.startswith("vshape."):
                raise InputError(
                    f"{what} would inherit shortcuts that hold only for {parent.__name__}; "
                    f"make it a subclass of vshape.{base.__name__}"
                )
        taken = [name for name in base.shortcuts if getattr(found, name) != getattr(base, name)]
        for name, method in inspect.getmembers(base, inspect.isfunction):
            is_open = name in base.formula_names or name.startswith("__")
            if not (is_open or _can_stand_for(inspect.getattr_static(found, name), method)):
                taken.append(name)
        if taken:
            raise InputError(f"{what} has its own {quoted(taken[0])}, a name that vshape needs; rename it")

    def _installed(self, **selection: Any) -> Any:
        from importlib.metadata import entry_points

        return entry_points(group=self.entry_point_group, **selection)


def _can_stand_for(own: Any, method: Any) -> bool:
    """Whether it is meant to override the method, and does not just happen to have its name."""
    return own is method or (
        inspect.isfunction(own)
        and list(inspect.signature(own).parameters) == list(inspect.signature(method).parameters)
    )


def anchored(name: str, folder: Path) -> str:
    """The name with a `file.py:Name` found from `folder`, so that it means the same in any process."""
    return str(folder / Path(name).expanduser()) if ".py:" in name else name


def _file_of(module: str) -> Path:
    return Path(getattr(sys.modules.get(module), "__file__", None) or "")


def _import_from_beside(path: Path) -> None:
    """Put its folder after the packages, so that it hides none, but ahead of other plug-ins' namesakes."""
    if (folder := str(path.parent)) in FOLDERS or folder not in sys.path:
        others = [each for each in sys.path if each in FOLDERS and each != folder]
        FOLDERS.add(folder)
        sys.path[:] = [*(each for each in sys.path if each not in FOLDERS), folder, *others]
        for file in path.parent.glob("*.py") if others else ():
            if str(_file_of(file.stem).parent) in others:
                del sys.modules[file.stem]


def _import_file(path: Path) -> ModuleType:
    """Import under a name that depends on the path alone, so that compiled kernels are found again.

    A file that has been edited since, or that imports one beside it that has, is read anew.
    """
    path = path.expanduser().resolve()
    name = f"vshape_plugin_{path.stem.replace('.', '_')}_{hashlib.sha256(bytes(path)).hexdigest()[:8]}"
    with _IMPORTING:  # No other thread may see the module before it has run.
        read = _LOADED.get(name, {}).values()
        if any(not file.is_file() or file.read_bytes() != text for file, text in read):
            for stale in _LOADED.pop(name):
                sys.modules.pop(stale, None)
        if path.is_file():
            _import_from_beside(path)
        if name not in sys.modules:
            before = set(sys.modules).difference(*_LOADED.values())
            spec = importlib.util.spec_from_file_location(name, path)
            assert spec is not None and spec.loader is not None
            module = sys.modules[name] = importlib.util.module_from_spec(spec)
            try:
                spec.loader.exec_module(module)
            except BaseException:
                del sys.modules[name]
                raise
            files = {key: _file_of(key) for key in set(sys.modules) - before}
            beside = (key for key, file in files.items() if file.parent == path.parent)
            _LOADED[name] = {key: (files[key], files[key].read_bytes()) for key in beside}
        return sys.modules[name]
