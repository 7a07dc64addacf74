"""Regional tables from national ones."""
