"""These have moved."""

from scfframe.equilibria.vle import both, temperatures

__all__ = ["both", "temperatures"]
