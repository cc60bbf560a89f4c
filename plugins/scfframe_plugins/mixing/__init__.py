"""Mixing rules."""
