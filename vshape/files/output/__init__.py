"""Writing plans and other tables."""
