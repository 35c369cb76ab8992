"""Which jobs to free, and which slots to offer them."""

from collections.abc import Callable, Iterable

import numpy as np

from vshape.construction.reinsertion.prices import JOB, TimePrices
from vshape.construction.reinsertion.slots import MOST_FREED, SLOT, choose_slots, promising_places
from vshape.instance import Instance
from vshape.objectives.tardiness import Tardiness
from vshape.schedule import as_order

_BLUR = 0.01  # Of the score for each job.
_FEWEST_FREED, _NARROWEST, _WIDEST = 20, 32, 512
_FORCED_SHARE = 0.7  # Of the rebuilds. The others mostly return the order as it was.
_FAR = 3  # Positions.


def suits_reinsertion(instance: Instance) -> bool:
    is_plain = instance.is_affine and not instance.has_release_times
    has_fixed_times = not any(instance.rates) and all(instance.base_times)
    return type(instance.objective) is Tardiness and is_plain and has_fixed_times


class Reinsertion:
    """For an instance that suits it, of which some order has this positive `score`.

    A job's regret at an end is how much its charge there exceeds its least.
    """

    def __init__(self, instance: Instance, score: float, checkpoint: Callable[[], None]) -> None:
        self._instance = instance
        _, times, weights, _, dues = instance.floats
        jobs = self._jobs = np.zeros(len(instance), JOB)
        jobs["time"], jobs["weight"] = times, weights
        jobs["due"] = np.fmin(dues - float(instance.start_time), times.sum())
        prices = self._prices = TimePrices(jobs, _BLUR * score / len(jobs), checkpoint)
        charges = prices.charge(jobs[:, None], np.maximum(prices.cell_ends, times[:, None]))
        self._least = np.minimum(charges.min(axis=1), prices.charge(jobs, np.maximum(jobs["due"], times)))
        self._chosen_ends = np.maximum(prices.cell_ends[charges.argmin(axis=1)], jobs["due"])
        regrets = np.pad(charges - self._least[:, None], ((0, 0), (1, 1)), constant_values=np.inf)
        self._regret_up_to = np.minimum.accumulate(regrets, axis=1)
        self._regret_from = np.minimum.accumulate(regrets[:, ::-1], axis=1)[:, ::-1]

    def first_order(self) -> np.ndarray:
        """By the ends that the jobs would choose, or by their due dates if they would be on time."""
        return np.lexsort((-self._jobs["weight"] / self._jobs["time"], self._chosen_ends))

    def rebuild(self, order: Iterable[int], rng: np.random.Generator) -> np.ndarray:
        """Free some jobs and put them back. Often one of them has to move, so the outcome may be worse."""
        order = as_order(self._instance, order)
        jobs = self._jobs[order]
        ends = np.cumsum(jobs["time"])
        freed = self._undecided(order, ends, rng)
        which, places = promising_places(jobs, freed)
        # The new slots come first, and then each job's own.
        positions, places = (np.append(each, np.arange(len(order))) for each in (freed[which], places))
        bits = np.zeros(len(order), np.int64)
        bits[freed] = 1 << np.arange(len(freed))
        slots, starts = np.zeros(len(positions), SLOT), np.append(0, ends)[places]
        offered = jobs[positions]
        slots["job"], slots["position"], slots["bit"] = offered, positions, bits[positions]
        slots["charge"] = self._prices.charge(offered, starts + offered["time"] * (places <= positions))
        urgency = offered["weight"] / np.maximum(offered["time"], offered["due"] - starts)
        urgency[len(which) :] = -1
        in_turn = np.lexsort((-urgency, places))
        if len(far := np.flatnonzero(abs(places - positions) > _FAR)) and rng.random() < _FORCED_SHARE:
            drawn = rng.choice(far, 2)
            forced = drawn[np.argmin(slots["charge"][drawn] - self._least[order[positions[drawn]]])]
            in_turn = in_turn[(positions[in_turn] != positions[forced]) | (in_turn == forced)]
        width = int(_NARROWEST * (_WIDEST / _NARROWEST) ** rng.random())
        return order[choose_slots(slots.take(in_turn), self._prices, width)]

    def _undecided(self, order: np.ndarray, ends: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """The positions of some jobs that would be about as well off a few cells away."""
        jobs, cell_ends = self._jobs[order], self._prices.cell_ends
        reach = cell_ends[1] * (2 + 8 * rng.random() ** 2)
        far_end = np.maximum(ends, jobs["due"]) + reach - cell_ends[1]
        later = self._regret_from[order, np.searchsorted(cell_ends, far_end) + 1]
        earlier = self._regret_up_to[order, np.searchsorted(cell_ends, ends - reach + cell_ends[1])]
        elsewhere = np.minimum(later, np.where(ends > jobs["due"], earlier, np.inf))
        here = self._prices.charge(jobs, ends) - self._least[order]
        count = min(int(rng.integers(_FEWEST_FREED, MOST_FREED + 1)), len(order) - 1)
        typical = np.partition(elsewhere, count)[count]
        noise = rng.lognormal(0, 1 + rng.random(), len(order))
        return np.argpartition((elsewhere + 0.3 * typical) * noise - here, count)[:count]
