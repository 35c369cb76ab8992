"""The problem: instances, schedules, job files and bounds.

`vshape.exact` proves optima, and `vshape.theory` has the results of Gawiejnowicz and Kurc (2020).
"""

from vshape.arithmetic.rational import decimal_string
from vshape.arithmetic.values import Exact
from vshape.bounds.cheap import lower_bound
from vshape.durations import Duration
from vshape.errors import InputError, InputWarning
from vshape.files.output.writing import write_schedule
from vshape.files.reading import JobFile, as_instance, read_jobs
from vshape.files.sources.or_library import read_or_library
from vshape.instance import Instance
from vshape.model.calendar import Calendar
from vshape.model.jobs import Job
from vshape.model.setups import Setups, Travel
from vshape.model.shop import Machine
from vshape.model.timeline import Placement, Slot
from vshape.objectives import Objective
from vshape.schedule import Schedule

__all__ = [
    "Calendar",
    "Duration",
    "Exact",
    "InputError",
    "InputWarning",
    "Instance",
    "Job",
    "JobFile",
    "Machine",
    "Objective",
    "Placement",
    "Schedule",
    "Setups",
    "Slot",
    "Travel",
    "as_instance",
    "decimal_string",
    "lower_bound",
    "read_jobs",
    "read_or_library",
    "write_schedule",
]
