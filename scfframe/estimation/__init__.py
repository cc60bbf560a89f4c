"""Resolves properties: given values, then the databanks, then estimators."""

from scfframe.estimation.identity import identified, identify
from scfframe.estimation.resolver import resolve

__all__ = ["identified", "identify", "resolve"]
