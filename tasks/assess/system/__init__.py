"""Fault trees, FMEA and bow-ties in a case."""
