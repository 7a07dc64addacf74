"""Models for projects, labour markets and plans."""
