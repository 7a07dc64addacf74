"""Forecasts over the years."""
