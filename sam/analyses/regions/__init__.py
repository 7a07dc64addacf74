"""Studies of regions, and of several regions together."""
