"""The `compile` command."""

import sys


def compile_all() -> None:
    """Compile everything built in now, for an image or a shared install.

    It takes about two minutes. Set NUMBA_CPU_NAME=generic, now and later, if other processors will use the
    cache.
    """
    from run_heuristic.activity import activity
    from run_heuristic.precompile import CASES, compile_the_rest, rehearse
    from vshape.compiled.storage import cache_place
    from vshape.errors import InputError

    if (place := cache_place()) is None:
        raise InputError("no cache folder can be written; name one in NUMBA_CACHE_DIR")
    with activity() as current:
        for case in current.track(CASES, len(CASES), "compiling"):
            rehearse(*case)
        compile_the_rest()
    sys.stdout.write(f"The kernels are cached below {place}.\n")
