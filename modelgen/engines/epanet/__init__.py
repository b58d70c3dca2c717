"""EPANET models."""
