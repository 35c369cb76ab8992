"""Run a routine's stored machine code without importing numba.

The code calls Python's C interface and a few of numba's C functions, which are loaded by themselves.
"""

import ctypes
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from typing import Any, NamedTuple

import llvmlite.binding as llvm

from vshape.compiled.fingerprint import numba_folder

_lock = threading.Lock()


class Linked(NamedTuple):
    """A routine for one list of arguments, ready to run."""

    call: Callable[..., Any]  # For Python. It does not check its arguments.
    address: int  # For other kernels.
    returns_as_annotated: bool


class MachineCode(NamedTuple):
    """An object file, and the names of the symbols that it defines and needs."""

    code: bytes
    function: str
    wrapper: str
    environment: str
    needs: tuple[str, ...]
    returns_as_annotated: bool


def link(stored: MachineCode, name: str) -> Linked | None:
    """None if it needs a symbol that only importing numba provides."""
    with _lock:
        engine, functions = _runtime()
        environment = functions.Environment({})
        if not all(map(llvm.address_of_symbol, stored.needs)):  # LLVM would end the process.
            return None
        engine.add_object_file(llvm.ObjectFileRef.from_data(stored.code))
        engine.finalize_object()
        address, wrapper = map(engine.get_function_address, (stored.function, stored.wrapper))
        slot = ctypes.c_void_p.from_address(engine.get_global_value_address(stored.environment))
        slot.value = id(environment)
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(environment))  # The code is never unloaded.
    call = functions.make_function(sys.modules[__name__], name, "", wrapper, environment, ())
    return Linked(call, address, stored.returns_as_annotated)


@cache
def _runtime() -> tuple[Any, Any]:
    helpers, functions = map(_extension, ("_helperlib", "_dynfunc"))
    for name, address in (helpers.c_helpers | functions.c_helpers).items():
        llvm.add_symbol(f"numba_{name}", address)
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine), functions


def _extension(name: str) -> Any:
    if module := sys.modules.get(f"numba.{name}"):
        return module
    spec = PathFinder.find_spec(f"numba.{name}", [str(numba_folder())])
    assert spec is not None and spec.loader is not None
    spec.loader.exec_module(module := module_from_spec(spec))
    sys.modules.pop(spec.name, None)  # numba may yet be imported, and must then find it in the usual way.
    return module
