"""A new objective. Run this file, or plug it in:

run_heuristic due-dates.csv --objective own_objective.py:SquaredTardiness
"""

from heuristics import solve
from vshape import Instance, Objective


class SquaredTardiness(Objective):
    """One long delay is worse than several short ones."""

    convex = needs_due_dates = True

    def cost(self, job, completion):
        return job.weight * max(completion - job.due_date, 0) ** 2

    def slope(self, job, completion):
        return 2 * job.weight * max(completion - job.due_date, 0)


if __name__ == "__main__":
    jobs = Instance([0.1, 0.3, 0.2, 0.05], base_times=[4, 2, 6, 3], due_dates=[5, 6, 9, 10])
    result = solve(jobs, objective=SquaredTardiness, iterations=200)
    print(result.schedule.names, f"{result:.4f}")
