"""Write, run and read back simulator models."""
