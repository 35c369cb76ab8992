"""The compiled solver for any rising cost on one plain machine."""
