"""The solver in exact numbers for one machine, with any model and objective."""
