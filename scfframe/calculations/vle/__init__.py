"""Vapour-liquid equilibria of two components."""

from scfframe.calculations.vle.choice import Choice, choose
from scfframe.calculations.vle.pair import FluidPair
from scfframe.calculations.vle.results import FlashResult, SaturationResult, VLEResult

__all__ = ["Choice", "FlashResult", "FluidPair", "SaturationResult", "VLEResult", "choose"]
