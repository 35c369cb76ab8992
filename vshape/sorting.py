"""Orders that one exact sort gives, and the cases in which such an order is optimal."""

from collections.abc import Sequence

from gmpy2 import mpq

from vshape.instance import Instance
from vshape.schedule import Schedule


def by_ratio(numerators: Sequence[mpq], denominators: Sequence[mpq]) -> list[int]:
    """Indices by rising ratio. Zero denominators come last."""
    finite = [job for job, below in enumerate(denominators) if below]
    finite.sort(key=lambda job: numerators[job] / denominators[job])
    return finite + [job for job, below in enumerate(denominators) if not below]


def loads(instance: Instance) -> list[mpq]:
    """What a unit of delay to each job costs that job."""
    return [a * weight for a, weight in zip(instance.coefficients, instance.weights, strict=True)]


def sorted_optimum(instance: Instance) -> Schedule | None:
    """The optimal schedule if all rates are zero, all base times are zero, or all jobs are alike."""
    if not any(instance.rates):
        return Schedule(instance, by_ratio(instance.base_times, instance.weights))
    if not any(instance.base_times):
        return Schedule(instance, by_ratio(instance.rates, loads(instance)))
    columns = (instance.rates, instance.base_times, instance.weights)
    if all(column.count(column[0]) == len(column) for column in columns) or not any(instance.weights):
        return Schedule(instance)
    if instance.is_unit and len(instance) <= 3:
        return Schedule(instance, instance.by_rate)
    return None
