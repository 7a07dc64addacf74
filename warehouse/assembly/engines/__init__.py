"""Where ibis expressions over Parquet run: in DuckDB, or on the user's Spark."""
