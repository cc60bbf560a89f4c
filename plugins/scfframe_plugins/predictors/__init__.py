"""Predictors of solubility from structure."""
