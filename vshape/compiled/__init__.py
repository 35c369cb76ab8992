"""How kernels are compiled, cached and timed, and the memory that they share with Python."""
