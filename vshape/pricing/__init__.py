"""Pricing whole orders in compiled floats, with bounds on their rounding."""
