"""These have moved."""

from scfframe.equilibria.phase import StudyFluid

__all__ = ["StudyFluid"]
