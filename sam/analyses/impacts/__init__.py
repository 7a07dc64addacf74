"""Appraisal, labour markets and planning, and the parts of the impact study."""
