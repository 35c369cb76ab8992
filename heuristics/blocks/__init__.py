"""The parts that heuristics are built from."""
