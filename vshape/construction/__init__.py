"""Heuristic rules that build a schedule. Searches start from them and exact solvers try to beat them."""
