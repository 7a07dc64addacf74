"""Bytes to a typed grid: `files.read` gives sheets of cells, whatever the format."""
