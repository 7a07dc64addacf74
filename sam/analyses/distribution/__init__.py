"""Studies of who gains from an injection, by which route, and how surely."""
