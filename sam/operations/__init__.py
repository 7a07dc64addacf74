"""Operations that make new versions or side tables from stored ones."""
