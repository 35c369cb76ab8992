"""How kernels are compiled, cached and timed, and the memory that they share with Python.

Only `backend` imports numba, and only once something has to be compiled.
"""
