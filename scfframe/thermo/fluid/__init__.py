"""A mixture model bound to its components, and everything derived from its energy."""

from scfframe.thermo.fluid.bound import Fluid, binary_slots, check_compatible

__all__ = ["Fluid", "binary_slots", "check_compatible"]
