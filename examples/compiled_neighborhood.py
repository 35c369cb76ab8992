"""A neighbourhood with its own numba kernel. Balls carry the error bounds, so the formula need not."""

from neighborhoods import Neighborhood, check_neighborhood
from neighborhoods import kernels as k


@k.kernel
def price_reversals(profile, sheet, start, stop):
    for first in range(start, stop):
        time = k.start_time(profile, first)
        forwards = backwards = k.job_at(profile, first)
        for last in range(first + 1, k.job_count(profile)):
            job = k.job_at(profile, last)
            forwards, backwards = k.join(forwards, job), k.join(job, backwards)
            delta = k.replacement_delta(forwards, backwards, time, k.sensitivity(profile, last + 1))
            k.offer(sheet, first, last, 0, delta)


class Reversal(Neighborhood):
    """Reverse any stretch of the schedule."""

    def price(self, state, rows):
        price_reversals(state.profile, state.sheet, rows.start, rows.stop)

    def apply(self, order, first, last, detail):
        order[first : last + 1] = order[first : last + 1][::-1]


if __name__ == "__main__":
    print(check_neighborhood(Reversal()), "moves checked")
