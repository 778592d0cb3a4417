"""Keeping the record safe: finding damage, recovering from it, and saying what is left to do."""
