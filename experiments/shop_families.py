"""Random shops. Each feature adds to the same jobs, so that its effect can be seen alone."""

import random
from collections.abc import Callable, Collection
from datetime import datetime
from types import MappingProxyType
from typing import Any

from gmpy2 import mpq

from vshape import Calendar, Instance, Machine, Setups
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
        "shop": "all of these but step. Or join some, on M machines: setups+hours:M",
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
    if machines is None and features & {"machines", "speeds"}:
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
    return {
        "machines": [Machine(str(k + 1), speeds[draws.below(3)], draws.quarters(0, 2)) for k in range(count)],
        "allowed_machines": [
            () if draws.below(3) else sorted({draws.below(count) for _ in range(min(count - 1, 8))})
            for _ in given["rates"]
        ],
    }


def _capped(draws: _Draws, given: dict[str, Any], horizon: mpq) -> dict[str, Any]:
    return {
        "growth_from": "release",
        "release_times": [draws.quarters(0, due / 2) for due in given["due_dates"]],
        "max_times": [
            base + draws.quarters(0.25, 2) if draws.below(2) else None for base in given["base_times"]
        ],
    }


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
    return {
        "after": [
            sorted({draws.below(job), draws.below(job)})[draws.below(2) :] if job and draws.below(2) else ()
            for job in range(len(given["rates"]))
        ]
    }


_ADDITIONS: dict[str, Callable[[_Draws, dict[str, Any], mpq], dict[str, Any]]] = {
    "speeds": _speeds,
    "capped": _capped,
    "step": _step,
    "setups": _setups,
    "precedences": _precedences,
    "hours": lambda *_: {"calendar": Calendar(_OPEN)},
}
