"""The steps of the demonstration. Each has a `SUBJECT` for the index and a function `build(demo)`."""
