"""Pricing moves with error bounds where the problem is linear. See `neighborhoods.lemma2` first."""
