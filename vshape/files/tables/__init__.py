"""Finding the header, the role of each column and the rows that hold jobs."""
