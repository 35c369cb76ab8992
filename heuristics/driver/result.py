"""What a search returns."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from heuristics.driver.history import Improvement
from vshape.bounds.cheap import least_score
from vshape.bounds.tight import tight_least_score
from vshape.errors import InputError
from vshape.findings import Certified
from vshape.schedule import Schedule

DEFAULT_SECONDS = 3.0


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Certified):
    """The best schedule that a search met, and how the search went.

    `evaluations` counts priced moves, and `exact_fallbacks` the comparisons that floats could not decide.
    `seconds` includes set-up and leaves out compiling. `history` has at most 512 entries, the first for
    the start and the last for this schedule. The lower bound is worked out when it is first asked for,
    in about `bound_seconds` at most.
    """

    schedule: Schedule
    stopped_by: str
    seed: int
    iterations: int = 0
    evaluations: int = 0
    exact_fallbacks: int = 0
    seconds: float = 0.0
    heuristic: str = ""
    neighborhood: str = ""
    notices: tuple[str, ...] = ()
    counts: Mapping[str, int] = field(default_factory=dict, hash=False)
    history: tuple[Improvement, ...] = ()
    bound_seconds: float = field(default=DEFAULT_SECONDS / 5, compare=False)

    def __post_init__(self) -> None:
        if not (instance := self.schedule.settled().instance).is_built_in:
            with suppress(InputError):
                self.__dict__["_when_found"] = instance.follow_formulas(), least_score(instance)

    @cached_property
    def least_score(self) -> mpq:
        if when_found := self.__dict__.get("_when_found"):
            with suppress(InputError):
                if self.schedule.instance.follow_formulas() is when_found[0]:
                    return tight_least_score(self.schedule, self.bound_seconds)
            return when_found[1]  # A user's formula has changed since.
        return tight_least_score(self.schedule, self.bound_seconds)

    def to_frame(self) -> Any:
        """Show how the search went.

        Returns
        -------
        pandas.DataFrame
            A row for each entry of the `history`. `schedule.to_frame()` has the plan itself.
        """
        import pandas

        return pandas.DataFrame(
            [(*each[:3], float(each.excess)) for each in self.history], columns=Improvement._fields
        )

    def __repr__(self) -> str:
        work = f"{self.iterations:,} iterations, {self.seconds:.2f} s, stopped by {self.stopped_by}"
        return f"<Result{f' of {self.heuristic}' * bool(self.heuristic)}: {self.schedule.summary()}, {work}>"
