"""From files to flows: `files.read` gives sheets of cells, and the other modules find the tables in them."""
