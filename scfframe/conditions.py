"""Checks the conditions that a caller passes as numbers or arrays in SI."""

import numpy as np
from numpy.typing import ArrayLike

from scfframe import limits, units
from scfframe.arrays import Floats
from scfframe.errors import InputError

# A call from Python may ask for pressures that would be a slip in a study file, such as 1 kPa.
_LOWEST_PRESSURE = 1e3


def as_array(values: ArrayLike, dimension: units.Dimension, name: str) -> Floats:
    """`values` as floats, refused if any is absurd in SI. A string may carry a unit."""
    if isinstance(values, str):
        values = units.to_si(values, dimension, name)
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: expected numbers in {dimension.si} ({error}).") from error
    limits.enforce(f"Values of {name}", array.size, limits.GRID_POINTS, "Split the grid.")
    low, high = dimension.plausible
    if dimension is units.PRESSURE:
        low = _LOWEST_PRESSURE
    if array.size:
        for extreme in (array.item(),) if array.size == 1 else (array.min(), array.max()):
            if not low <= extreme <= high:
                units.to_si(extreme, dimension, name)
    return array
