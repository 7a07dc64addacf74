"""Giving datasets and results back as files: `contents` says what is written, and `formats` how."""
