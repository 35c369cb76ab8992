"""One jump in a job's time."""

from typing import Any

from vshape.durations.protocol import Duration


class Step(Duration):
    """base_time, plus extra_time if the job starts later than its threshold."""

    name = "step"
    columns = ("threshold", "extra_time")
    non_negative = ("extra_time",)
    rising = is_unit_free = True

    def time(self, job: Any, start: Any) -> Any:
        return job.base_time + job.extra_time if start > job.threshold else job.base_time

    def is_steady(self, job: Any) -> bool:
        return True
