"""What counts against a job besides the objective: passing a hard limit, and leaving the previous plan."""

from collections.abc import Iterable, Iterator
from itertools import compress
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.model.certified_timeline import CertifiedTimeline
from vshape.model.jobs import Jobs
from vshape.model.timeline import SHOWN, Placement

_SAME_START = mpq(1, 10**12)  # As a share. A written plan holds its times rounded.


class BrokenLimit(NamedTuple):
    """A job passes its `limit`, which is "latest_start", "latest_end" or "max_pause", `by` so much time."""

    job: int
    limit: str
    by: Any


class Change(NamedTuple):
    """A job that has moved. Machines go by name, and a job that is now left out has no machine or start.

    `count` is the number of changes that it is charged for. An earlier start counts for none.
    """

    job: int
    machine_before: str | None
    machine_after: str | None
    start_before: Any
    start_after: Any
    count: int  # type: ignore[assignment]


def limited_times(jobs: Jobs, placed: Placement) -> list[tuple[str, Any, Any]]:
    """Each hard limit of a job: its name, the time that it limits, and the most that this may be."""
    job = placed.job
    limits = [
        ("latest_start", placed.start, jobs.start_limits[job]),
        ("latest_end", placed.completion, jobs.latest_ends[job]),
        ("max_pause", placed.excess_pause, None if jobs.max_pauses[job] is None else mpq(0)),
    ]
    return [limit for limit in limits if limit[2] is not None]


def overrun_of(jobs: Jobs, placed: Placement) -> mpq:
    """The time by which one job passes its hard limits."""
    return sum((time - most for _, time, most in limited_times(jobs, placed) if time > most), mpq(0))


def broken_limits(jobs: Jobs, timeline: CertifiedTimeline) -> Iterator[BrokenLimit]:
    """Each hard limit that a plan passes, in run order."""
    broken = timeline.decide(lambda each: [time > most for _, time, most in limited_times(jobs, each)])
    for each in timeline.rounded:
        for name, time, most in compress(limited_times(jobs, each), broken[each.job]):
            yield BrokenLimit(each.job, name, SHOWN.sub(time, most))


def changes_of(jobs: Jobs, job: int, placed: Placement | None) -> int:
    """The changes that one job is charged for, where it is placed or if it is left out."""
    machine, postponed_from = jobs.change_marks[job]
    if placed is None:
        return int(machine is not None)
    is_later = postponed_from is not None and placed.start >= postponed_from
    return (machine not in (None, placed.machine)) + is_later


def changes_in(jobs: Jobs, timeline: CertifiedTimeline, left_out: Iterable[int]) -> Iterator[Change]:
    """The jobs that are charged for a change, or start earlier than before."""
    machines, starts = jobs.previous_machines, jobs.previous_starts
    if (*machines, *starts, *jobs.postponed_from).count(None) == 3 * len(jobs):
        return
    counts = timeline.decide(lambda each: changes_of(jobs, each.job, each))
    for each in timeline.rounded:
        job, before = each.job, starts[each.job]
        is_earlier = before is not None and each.start < before - abs(before) * _SAME_START
        if counts[job] or (is_earlier and jobs.remaining[job] is None):
            machine = jobs.machines[each.machine].name
            yield Change(job, machines[job], machine, before, each.start, counts[job])
    for job in left_out:
        if machines[job] is not None:
            yield Change(job, machines[job], None, starts[job], None, 1)
