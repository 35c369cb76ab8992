"""What an objective is."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.long_sums import exact_sum
from vshape.arithmetic.rational import decimal_string
from vshape.errors import InputError, quoted
from vshape.model.exact_formulas import exact_answer
from vshape.model.jobs import Job, Jobs
from vshape.model.samples import sample
from vshape.model.timeline import run, soonest_end, walk
from vshape.plugins import Formula
from vshape.rules.floors import Floors


class Objective(Formula):
    """What to minimise: the sum over the jobs of `cost`. Subclasses need write nothing else.

    The formula is called with exact rationals. If it uses only arithmetic, comparisons, `max`, `min`,
    `abs` and the numbers in `job` and `self`, it is also compiled, with bounds on its rounding.
    """

    convex = False
    """Whether `cost` is convex in the completion time. Then `slope` is needed, and most moves cost O(1)."""
    rising = False
    """Whether `cost` never falls as time goes on.

    It gives bounds and longer proofs, and `slope` can show it.
    """
    needs_due_dates = False
    """Whether `cost` reads `job.due_date`. Jobs without one then cost nothing."""
    worst = False
    """Whether the largest cost counts, instead of the sum."""

    # What follows lets the built-in objectives say more about themselves.
    formula_names = ("cost", "slope")
    shortcuts = ("total_share", "end_share", "keeps_v_shape", "takes_costs")
    total_share: mpq | None = None  # If the cost is this times weight · completion.
    end_share = mpq(0)  # This times the last completion is added.
    takes_costs = True  # Whether the costs of skips, setups and changes can be added to the score.
    keeps_v_shape = False  # Whether unit jobs have a V-shaped optimum.

    @abstractmethod
    def cost(self, job: Job, completion: Any) -> Any:
        """What it costs that `job` ends at `completion`.

        Parameters
        ----------
        job
            The job's numbers, and the `columns`.
        completion
            An end that the job can have.

        Returns
        -------
        Any
            A finite number, which depends on nothing that changes during a run.
        """

    def slope(self, job: Job, completion: Any) -> Any:
        """The derivative of a convex `cost`. At a kink, that of either side."""
        return 0

    def score(self, jobs: Jobs, sequence: Sequence[int]) -> mpq:
        """The exact number by which plans are compared. It is the value, unless `value` says otherwise."""
        if jobs.is_affine and self.is_built_in and (quick := self.affine_score(jobs, sequence)) is not None:
            return quick
        return self.score_of_ends(jobs, ((each.job, each.completion) for each in walk(jobs, sequence)))

    def score_of_ends(self, jobs: Jobs, ends: Iterable[tuple[int, mpq]]) -> mpq:
        """The score of jobs that end at these exact times."""
        last = mpq(0)

        def costs() -> Iterator[mpq]:  # One at a time: all of a long plan's would fill the memory.
            nonlocal last
            for job, end in ends:
                last = max(last, end) if self.end_share else last
                if self.charges(jobs, job):
                    yield self.exact_cost(jobs, job, end)

        own = max(costs(), default=mpq(0)) if self.worst else exact_sum(costs())
        return own + self.end_share * last

    def value(self, jobs: Jobs, score: mpq) -> mpq:
        """The value that users see. It rises with the score."""
        return score

    def rounds(self, jobs: Jobs) -> bool:
        """Whether the score may be rounded, to 256 bits or more."""
        return not self.is_built_in

    def charges(self, jobs: Jobs, job: int) -> bool:
        return not self.needs_due_dates or jobs.due_dates[job] is not None

    def exact_cost(self, jobs: Jobs, job: int, completion: mpq) -> mpq:
        return self._exactly("cost", jobs, job, completion)

    def is_rising(self, jobs: Jobs) -> bool:
        return self.rising or (self.convex and jobs.derived(self._starts_uphill))

    # The next three hold for the affine model alone, and are asked for no other.

    def affine_score(self, jobs: Jobs, order: Sequence[int]) -> mpq | None:
        """The score, if there is a quicker way to it than job by job."""
        return None

    def sorted_optimum(self, jobs: Jobs) -> Sequence[int] | None:
        """An optimal order, in the cases that a sort solves."""
        return None

    def starts(self, jobs: Jobs) -> Iterable[Sequence[int]]:
        """Orders worth trying first, besides those that suit the total."""
        return ()

    # The rest hold for every model.

    def bound(self, jobs: Jobs, floors: Floors) -> mpq:
        """A number that no plan's score is below, if the cost is rising."""
        costs = [self.exact_cost(jobs, job, floors.earliest[job]) for job in self._charged(jobs)]
        return max(costs) if self.worst else sum(costs, mpq(0))

    def score_step(self, jobs: Jobs) -> mpq:
        """A number of which all differences between scores are whole multiples, or 0."""
        return mpq(0)

    def compiled_due_dates(self, jobs: Jobs) -> Sequence[mpq | None]:
        """Due dates that give the same scores, and suit floats better."""
        return jobs.due_dates

    def fits_floats(self, decades: float) -> bool:
        """Whether floats hold the costs of times within this many powers of ten of 1."""
        return decades < (200 if self.is_built_in else 60)

    def check(self, jobs: Jobs) -> None:
        """Try the formula on a sample, and refuse it if it fails or belies what the class declares."""
        if self.is_built_in:
            return
        if self.convex and type(self).slope is Objective.slope:
            raise InputError(f"the objective {self.name} is declared convex, so it needs a slope")
        for job, times in self._sample(jobs):
            self._check_job(jobs, job, times)

    def answers(self, jobs: Jobs) -> list[mpq]:
        """What the cost is on a sample, which must be the same whenever it is asked."""
        return [self.exact_cost(jobs, job, time) for job, times in self._sample(jobs) for time in times]

    def _sample(self, jobs: Jobs) -> Iterator[tuple[int, list[mpq]]]:
        """Some jobs, each with ends that it can have."""
        for job, machine, starts in sample(jobs):
            if self.charges(jobs, job):
                yield job, sorted({run(jobs, machine, job, mpq(0), start, 0)[2] for start in starts})

    def _check_job(self, jobs: Jobs, job: int, times: list[mpq]) -> None:
        points = [(time, self.exact_cost(jobs, job, time)) for time in times]
        for (early, low), (late, high) in pairwise(points):
            chord, fault = (high - low) / (late - early), ""
            leeway = (abs(low) + abs(high)) / (late - early) / 10**9
            if self.rising and chord < -leeway:
                fault = "is declared rising, but its cost falls"
            if self.convex:
                first, last = (self._exactly("slope", jobs, job, time) for time in (early, late))
                if not first - leeway <= chord <= last + leeway:
                    fault = "is declared convex, but its slope does not match a convex cost"
            if fault:
                span = f"between times {decimal_string(early, 6)} and {decimal_string(late, 6)}"
                name = quoted(jobs.names[job])
                raise InputError(f"the objective {self.name} {fault} for job {name} {span}")

    def _starts_uphill(self, jobs: Jobs) -> bool:
        """A convex cost that does not fall at a job's soonest end falls at no later one."""
        slopes = (self._exactly("slope", jobs, job, soonest_end(jobs, job)) for job in self._charged(jobs))
        return jobs.least_wear is not None and all(slope >= 0 for slope in slopes)

    def _charged(self, jobs: Jobs) -> list[int]:
        return [job for job in range(len(jobs)) if self.charges(jobs, job)]

    def _exactly(self, formula: str, jobs: Jobs, job: int, completion: mpq) -> mpq:
        try:
            return exact_answer(self, formula, jobs.job(job), completion)
        except Exception as error:
            hint = "; set needs_due_dates = True" * (jobs.due_dates[job] is None and "NoneType" in str(error))
            raise InputError(
                f"the {formula} of the objective {self.name} fails for job {quoted(jobs.names[job])} "
                f"at time {decimal_string(completion, 6)}: {type(error).__name__}: {error}{hint}"
            ) from error
