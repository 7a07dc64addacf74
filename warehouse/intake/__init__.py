"""Everything that reads a user's file, in stages that only call forwards: `cells`, `records`, `tables`."""
