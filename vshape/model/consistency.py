"""The faults of an instance that no field shows by itself."""

from collections import Counter
from itertools import chain, compress, count, pairwise

from vshape.arithmetic.rational import exact_string
from vshape.errors import InputError, quoted
from vshape.model.calendar import Calendar
from vshape.model.checks import refuse_circles
from vshape.model.jobs import Jobs
from vshape.model.sequences import waits_in
from vshape.model.setups import Setups, Travel

MAX_TOTAL_BITS = 2**28


def check_consistency(jobs: Jobs) -> None:
    """Raise an `InputError` unless the fields fit together, so that there is a lawful plan."""
    numbers = jobs.rates + jobs.base_times + jobs.weights
    if sum(each.numerator.bit_length() + each.denominator.bit_length() for each in numbers) > MAX_TOTAL_BITS:
        raise InputError("the numbers have over 80 million digits in all, too many for an exact total")
    if not isinstance(jobs.calendar, Calendar | None):
        raise InputError(f"calendar must be a vshape.Calendar, not a {type(jobs.calendar).__name__}")
    if jobs.has_precedences:
        waits = {job: earlier for job, earlier in enumerate(jobs.after) if earlier}
        refuse_circles(waits, jobs.names, "the precedences form a circle")
    for check in (_check_setups, _check_machines, _check_windows, _check_wear, _check_kept):
        check(jobs)


def _check_setups(jobs: Jobs) -> None:
    for setups in (jobs.setups, *jobs.setups_on):
        if not isinstance(setups, Setups | Travel | None):
            raise InputError(f"setups must be a vshape.Setups, not a {type(setups).__name__}")
        if setups and len(setups.families) != len(jobs):
            raise InputError(f"there are {len(jobs)} jobs, but the setups are for {len(setups.families)}")
    for machine, setups in zip(jobs.machines, jobs.setups_on, strict=True):
        try:
            if setups and machine.begins_at is not None:
                setups.place(machine.begins_at, jobs.names)
        except InputError as error:
            field = "home" if machine.location is None else "location"
            raise InputError(f"{field} of machine {quoted(machine.name)}: {error}") from None


def _check_machines(jobs: Jobs) -> None:
    if None in jobs.able_machines:
        job = jobs.able_machines.index(None)
        needs = [f"the skills {quoted(', '.join(jobs.skills[job]))}"] * bool(jobs.skills[job])
        needs += ["a base time for it"] * (job in jobs.timed_by_machine)
        which = "none that it allows" if jobs.allowed_machines[job] else "none"
        name = quoted(jobs.names[job])
        raise InputError(f"no machine can run job {name}: {which} has {' and '.join(needs)}")


def _check_windows(jobs: Jobs) -> None:
    """A limit that had passed by time zero, or before its job arose, is no slip: that job is overdue."""
    for label, limits in (("latest start", jobs.latest_starts), ("latest end", jobs.latest_ends)):
        for job, limit in enumerate(limits if jobs.has_limits else ()):
            release = jobs.release_times[job]
            if limit is not None and limit < release and release > 0 and release != jobs.grows_from[job]:
                raise InputError(
                    f"{label} of job {quoted(jobs.names[job])}: the window ends at {exact_string(limit)}, "
                    f"before it begins with the release at {exact_string(release)}"
                )


def _check_wear(jobs: Jobs) -> None:
    """Only for a built-in law. A user's may mean anything by the wear."""
    columns = {f"wear:{name}": own.get("wear", ()) for name, own in jobs.by_machine.items()}
    for label, column in {"wear": jobs.wear * jobs.duration.uses_wear, **columns}.items():
        for name, wear in zip(jobs.names, column, strict=False):
            if wear is not None and wear <= -1 and jobs.has_built_in_law:
                raise InputError(f"{label} of job {quoted(name)}: {exact_string(wear)} is not above −1")


def _check_kept(jobs: Jobs) -> None:
    counts, started = Counter(chain(*jobs.kept)), [left is not None for left in jobs.remaining]
    unkept = (job for job in compress(count(), started) if job not in counts)
    faults = dict.fromkeys(unkept, "has started, so it must be kept on a machine")
    for machine, own in enumerate(jobs.kept):
        for job in own:
            if machine not in (jobs.able_machines[job] or [machine]):
                faults[job] = f"is kept on machine {quoted(jobs.machines[machine].name)}, which may not do it"
            if loose := [other for other in jobs.after[job] if other not in counts]:
                faults[job] = f"is kept, but waits for job {quoted(jobs.names[loose[0]])}, which is not"
            if counts[job] > 1:
                faults[job] = "is kept twice"
        for previous, job in pairwise(own):
            if started[job] and not started[previous]:
                faults[job] = f"has started, so it cannot be kept behind job {quoted(jobs.names[previous])}"
    for job, fault in faults.items():
        raise InputError(f"job {quoted(jobs.names[job])} {fault}")
    refuse_circles(waits_in(jobs, jobs.kept), jobs.names, "the kept order and the precedences need")
