"""Users' kernels, which follow changes in the values that numba freezes into machine code."""

import sys
from typing import cast

from vshape.compiled import interpreting
from vshape.compiled.decorators import Function
from vshape.compiled.deferring import load_backend


def kernel(function: Function) -> Function:
    """Compile with numba on first call, release the GIL, and cache the result on disk.

    Parameters
    ----------
    function
        If a global, closure or array that it reads changes, it is compiled again when the next search or
        `State` begins.

    Returns
    -------
    Callable
        The compiled function.
    """
    if interpreting.IS_ON:
        return cast(Function, interpreting.Interpreted(function))
    return load_backend().followed_dispatcher(function)


def follow_changes() -> None:
    """Bring every such kernel up to date."""
    if renew := getattr(sys.modules.get("vshape.compiled.backend"), "renew_followed", None):
        renew()
