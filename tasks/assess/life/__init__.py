"""Each mode's life and hazard coefficients, refitted from its evidence."""
