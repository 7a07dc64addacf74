"""A grid to a header and rows: side tables, ledgers, corrections and events."""
