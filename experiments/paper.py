"""The paper's Examples 1 to 5 and the experiment behind its Table 1."""

from dataclasses import dataclass
from decimal import Decimal
from statistics import fmean
from typing import Any

from experiments.families import generate
from vshape import Instance, decimal_string
from vshape.exact import enumerate_optimum
from vshape.theory import count_v1, count_v2, count_vd, estimates


@dataclass(frozen=True)
class Example:
    """The values that the paper prints for an example. Its coefficients are those of the `optimum`."""

    v1: int
    v2: int
    total: str
    optimum: tuple[int, ...]

    @property
    def instance(self) -> Instance:
        return Instance.from_coefficients(sorted(self.optimum, reverse=True))


EXAMPLES = (
    Example(128, 20, "473945", (10, 9, 6, 5, 2, 3, 4, 7, 8)),
    Example(8192, 1066, "1511666077882", (16, 15, 12, 11, 8, 7, 4, 3, 2, 5, 6, 9, 10, 13, 14)),
    Example(16384, 2060, "23947081624255", (17, 16, 13, 12, 9, 8, 5, 4, 2, 3, 6, 7, 10, 11, 14, 15)),
    Example(8192, 1214, "8.022563e+20", (97, 92, 65, 45, 28, 27, 19, 14, 3, 22, 26, 32, 37, 82, 87)),
    Example(16384, 3380, "2.311223e+25", (95, 90, 75, 70, 62, 60, 29, 26, 12, 20, 41, 56, 68, 72, 77, 82)),
)


def recompute(example: Example) -> dict[str, Any]:
    """The example's values, computed afresh, beside the printed ones."""
    instance = example.instance
    optimum = enumerate_optimum(instance)
    found = {"v1": count_v1(instance), "v2": count_v2(instance), "objective": decimal_string(optimum.total)}
    printed = {"v1": example.v1, "v2": example.v2, "objective": example.total}
    digits = len(Decimal(example.total).as_tuple().digits)
    as_printed = found | {"objective": decimal_string(optimum.total, digits)}
    return found | {
        "coefficients": [int(1 + rate) for rate in optimum.rates],
        "vd": count_vd(instance),
        "equation_27": decimal_string(estimates(instance).equation_27),
        "printed": printed,
        "agrees": {key: as_printed[key] == printed[key] for key in printed},
    }


def table_1(seed: int = 0) -> dict[int, tuple[float, float]]:
    """For 6 to 16 jobs, the mean of 100·|V_II| / |V_I| over 5 random instances, and over 15 more."""
    table = {}
    for jobs in range(6, 17):
        instances = [generate("paper", jobs, 20 * seed + run) for run in range(20)]
        ratios = [100 * count_v2(instance) / count_v1(instance) for instance in instances]
        table[jobs] = fmean(ratios[:5]), fmean(ratios[5:])
    return table
