"""Stored tables as models of several regions."""
