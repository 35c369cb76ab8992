"""All that imports numba. `deferring` loads it when it is first needed."""

from numba import typeof as type_of

from vshape.compiled.backend.dispatchers import cached_dispatcher, compile_routine, followed_dispatcher
from vshape.compiled.backend.lowering import numba_type
from vshape.compiled.backend.overloads import allow_promotion, overload, replace_comparison
from vshape.compiled.backend.renewing import renew_followed

__all__ = [
    "allow_promotion",
    "cached_dispatcher",
    "compile_routine",
    "followed_dispatcher",
    "numba_type",
    "overload",
    "renew_followed",
    "replace_comparison",
    "type_of",
]
