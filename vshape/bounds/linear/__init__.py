"""The bound for linear objectives on one plain machine."""
