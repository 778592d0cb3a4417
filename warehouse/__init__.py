"""The DuckDB store, its views and its published copy."""
