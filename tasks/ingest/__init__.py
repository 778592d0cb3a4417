"""From a file to records, life tables and system models."""
