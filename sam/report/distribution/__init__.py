"""Reports on who gains, by which route, and how surely."""
