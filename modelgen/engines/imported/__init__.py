"""Models that other people made or edited: read, made safe, run, and turned into a network."""
