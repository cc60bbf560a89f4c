"""These have moved."""

from scfframe.fitting.results import model_of

__all__ = ["model_of"]
