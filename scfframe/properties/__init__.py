"""Resolves properties: given values, then the databanks, then estimators."""

from scfframe.properties.completion import complete
from scfframe.properties.identity import identified, identify
from scfframe.properties.resolver import looked_up, resolve

__all__ = ["complete", "identified", "identify", "looked_up", "resolve"]
