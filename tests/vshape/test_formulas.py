"""Nothing is assumed about a user's objective or law that it does not declare."""

import pytest

from vshape import Duration, Instance, Objective
from vshape.exact import solve_exact

PLACES = (0, 1, 2, 3)


def _in_a_generator(self, job, completion):
    return max(PLACES[job.number] * time for time in (completion, 0))


def _by_index(self, job, completion):
    return job[0] * completion


def _through_a_default(self, job, completion, place=lambda job: job.number):
    return place(job) * completion


def _beside_an_attribute(self, job, completion):
    return self.number * job.number * completion


@pytest.mark.parametrize("formula", [_in_a_generator, _by_index, _through_a_default, _beside_an_attribute])
def test_jobs_that_differ_only_in_their_number_are_told_apart(formula):
    class ByNumber(Objective):
        number, cost = 1, formula

    found = solve_exact(Instance([0] * 4), objective=ByNumber)
    assert found.proven_optimal and found.objective == 3 * 1 + 2 * 2 + 1 * 3


@pytest.mark.parametrize(
    ("formula", "uses_rates"),
    [
        (lambda self, job, start: job.base_time + self.pace * start, False),
        (lambda self, job, start: job.base_time + start * job.rate, True),
        (lambda self, job, start: max(job.rate * time for time in (start, 1)), True),
        (lambda self, job, start: job[1] * start, True),
    ],
)
def test_a_law_needs_rates_only_if_it_may_read_them(formula, uses_rates):
    class Law(Duration):
        pace, time = 2, formula

    assert Law().uses_rates is uses_rates
