"""Solids in supercritical fluids: swappable models, checked equilibria, honest comparisons."""

from scfframe.version import __version__

__all__ = ["__version__"]
