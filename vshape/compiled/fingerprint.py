"""A digest of everything that compiling a function can draw on."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

_VERSIONED = {*sys.stdlib_module_names, "numba", "numpy", "llvmlite", "gmpy2"}


def fingerprint(*roots: Any) -> str:
    """It covers code and constants, and those of whatever the code names, in any file."""
    digest, seen, waiting = hashlib.sha256(_foundations()), {}, list(roots)
    while waiting:
        item = waiting.pop()
        item = getattr(item, "py_func", None) or getattr(item, "_defn", item)  # Dispatchers, intrinsics.
        if isinstance(item, FunctionType):
            if id(item) not in seen and str(item.__module__).partition(".")[0] not in _VERSIONED:
                seen[id(item)] = item
                digest.update(_contents(item.__code__.co_filename))
                waiting += _ingredients(item)
        elif isinstance(item, CodeType):
            digest.update(item.co_code + repr(item.co_names).encode())
            waiting += item.co_consts
        elif isinstance(item, tuple):
            waiting.extend(item)
        else:
            digest.update(_spelling(item))
    return digest.hexdigest()


def _ingredients(function: FunctionType) -> list[Any]:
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
    return [function.__code__, function.__defaults__, *found]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _spelling(constant: Any) -> bytes:
    if isinstance(constant, np.ndarray):
        return f"{constant.dtype} {constant.shape}".encode() + constant.tobytes()
    if isinstance(constant, type):
        members = list(getattr(constant, "__members__", {}).values())
        layout = getattr(constant, "_fields", ""), getattr(constant, "_numba_type_", ""), members
        return f"{constant.__name__} {layout}".encode()
    if isinstance(constant, frozenset):
        return repr(sorted(map(repr, constant))).encode()
    plain = int | float | complex | str | bytes | np.generic | np.dtype | numba.types.Type
    return ascii(constant if isinstance(constant, plain) else type(constant)).encode()


@cache
def _foundations() -> bytes:
    """Operators and attributes are compiled without being named, so their files always count."""
    package = Path(__file__).parent.parent
    files = sorted([*package.glob("arithmetic/*.py"), *package.glob("compiled/*.py")])
    versions = f"{sys.version} {numba.__version__} {np.__version__}".encode()
    return versions + b"".join(_contents(str(file)) for file in files)


@cache
def _contents(file: str) -> bytes:
    try:
        return hashlib.sha256(Path(file).read_bytes()).digest()
    except OSError:
        return b""
