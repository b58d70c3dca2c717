"""Child processes: how one is started, and the helper that works on a second core."""
