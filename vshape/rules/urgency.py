"""Dispatching by apparent tardiness cost (Vepsalainen and Morton, 1987), in unchecked floats."""

from collections.abc import Iterator

import numpy as np

from vshape.model.jobs import Jobs

_LOOKAHEADS = (1.0, 4.0)  # In mean durations.
_MOST_ROUNDS = 1000


def by_urgency(jobs: Jobs, *, with_due_dates: bool = True) -> Iterator[list[int]]:
    """Run next the job with the most weight for its duration, discounted by its slack and its wait."""
    for lookahead in _LOOKAHEADS if with_due_dates else [np.inf]:
        with np.errstate(all="ignore"):
            order = _dispatch(jobs, lookahead)
        yield order


def _dispatch(jobs: Jobs, lookahead: float) -> list[int]:
    waiting, time, order = np.arange(len(jobs)), float(min(jobs.start_time, 10**300)), []
    rounds = max(min(_MOST_ROUNDS, 10**6 // len(jobs)), 4)
    at_once = -(-len(jobs) // rounds)
    while len(waiting):
        rates, bases, weights, releases, dues = (column[waiting] for column in jobs.floats)
        starts = np.maximum(releases, time)
        durations = bases + rates * starts
        scale = durations.mean() + 1e-300
        slack = np.clip(dues - starts - durations, 0, 1e9 * scale)
        calm = slack / scale / lookahead + 4 * (starts - time) / scale - np.log(weights / durations)
        chosen = np.argsort(calm, kind="stable")[:at_once] if at_once > 1 else [int(np.argmin(calm))]
        for base, rate, release in np.stack([bases[chosen], rates[chosen], releases[chosen]], 1).tolist():
            time = max(time, release)
            time += (base + rate * time) / len(jobs.machines)
        order += waiting[chosen].tolist()
        waiting = np.delete(waiting, chosen)
    return order
