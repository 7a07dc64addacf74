"""Regional tables from national ones, and models of several regions."""
