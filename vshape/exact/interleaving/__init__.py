"""The solver for several machines with precedences."""
