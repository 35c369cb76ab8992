"""What runs a heuristic: the search, its limits and its result."""
