"""Studies on the Leontief model of one table."""
