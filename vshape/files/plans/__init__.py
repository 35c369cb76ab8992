"""Reading a written plan back."""
