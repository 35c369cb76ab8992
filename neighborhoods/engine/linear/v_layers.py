"""The nested layers of a V shape: for each depth, the stretch that holds the smaller jobs."""

import numpy as np

from neighborhoods.engine.linear.profile import coefficient_at, job_count, kind_at, update_profile
from neighborhoods.engine.search_data import SearchData
from vshape.arithmetic.ball import Ball, store
from vshape.compiled.decorators import inlined, routine


@inlined
def describe_layers(data: SearchData) -> int:
    """Bring the layers up to date, and count them. There are none unless the order is a V."""
    if data.scratch.layers_age != data.changes + 1:
        update_profile(data)
        data.scratch.layers_age = data.changes + 1
        data.scratch.layer_count = data.size if _describe(data.profile, data.scratch.layers) else 0
    return data.scratch.layer_count


@routine
def is_v(data: SearchData) -> bool:
    update_profile(data)
    data.scratch.layers_age = 0
    return _peel(data.profile, data.scratch.layers)


@inlined
def _peel(profile: np.ndarray, layers: np.ndarray) -> bool:
    """Take off the larger end again and again. It is a V if the jobs come off by falling rate."""
    first, last, kind = 1, job_count(profile) - 1, kind_at(profile, 0)
    paired, took_left = 0, False
    for depth in range(len(layers)):
        layer = layers[depth]
        layer.first, layer.last, layer.kind, layer.balanced = first, last, kind, 2 * paired == depth
        if first > last:
            break
        left, right = kind_at(profile, first), kind_at(profile, last)
        if max(left, right) > kind:
            return False
        if left == right and layer.balanced:
            paired += 1
        # Equal ends come off in turn, so that what lies between them is the layer two steps on.
        took_left = left > right or (left == right and not took_left)
        first, last, kind = first + took_left, last - (not took_left), max(left, right)
    return True


@inlined
def _describe(profile: np.ndarray, layers: np.ndarray) -> bool:
    if not _peel(profile, layers):
        return False
    innermost = len(layers) - 2
    product = prefixes = suffixes = Ball(0.0, 0.0, 0)
    for depth in range(innermost, -1, -1):
        layer = layers[depth]
        on_left = layer.first < layers[depth + 1].first
        added = coefficient_at(profile, layer.first if on_left else layer.last)
        if depth == innermost:
            product = added
        elif on_left:
            product, prefixes, suffixes = product * added, added * (1.0 + prefixes), suffixes + product
        else:
            product, prefixes, suffixes = product * added, prefixes + product, added * (1.0 + suffixes)
        store(layer.product, product)
        store(layer.prefixes, prefixes)
        store(layer.suffixes, suffixes)
        layer.palindrome = kind_at(profile, layer.first) == kind_at(profile, layer.last) and (
            depth >= innermost - 1 or layers[depth + 2].palindrome
        )
    return True
