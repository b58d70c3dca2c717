"""Criteria against a network and its runs, for designed and imported models alike."""
