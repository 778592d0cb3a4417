"""Telling people when the answer changes, or could not be had."""
