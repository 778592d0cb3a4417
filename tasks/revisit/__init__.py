"""What uses the stages again: replay, undo, backfill, what-if and acknowledging."""
