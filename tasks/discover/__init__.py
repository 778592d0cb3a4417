"""Reports that no case covers, and those that a case may have missed."""
