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
    index = np.arange(len(nodes))
    return np.asarray(
        (1 - share) * (index == left[..., None]) + share * (index == right[..., None])
    )


def outside_table(nodes: Sequence[float], T: Floats) -> bool:
    return bool(np.any((T < min(nodes) - ISOTHERM_WIDTH) | (T > max(nodes) + ISOTHERM_WIDTH)))


def isotherms(T: Floats) -> tuple[Floats, Integers]:
    """The temperature of each isotherm, rising, and the isotherm of each point."""
    distinct, inverse = np.unique(T, return_inverse=True)
    starts = [0]
    while True:
        following = int(np.searchsorted(distinct, distinct[starts[-1]] + ISOTHERM_WIDTH, "right"))
        if following == len(distinct):
            break
        starts.append(following)
    index = np.searchsorted(starts, inverse, "right") - 1
    # Averaging offsets keeps the temperature exact when all of an isotherm's points share it.
    lowest = distinct[starts]
    return lowest + np.bincount(index, T - lowest[index]) / np.bincount(index), index
