"""SWMM models."""
