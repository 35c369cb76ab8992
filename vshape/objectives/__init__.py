"""What to minimise. A new objective is one file here, and one line in the table."""

from typing import Any

from vshape.objectives.late_jobs import LateJobs
from vshape.objectives.lateness import Lateness
from vshape.objectives.linear import Makespan, Mix, Total
from vshape.objectives.norm import norm
from vshape.objectives.protocol import Objective
from vshape.objectives.tardiness import Tardiness
from vshape.plugins import Catalogue

OBJECTIVES = Catalogue(
    "objective",
    "vshape.objectives",
    {
        "total": Total,
        "makespan": Makespan,
        "mix": Mix,
        "norm": norm,
        "tardiness": Tardiness,
        "lateness": Lateness,
        "late-jobs": LateJobs,
    },
)


def find_objective(choice: Any) -> Objective:
    """The objective for a name such as "norm:2", a `file.py:Name`, a class or an object."""
    return OBJECTIVES.build(choice, Objective)


spelling = OBJECTIVES.spelling
