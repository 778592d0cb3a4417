"""Storing results, moving flags and queueing notices."""
