"""Random shops. Each feature adds to the same jobs, so that its effect can be seen alone."""

import math
import random
from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import datetime
from types import MappingProxyType
from typing import Any

from gmpy2 import mpq

from vshape import Calendar, InputError, Instance, Machine, Schedule, Setups
from vshape.model.origin import Epoch, Origin

MONDAY, HOURS = datetime(2027, 3, 1), "Mon-Fri 08:00-12:00 13:00-17:00"
FEATURES = MappingProxyType(
    {
        "machines": "jobs of 0.5 to 7 h with due dates, on 3 like machines; machines:M sets their number",
        "speeds": "as machines, with speeds and late starts, and a third of the jobs barred from some",
        "capped": "the same jobs on one machine, growing from their releases; half of them have a cap",
        "step": "the same jobs under the step law",
        "setups": "the same jobs in up to 8 families, with setups of up to 1.5 h",
        "precedences": "the same jobs, half of which wait for one or two others",
        "hours": f"the same jobs, {HOURS}",
        "shop": "all of these but step. Or join any of these and the next, on M machines: setups+hours:M",
        "windows": "the same jobs, half of which have a latest start or end that some plan keeps",
        "pauses": "as hours, and half of the short jobs may pause only for lunch, or never",
        "optional": "the same jobs, half of which may be left out at a cost",
        "unlike": "as machines, and on each a job takes 40% to 100% of its base time",
        "wear": "the same jobs, each of which slows its machine by 1% to 20% until a maintenance",
        "fouling": "the same jobs, growing with their machine's work since its last maintenance",
    }
)
_ALL = ("speeds", "capped", "setups", "precedences", "hours")
_MEAN_BASE_TIME = mpq(15, 4)
_OPEN = [(24 * day + begin, 24 * day + begin + 4) for day in range(5) for begin in (8, 13)]


class _Draws:
    """Each feature has its own, so that it draws the same whichever others there are."""

    def __init__(self, feature: str, jobs: int, machines: int, seed: int) -> None:
        self._draw = random.Random(f"{feature} {jobs} {machines} {seed}").random

    def below(self, count: int) -> int:
        return int(self._draw() * count)

    def quarters(self, least: Any, most: Any) -> mpq:
        return mpq(int(4 * least) + self.below(int(4 * (most - least)) + 1), 4)


def random_shop(features: Collection[str], machines: int | None, jobs: int, seed: int) -> Instance:
    features = {*features, *(_ALL if "shop" in features else ())}
    features |= {"hours"} if "pauses" in features else set()
    if len(features & {"step", "wear", "fouling"}) > 1:
        raise InputError("a family has one duration law: step, wear or fouling")
    if machines is None and features & {"machines", "speeds", "unlike"}:
        machines = 3
    # The time that the base times alone would fill. Rates are scaled to it, so any size grows alike.
    each_machine = max(mpq(jobs, machines or 1), 1)
    horizon = _MEAN_BASE_TIME * each_machine * (mpq(168, 40) if "hours" in features else 1)
    draws = _Draws("jobs", jobs, machines or 1, seed)
    arguments: dict[str, Any] = {
        "rates": [mpq((1 + draws.below(1000)) * (1 + int(3500 / horizon)), 10**6) for _ in range(jobs)],
        "base_times": [draws.quarters(0.5, 7) for _ in range(jobs)],
        "weights": [1 + draws.below(10) for _ in range(jobs)],
        "due_dates": [draws.quarters(horizon / 5, horizon * 6 / 5) for _ in range(jobs)],
        "machines": machines,
    }
    for feature, add in _ADDITIONS.items():
        if feature in features:
            arguments |= add(_Draws(feature, jobs, machines or 1, seed), arguments, horizon)
    epoch = Epoch(MONDAY, 3600, dated=True) if "hours" in features else None
    return Instance(**arguments).with_origin(Origin(unit="h", epoch=epoch))


def _speeds(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    count, speeds = given["machines"], ("0.8", "1", "1.25")
    machines = [Machine(str(k + 1), speeds[draws.below(3)], draws.quarters(0, 2)) for k in range(count)]

    def some() -> list[int]:
        return sorted({draws.below(count) for _ in range(min(count - 1, 8))})

    allowed = [() if draws.below(3) else some() for _ in given["rates"]]
    return {"machines": machines, "allowed_machines": allowed}


def _capped(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    releases = [draws.quarters(0, due / 2) for due in given["due_dates"]]
    caps = [base + draws.quarters(0.25, 2) if draws.below(2) else None for base in given["base_times"]]
    return {"growth_from": "release", "release_times": releases, "max_times": caps}


def _step(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    jobs = range(len(given["rates"]))
    columns = {
        "threshold": [draws.quarters(0, horizon) for _ in jobs],
        "extra_time": [draws.quarters(0.5, 5) for _ in jobs],
    }
    return {"duration": "step", "rates": [0 for _ in jobs], "columns": columns, "growth_from": "zero"}


def _setups(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    kinds = range(min(2 + len(given["rates"]) // 5, 8))
    setups = Setups(
        [[0 if first == then else draws.quarters(0.25, 1.5) for then in kinds] for first in kinds],
        first=[draws.quarters(0, 1) for _ in kinds],
        families=[draws.below(len(kinds)) for _ in given["rates"]],
        labels=[chr(ord("A") + kind) for kind in kinds],
    )
    return {"setups": setups}


def _precedences(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    def earlier(job: int) -> list[int]:
        return sorted({draws.below(job), draws.below(job)})[draws.below(2) :]

    return {"after": [earlier(job) if job and draws.below(2) else () for job in range(len(given["rates"]))]}


def _pauses(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    """A cap keeps each such job within a morning, or within a day."""
    pauses = [int(base > 1) if base <= 3 and draws.below(2) else None for base in given["base_times"]]
    caps = zip(pauses, given.get("max_times", [None] * len(pauses)), strict=True)
    longest = [cap or (None if own is None else 3 + 3 * own) for own, cap in caps]
    return {"max_pauses": pauses, "max_times": longest}


def _optional(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    costs = [weight * draws.quarters(0, horizon) for weight in given["weights"]]
    return {"skip_costs": [cost if draws.below(2) else None for cost in costs]}


def _unlike(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    def own_times() -> dict[str, list[mpq]]:
        return {"base_times": [base * mpq(4 + draws.below(7), 10) for base in given["base_times"]]}

    return {"by_machine": {machine.name: own_times() for machine in _machines(given)}}


def _wear(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    wear = [mpq(1 + draws.below(20), 100) for _ in given["rates"]]
    return {"duration": "wear", "wear": wear, "machines": _maintainable(draws, given)}


def _fouling(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    rates = [mpq(1 + draws.below(150), 1000) for _ in given["rates"]]
    return {"growth_from": "maintenance", "rates": rates, "machines": _maintainable(draws, given)}


def _windows(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    """They lie a little after the times of one plan, which deals the jobs out in turn and maintains often."""
    instance, plan = Instance(**given), [list[int]() for _ in _machines(given)]
    for job, allowed in enumerate(instance.eligible_machines):
        plan[(allowed or range(len(plan)))[job % len(allowed or plan)]].append(job)
    maintained = [job for own in plan for job in own[3::3]] if instance.has_maintenance else []
    limits: list[list[mpq | None]] = [[None] * len(instance), [None] * len(instance)]
    for placed in sorted(Schedule(instance, plan=plan, maintained=maintained).placements(exact=False)):
        if (kind := draws.below(4)) < 2:
            time = (placed.start, placed.completion)[kind]
            limits[kind][placed.job] = math.ceil(time) + draws.quarters(0.25, horizon / 4)
    return {"latest_starts": limits[0], "latest_ends": limits[1]}


def _machines(given: dict[str, Any]) -> list[Machine]:
    stated = given["machines"] or 1
    return stated if isinstance(stated, list) else [Machine(str(k + 1)) for k in range(stated)]


def _maintainable(draws: _Draws, given: dict[str, Any]) -> list[Machine]:
    return [replace(machine, maintenance_time=draws.quarters(0.5, 3)) for machine in _machines(given)]


_ADDITIONS: dict[str, Callable[[_Draws, dict[str, Any], mpq], dict[str, Any]]] = {
    "speeds": _speeds,
    "capped": _capped,
    "step": _step,
    "setups": _setups,
    "precedences": _precedences,
    "hours": lambda *_: {"calendar": Calendar(_OPEN)},
    "pauses": _pauses,
    "optional": _optional,
    "unlike": _unlike,
    "wear": _wear,
    "fouling": _fouling,
    "windows": _windows,  # Last, since it times a plan of all the rest.
}
