"""Reports on policy substitution."""
