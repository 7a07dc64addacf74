"""Giving datasets and results back as files: `tables` says what is written, and `formats` how."""
