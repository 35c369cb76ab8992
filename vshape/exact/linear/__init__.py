"""The solver for linear objectives on one plain machine."""
