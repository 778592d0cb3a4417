"""From records to the evidence on each failure mode."""
