"""A copy of a shop's plan in unchecked floats, on which a move takes a tenth of the time.

A draft only suggests plans. Whether one is a new best is decided by the state, exactly.
"""
