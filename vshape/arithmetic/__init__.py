"""Number systems: exact rationals, and the error-bounded floats that compiled code uses."""
