"""From text, workbooks and data structures to rows of cells."""
