"""The solver for shops with any feature, such as hard limits, optional jobs or wear."""
