"""Pricing under any model, by running its step for the jobs that a change can reach."""
