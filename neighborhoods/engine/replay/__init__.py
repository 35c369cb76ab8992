"""Pricing moves by segments and replay, in plain floats: for every problem that is not linear."""
