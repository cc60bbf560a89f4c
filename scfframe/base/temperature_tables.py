"""Interpolation in short tables against temperature, and the grouping of points into isotherms."""

from collections.abc import Iterable, Sequence

import numpy as np

from scfframe.base.arrays import Floats, Integers

ISOTHERM_WIDTH = 0.5
"""Measured temperatures within this many kelvin belong to one isotherm."""


def as_floats(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(float(value) for value in values)


def interpolation_weights(nodes: Floats, at: Floats) -> Floats:
    """The weight of each node in a broken line through them; beyond them, in their chord."""
    if len(nodes) == 1:
        return np.ones((*np.shape(at), 1))
    order = np.argsort(nodes)
    piece = np.clip(np.searchsorted(nodes[order], at) - 1, 0, len(nodes) - 2)
    beyond = (at < nodes.min()) | (at > nodes.max())
    left = np.where(beyond, order[0], order[piece])
    right = np.where(beyond, order[-1], order[piece + 1])
    share = ((at - nodes[left]) / (nodes[right] - nodes[left]))[..., None]
    only = np.eye(len(nodes))
    return np.asarray((1 - share) * only[left] + share * only[right])


def outside_table(nodes: Sequence[float], T: Floats) -> bool:
    return bool(np.any((T < min(nodes) - ISOTHERM_WIDTH) | (T > max(nodes) + ISOTHERM_WIDTH)))


def isotherms(T: Floats) -> tuple[Floats, Integers]:
    """The temperature of each isotherm, rising, and the isotherm of each point."""
    distinct, inverse = np.unique(T, return_inverse=True)
    starts = [0]
    ends = np.searchsorted(distinct, distinct + ISOTHERM_WIDTH, "right")
    while ends[starts[-1]] < len(distinct):
        starts.append(int(ends[starts[-1]]))
    index = np.searchsorted(starts, inverse, "right") - 1
    # Averaging offsets keeps the temperature exact when all of an isotherm's points share it.
    lowest = distinct[starts]
    return lowest + np.bincount(index, T - lowest[index]) / np.bincount(index), index
