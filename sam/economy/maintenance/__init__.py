"""Two years of a table, set side by side."""
