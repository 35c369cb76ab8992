"""Laws under which the machine wears, until it is maintained."""

from typing import Any

from vshape.durations.protocol import Duration


class Wear(Duration):
    """(base_time + rate · age) · (1 + wear). Each job multiplies 1 + wear by 1 + its own `wear`."""

    name = "wear"
    rising = wear_slows = is_unit_free = True

    def time(self, job: Any, start: Any, wear: Any) -> Any:
        return (job.base_time + job.rate * (start - job.grows_from)) * (1 + wear)

    def worn(self, job: Any, wear: Any, work: Any) -> Any:
        return (1 + wear) * (1 + job.wear) - 1


class SinceMaintenance(Duration):
    """base_time + rate · the work since the last maintenance. This is growth from maintenance."""

    name = "linear"
    rising = wear_slows = is_unit_free = True

    def time(self, job: Any, start: Any, wear: Any) -> Any:
        return job.base_time + job.rate * wear

    def worn(self, job: Any, wear: Any, work: Any) -> Any:
        return wear + work

    def growth_range(self, job: Any) -> tuple[Any, Any]:
        return 0, 0
