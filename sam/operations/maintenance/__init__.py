"""Keeping a table over the years: checking, correcting, balancing, updating and reclassifying it."""
