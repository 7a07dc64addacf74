"""Policy substitution."""
