"""Sending the notices that wait in the outbox."""
