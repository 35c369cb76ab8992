"""The solver for the paper's problem."""
