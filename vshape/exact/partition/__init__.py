"""The solver for several machines that never wait for each other."""
