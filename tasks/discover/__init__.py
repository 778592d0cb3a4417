"""Reports that no case covers."""
