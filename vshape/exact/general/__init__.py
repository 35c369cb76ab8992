"""The solver for shops with any feature, such as precedences between machines, hard limits or wear."""
