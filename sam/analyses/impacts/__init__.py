"""Multipliers, impacts, appraisal, labour markets and planning."""
