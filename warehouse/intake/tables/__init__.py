"""A grid to accounts and flows. `importing.read` runs the steps."""
