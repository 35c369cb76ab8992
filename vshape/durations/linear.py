"""Growth in proportion to a job's age."""

from typing import Any

from vshape.durations.protocol import Duration


class Linear(Duration):
    """base_time + rate · age. The age counts from time zero, or from the job's release."""

    name = "linear"
    rising = is_unit_free = True

    def time(self, job: Any, start: Any) -> Any:
        return job.base_time + job.rate * (start - job.grows_from)

    def growth_range(self, job: Any) -> tuple[Any, Any]:
        return job.rate, job.rate

    def is_steady(self, job: Any) -> bool:
        return not job.rate
