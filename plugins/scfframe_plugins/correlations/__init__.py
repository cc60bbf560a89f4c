"""Density-based solubility correlations."""
