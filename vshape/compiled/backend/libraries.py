"""Give LLVM less to do than numba would.

numba optimises each helper and turns it into machine code, only to do both again inside every caller.
This overrides private methods of numba's, so `pyproject.toml` allows only the versions that were tested.
"""

from types import SimpleNamespace
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.runtime import rtsys


class KernelLibrary(JITCodeLibrary):
    """Optimised once, as a whole, with its helpers private to it."""

    def __init__(self, codegen: Any, name: str, *, allocates: bool) -> None:
        super().__init__(codegen, name)
        self._allocates = allocates
        self.enable_object_caching()

    def add_linking_library(self, library: Any) -> None:
        if self._allocates or library is not rtsys.library:
            super().add_linking_library(library)

    def machine_code(self) -> bytes:
        return self._get_compiled_object()

    def symbols_needed(self) -> tuple[str, ...]:
        symbols = [*self._final_module.functions, *self._final_module.global_variables]
        declared = (each.name for each in symbols if each.is_declaration)
        return tuple(name for name in declared if not name.startswith("llvm."))

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        if self._allocates:  # It takes a further pass to prune the counting of references.
            super()._optimize_final_module()
        else:
            passes, builder = self.codegen._module_pass_manager()
            passes.run(self._final_module, builder)


class HelperLibrary(KernelLibrary):
    """Left in the form in which its callers take it in."""

    def _optimize_final_module(self) -> None:
        """The caller optimises."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self.__dict__["codegen"] = SimpleNamespace(set_env=lambda *_: self.__dict__.pop("codegen"))
        return 0

    @property
    def codegen(self) -> Any:
        """numba hands each function its environment right after asking for its address. It has neither."""
        return self.__dict__.get("codegen") or super().codegen
