"""What one cell says: a label, a number, a duration or a moment."""
