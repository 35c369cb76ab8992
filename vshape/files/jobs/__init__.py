"""From the rows under a header to an instance."""
