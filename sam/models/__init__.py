"""Economics as pure functions on arrays: no database, no files and no labels."""
