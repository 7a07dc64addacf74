"""Forecasts of the nation and its regions."""
