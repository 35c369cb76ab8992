"""New places for dozens of jobs at once, for the weighted tardiness of jobs with constant times.

Which jobs are on time is a knapsack problem: it may pay to let two be late only if three others take their
room. All of this is a heuristic in unchecked floats, whose outcome the caller compares exactly.
docs/mathematics.md explains it.
"""
