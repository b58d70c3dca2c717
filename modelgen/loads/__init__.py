"""Population, flows, peaking and daily patterns."""
