"""Numbers that no schedule can beat. docs/mathematics.md derives them."""
