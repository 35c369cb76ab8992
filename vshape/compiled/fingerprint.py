"""A digest of everything that compiling a function can draw on."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from vshape.compiled.kinds import Layout

_VERSIONED = {*sys.stdlib_module_names, "numba", "numpy", "llvmlite", "gmpy2"}
_OWN = {"vshape", "neighborhoods", "heuristics", "experiments", "run_heuristic"}
_PLAIN = (int, float, complex, str, bytes, range, Enum, np.generic, np.dtype, Layout)  # Told apart as text.


def fingerprint(*roots: Any, own_code: bool = True) -> str:
    """It covers code and constants, and those of whatever the code names, in any file.

    Leaving out vshape's `own_code` is far quicker, and tells as much within one process.
    """
    digest = hashlib.sha256(_foundations())
    for item in ingredients(*roots, own_code=own_code):
        digest.update(_spelling(source_of(item)))
    return digest.hexdigest()


def edition(function: Any) -> str:
    """It changes with the function's own file, and with the compiler."""
    return hashlib.sha256(_foundations() + _contents(function.__code__.co_filename)).hexdigest()


def ingredients(*roots: Any, own_code: bool = True) -> Iterator[Any]:
    """Functions, code and constants. Each comes after those that it uses."""
    seen: set[int] = set()

    def walk(item: Any) -> Iterator[Any]:
        source = source_of(item)
        parts: Any = ()
        if isinstance(source, FunctionType):
            is_followed = own_code or source.__closure__ or is_users(source)
            if _package(source) in _VERSIONED or not is_followed or id(item) in seen:
                return
            seen.add(id(item))
            parts = _named_by(source)
        elif isinstance(source, CodeType | tuple):
            parts = getattr(source, "co_consts", source)
        for part in parts:
            yield from walk(part)
        yield item

    return walk(roots)


def source_of(item: Any) -> Any:
    """The plain function behind a kernel or an intrinsic. Anything else is its own source."""
    return getattr(item, "py_func", None) or getattr(item, "_defn", item)


def is_users(function: Any) -> bool:
    return isinstance(function, FunctionType) and _package(function) not in _OWN


def numba_folder() -> Path:
    return Path(find_spec("numba").origin).parent  # type: ignore[arg-type, union-attr]


def _package(function: FunctionType) -> str:
    return str(function.__module__).partition(".")[0]


def _named_by(function: FunctionType) -> tuple[Any, ...]:
    names = sorted(set(_names(function.__code__)))
    found = [function.__globals__[name] for name in names if name in function.__globals__]
    for cell in function.__closure__ or ():
        with suppress(ValueError):
            found.append(cell.cell_contents)
    modules = set()
    for item in found:  # It grows, so that `package.module.name` is followed to its end.
        is_new = isinstance(item, ModuleType) and item not in modules
        if is_new and item.__name__.partition(".")[0] not in _VERSIONED:
            modules.add(item)
            found += [vars(item)[name] for name in names if name in vars(item)]
    return function.__code__, function.__defaults__, vars(function).get("compiled_as"), *found


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _spelling(item: Any) -> bytes:
    if isinstance(item, FunctionType):
        return _contents(item.__code__.co_filename)
    if isinstance(item, CodeType):
        return item.co_code + repr(item.co_names).encode()
    if isinstance(item, np.ndarray | np.void):
        return f"{item.dtype} {item.shape}".encode() + item.tobytes()
    if isinstance(item, tuple):
        return f"{getattr(item, '_fields', '')} {len(item)}".encode()
    if isinstance(item, type):
        members = list(getattr(item, "__members__", {}).values())
        layout = item.compiled_type() if hasattr(item, "_layout") else getattr(item, "_fields", "")  # type: ignore[attr-defined]
        return f"{item.__name__} {layout} {members}".encode()
    if isinstance(item, frozenset):
        return repr(sorted(map(repr, item))).encode()
    is_plain = isinstance(item, _PLAIN) or type(item).__module__.startswith("numba.core.types")
    return ascii(item if is_plain else type(item)).encode()


@cache
def _foundations() -> bytes:
    """Operators and attributes are compiled without being named, so their files always count."""
    package = Path(__file__).parent.parent
    files = sorted([*package.glob("arithmetic/*.py"), *package.glob("compiled/**/*.py")])
    digests = b"".join(_contents(str(file)) for file in [numba_folder() / "_version.py", *files])
    return hashlib.sha256(f"{sys.version} {np.__version__}".encode() + digests).digest()


@cache
def _contents(file: str) -> bytes:
    try:
        return hashlib.sha256(Path(file).read_bytes()).digest()
    except OSError:
        return b""
