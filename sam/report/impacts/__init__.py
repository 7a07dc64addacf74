"""Reports on multipliers, impacts, appraisal, labour markets and planning."""
