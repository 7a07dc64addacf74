"""IDIOM on a stored table: its activities, calibration, programmes and regions."""
