"""Prices of machine time at which the jobs, each choosing its own end, just fill the horizon."""

from collections.abc import Callable

import numpy as np

JOB = np.dtype([("time", "f8"), ("weight", "f8"), ("due", "f8")])
_MOST_CELLS, _POINTS_PER_CELL = 256, 8
_COOLING, _NEWTON_STEPS, _BACKTRACKS, _DAMPING = 0.4, 3, 8, 1e-3


def tardiness(jobs: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return jobs["weight"] * np.maximum(ends - jobs["due"], 0)


class TimePrices:
    """`worth` is the price of all the time up to each of the evenly spaced `points`.

    Jobs are taken to be indifferent between ends whose charges are within about `blur`.
    """

    def __init__(self, jobs: np.ndarray, blur: float, checkpoint: Callable[[], None]) -> None:
        cells, horizon = min(_MOST_CELLS, len(jobs)), jobs["time"].sum()
        self.cell_ends = np.linspace(0, horizon, cells + 1)
        self.points = np.linspace(0, horizon, _POINTS_PER_CELL * cells + 1)
        middles = _middles(self.cell_ends)
        smooth = np.interp(_middles(self.points), middles, _clearing_prices(jobs, middles, blur, checkpoint))
        self.worth = np.append(0, np.cumsum(smooth)) * self.points[1]

    def charge(self, jobs: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The jobs' tardiness, and the price of the time that they take up."""
        before, after = (np.interp(each, self.points, self.worth) for each in (ends - jobs["time"], ends))
        return after - before + tardiness(jobs, ends)


def _middles(points: np.ndarray) -> np.ndarray:
    return (points[1:] + points[:-1]) / 2


def _clearing_prices(
    jobs: np.ndarray, middles: np.ndarray, least_blur: float, checkpoint: Callable[[], None]
) -> np.ndarray:
    """For a unit of time in each cell. Blur makes the dual smooth, so that Newton's method serves."""
    times, length = jobs["time"], 2 * middles[0]
    costs = tardiness(jobs[:, None], middles + times[:, None] / 2)

    def dual(prices: np.ndarray, blur: float) -> tuple[float, np.ndarray]:
        """Its value, and the work that each job puts into each cell."""
        checkpoint()
        charges = costs + np.outer(times, prices)
        least = charges.min(axis=1)
        shares = np.exp(np.maximum((least[:, None] - charges) / blur, -50))
        sums = shares.sum(axis=1)
        return (least - blur * np.log(sums)).sum() - length * prices.sum(), shares * (times / sums)[:, None]

    prices, blur = np.zeros(len(middles)), costs.max() / 8
    while blur > least_blur:
        blur *= _COOLING
        value, work = dual(prices, blur)
        for _ in range(_NEWTON_STEPS):
            curvature = np.diag(times @ work + _DAMPING * length * times.mean()) - work.T @ work
            step = blur * np.linalg.solve(curvature, work.sum(axis=0) - length)
            for _ in range(_BACKTRACKS):
                new_value, new_work = dual(prices + step, blur)
                if new_value >= value:
                    prices, value, work = prices + step, new_value, new_work
                    break
                step /= 3
    return prices
