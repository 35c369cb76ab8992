"""Batches of runs, scored against exact optima. docs/experiments.md describes the folder."""
