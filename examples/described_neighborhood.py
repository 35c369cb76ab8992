"""A new neighbourhood that only describes its moves. Run this file, or plug it in:

run_heuristic jobs.csv --neighborhood shift,described_neighborhood.py:Leapfrog --param Leapfrog.reach=4
"""

from heuristics import solve
from neighborhoods import Rearrangement, check_neighborhood, compose_shifts


class Leapfrog(Rearrangement):
    """Carry two neighbours to the right, where they land in reverse order."""

    def __init__(self, reach: int = 8) -> None:
        self.reach = reach

    def describe(self, row, size):
        for target in range(row + 2, min(row + 2 + self.reach, size)):
            yield compose_shifts((row, target), (row, target - 1))


if __name__ == "__main__":
    print(check_neighborhood(Leapfrog()), "moves checked")
    result = solve([0.9, 0.1, 0.5, 0.7, 0.2, 0.4], neighborhood=Leapfrog(), start="given", iterations=200)
    print(result.schedule.names, float(result.objective))
