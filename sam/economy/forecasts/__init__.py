"""INTIMO on a stored dataset: its history, equations, scenarios and regions."""
