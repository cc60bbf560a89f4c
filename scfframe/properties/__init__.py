"""Resolves properties: given values, then the databanks, then estimators."""

from scfframe.properties.identity import identified, identify
from scfframe.properties.resolver import complete, looked_up, resolve

__all__ = ["complete", "identified", "identify", "looked_up", "resolve"]
