"""Regression of model parameters, with their uncertainties."""
