"""Studies of how a table changes over the years."""
