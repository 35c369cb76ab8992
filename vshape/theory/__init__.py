"""The results of Gawiejnowicz and Kurc (2020), doi:10.1007/s10951-020-00662-7, as exact functions.

The cyclic shifts and Lemma 2 are in `neighborhoods.lemma2`.
"""

from vshape.theory.conditions import (
    MinimumRange,
    Violation,
    is_v_shaped,
    minimum_range,
    mirror_image,
    starts_with_largest,
    theorem_1_violations,
    theorem_2_violations,
)
from vshape.theory.counting import count_v2
from vshape.theory.formulae import adjacent_exchange_change, conjugate_index, exchange_change
from vshape.theory.generation import generate_v1, generate_v2
from vshape.theory.sizes import Estimates, count_v1, count_vd, estimates

__all__ = [
    "Estimates",
    "MinimumRange",
    "Violation",
    "adjacent_exchange_change",
    "conjugate_index",
    "count_v1",
    "count_v2",
    "count_vd",
    "estimates",
    "exchange_change",
    "generate_v1",
    "generate_v2",
    "is_v_shaped",
    "minimum_range",
    "mirror_image",
    "starts_with_largest",
    "theorem_1_violations",
    "theorem_2_violations",
]
