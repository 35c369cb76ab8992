"""Sorts and simple bounds that need only the jobs. Objectives build their own from these."""
