"""Everything that is written for people to read."""
