"""The problem: instances, schedules, job files and bounds.

`vshape.exact` proves optima, and `vshape.theory` has the results of Gawiejnowicz and Kurc (2020).
"""

from vshape.arithmetic.rational import decimal_string
from vshape.bounds import lower_bound
from vshape.errors import InputError
from vshape.files.reading import JobFile, as_instance, read_jobs
from vshape.files.writing import write_schedule
from vshape.instance import Instance
from vshape.schedule import Schedule, Slot

__all__ = [
    "InputError",
    "Instance",
    "JobFile",
    "Schedule",
    "Slot",
    "as_instance",
    "decimal_string",
    "lower_bound",
    "read_jobs",
    "write_schedule",
]
