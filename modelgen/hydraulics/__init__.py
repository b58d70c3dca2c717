"""Hydraulic formulas as pure functions."""
