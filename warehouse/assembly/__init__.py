"""Stored cells to matrices, with ibis."""
