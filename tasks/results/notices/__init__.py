"""What people must hear of, written to the outbox."""
