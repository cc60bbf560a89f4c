"""These have moved."""

from scfframe.fitting.fluid_candidate import FluidProblem

__all__ = ["FluidProblem"]
