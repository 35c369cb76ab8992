"""Algorithms from the roar-net-api package (the 'roar' extra), run on our problem with our deltas."""

from roar_net_api import algorithms

from heuristics.roar import Problem

problem = Problem([0.9, 0.1, 0.5, 0.7, 0.2, 0.4, 0.8, 0.3], seed=1)
solutions = {
    "best improvement": algorithms.best_improvement(problem, problem.random_solution()),
    "beam search": algorithms.beam_search(problem, bw=10),
    "annealing": algorithms.sa(problem, problem.random_solution(), budget=0.5, init_temp=1e-3),
}
for name, solution in solutions.items():
    print(name, solution.schedule.names, float(solution.schedule.total))
