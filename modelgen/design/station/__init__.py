"""Lift stations: pumps, wet well and force main."""
