"""Correlations that are typed in a study file."""

from scfframe.study.equations.typed import TypedEquation, read_equations

__all__ = ["TypedEquation", "read_equations"]
