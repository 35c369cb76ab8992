"""The nested cores of a V shape: for each depth, the stretch that holds the smaller jobs."""

import numpy as np

from neighborhoods.engine.profile import coefficient_at, job_count, kind_at
from neighborhoods.engine.search_data import Core
from vshape.arithmetic.ball import Ball, store
from vshape.compiled.decorators import inlined, routine


@inlined
def describe_cores(core: Core) -> int:
    """Bring `core.cores` up to date, and count them. There are none unless the order is a V."""
    if core.cores_age != core.changes + 1:
        core.cores_age = core.changes + 1
        core.depths = core.size if _describe(core.profile, core.cores) else 0
    return core.depths


@routine
def is_v(core: Core) -> bool:
    core.cores_age = 0
    return _peel(core.profile, core.cores)


@inlined
def _peel(profile: np.ndarray, cores: np.ndarray) -> bool:
    """Take off the larger end again and again. It is a V if the jobs come off by falling rate."""
    first, last, kind = 1, job_count(profile) - 1, kind_at(profile, 0)
    paired, took_left = 0, False
    for depth in range(len(cores)):
        core = cores[depth]
        core.first, core.last, core.kind, core.balanced = first, last, kind, 2 * paired == depth
        if first > last:
            break
        left, right = kind_at(profile, first), kind_at(profile, last)
        if max(left, right) > kind:
            return False
        if left == right and core.balanced:
            paired += 1
        # Equal ends come off in turn, so that what lies between them is the core two steps on.
        took_left = left > right or (left == right and not took_left)
        first, last, kind = first + took_left, last - (not took_left), max(left, right)
    return True


@inlined
def _describe(profile: np.ndarray, cores: np.ndarray) -> bool:
    if not _peel(profile, cores):
        return False
    innermost = len(cores) - 2
    product = prefixes = suffixes = Ball(0.0, 0.0, 0)
    for depth in range(innermost, -1, -1):
        core = cores[depth]
        on_left = core.first < cores[depth + 1].first
        added = coefficient_at(profile, core.first if on_left else core.last)
        if depth == innermost:
            product = added
        elif on_left:
            product, prefixes, suffixes = product * added, added * (1.0 + prefixes), suffixes + product
        else:
            product, prefixes, suffixes = product * added, prefixes + product, added * (1.0 + suffixes)
        store(core.product, product)
        store(core.prefixes, prefixes)
        store(core.suffixes, suffixes)
        core.palindrome = kind_at(profile, core.first) == kind_at(profile, core.last) and (
            depth >= innermost - 1 or cores[depth + 2].palindrome
        )
    return True
