"""The time-indexed bound, for any sum of rising costs. docs/exact.md says why it is valid."""
