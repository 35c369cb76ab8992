"""What counts against a job besides the objective: passing a hard limit, and leaving the previous plan."""

from collections.abc import Iterable, Iterator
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


def limited_times(jobs: Jobs, placed: Placement) -> Iterator[tuple[str, Any, mpq]]:
    """Each hard limit of a job: its name, the time that it limits, and the most that this may be."""
    job = placed.job
    for name, time, most in (
        ("latest_start", placed.start, jobs.start_limits[job]),
        ("latest_end", placed.completion, jobs.latest_ends[job]),
        ("max_pause", placed.excess_pause, None if jobs.max_pauses[job] is None else mpq(0)),
    ):
        if most is not None:
            yield name, time, most


def overrun_of(jobs: Jobs, placed: Placement) -> mpq:
    """The time by which one job passes its hard limits."""
    return sum((time - most for _, time, most in limited_times(jobs, placed) if time > most), mpq(0))


def broken_limits(jobs: Jobs, timeline: CertifiedTimeline) -> Iterator[BrokenLimit]:
    """Each hard limit that a plan passes, in run order."""
    broken = timeline.decide(
        lambda each: [name for name, time, most in limited_times(jobs, each) if time > most]
    )
    for each in timeline.rounded:
        for name, time, most in limited_times(jobs, each):
            if name in broken[each.job]:
                yield BrokenLimit(each.job, name, SHOWN.sub(time, most))


def changes_of(jobs: Jobs, job: int, placed: Placement | None) -> int:
    """The changes that one job is charged for, where it is placed or if it is left out."""
    machine, postponed_from = jobs.change_marks[job]
    if placed is None:
        return int(machine is not None)
    is_later = postponed_from is not None and placed.start >= postponed_from
    return (machine not in (None, placed.machine)) + is_later


def change_count(jobs: Jobs, placements: Iterable[Placement], left_out: Iterable[int]) -> int:
    """The changes that a plan is charged for."""
    planned = sum(changes_of(jobs, each.job, each) for each in placements)
    return planned + sum(changes_of(jobs, job, None) for job in left_out)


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
            yield Change(
                job, machines[job], jobs.machines[each.machine].name, before, each.start, counts[job]
            )
    yield from (
        Change(job, machines[job], None, starts[job], None, 1)
        for job in left_out
        if machines[job] is not None
    )
