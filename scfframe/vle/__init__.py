"""Vapour-liquid equilibria of two components."""

from scfframe.vle.choice import Choice, choose
from scfframe.vle.pair import FluidPair
from scfframe.vle.results import FlashResult, SaturationResult, VLEResult

__all__ = ["Choice", "FlashResult", "FluidPair", "SaturationResult", "VLEResult", "choose"]
