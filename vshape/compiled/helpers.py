"""Compile helpers no further than the form in which their callers take them in.

numba would optimise each one and turn it into machine code, only to do both again inside every caller.
Leaving that out saves about a third of the first run.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unoptimised(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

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


class HelperCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
