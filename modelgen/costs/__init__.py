"""Quantities, prices and present worth."""
