"""Tests of a tie line: that it joins stable density roots, and a quick one of its stability."""

import numpy as np

from scfframe.interfaces import Flags, Floats, FluidBatch
from scfframe_plugins.solvers.tangent_plane import TRACE, UNSTABLE_BELOW, lowest_distance

_BEHIND = np.array([5.5, 3.0, 1.7, 0.9, 0.35])
_BETWEEN = np.array([0.07, 0.18, 0.32, 0.48, 0.63, 0.76, 0.86, 0.94])
_BEYOND = np.array([1.2])
_STRAIGHT = 0.025
_LENGTHS = (1e-3, 8.5)
"""The tie lines that the samples resolve. Like the samples, they are measured in ln(x1 / x2)."""
_SAME_VOLUME = 1e-6
_SPAN = 3.0
"""The samples must come this near to both pure ends, or a far liquid could go unseen."""


def is_stable_root(fluid: FluidBatch, P: Floats, x: Floats, volume: Floats, root: float) -> Flags:
    """Whether the phase of this volume has the least Gibbs energy that its composition allows."""
    stable = fluid.phase(P, x)
    matches: Flags = np.abs(stable.volume / volume - 1) < _SAME_VOLUME
    # The two roots of a pure fluid or an azeotrope tie, and rounding error picks one.
    if len(rows := np.flatnonzero(~matches)):
        other = fluid.take(rows).phase(P[rows], x[rows], root)
        excess = (x[rows] * (other.ln_phi - stable.ln_phi[rows])).sum(axis=1)
        is_same = np.abs(other.volume / volume[rows] - 1) < _SAME_VOLUME
        matches[rows] = is_same & (excess < -UNSTABLE_BELOW)
    return matches


def tie_line_distance(
    fluid: FluidBatch, P: Floats, z: Floats, w: Floats, root: float
) -> tuple[Floats, Floats]:
    """`lowest_distance` of a phase `z` that is known to share its tangent plane with `w`."""
    distance, trial = np.zeros(len(P)), z.copy()
    doubtful = np.ones(len(P), dtype=bool)
    if fluid.size == 2:
        present = np.maximum([z, w], TRACE)
        start, end = np.log(present[..., 0] / present[..., 1])
        length, towards = np.abs(end - start), np.sign(end - start)
        mixed = (_LENGTHS[0] < length) & (length < _LENGTHS[1])
        mixed &= (_BEHIND[0] - towards * start > _SPAN) & (towards * end + _BEYOND[-1] > _SPAN)
        doubtful[mixed] = ~_has_two_minima(fluid.take(mixed), P[mixed], z[mixed], w[mixed], root)
    if doubtful.any():
        found = lowest_distance(fluid.take(doubtful), P[doubtful], z[doubtful], root)
        distance[doubtful], trial[doubtful] = found
    return distance, trial


def _has_two_minima(fluid: FluidBatch, P: Floats, z: Floats, w: Floats, root: float) -> Flags:
    """Whether D of a binary, sampled from end to end, falls to `z`, rises once, and falls to `w`.

    That is several times cheaper than the descents, which are left for any other shape.
    """
    start, end = (np.log(x[:, :1] / x[:, 1:]) for x in (z, w))
    towards = np.sign(end - start)
    ln_odds = np.hstack(
        [start - towards * _BEHIND, start + (end - start) * _BETWEEN, end + towards * _BEYOND]
    )
    x = 1 / (1 + np.exp([-ln_odds, ln_odds]))
    each = np.repeat(np.arange(len(P)), ln_odds.shape[1])
    ln_phi = fluid.take(each).phase(P[each], x.reshape(2, -1).T).ln_phi.T.reshape(x.shape)
    gaps = np.log(x) + ln_phi - (np.log(z) + fluid.phase(P, z, root).ln_phi).T[..., None]
    ends = [len(_BEHIND), len(_BEHIND) + len(_BETWEEN)]
    steps = np.diff(np.insert(ln_odds, ends, np.hstack([start, end]), axis=1))
    curvature = np.diff(np.insert(gaps[0] - gaps[1], ends, 0.0, axis=1)) / steps
    convex = curvature > 0
    one_hill = convex[:, 0] & (np.diff(convex).sum(axis=1) == 2)
    # Where D is nearly straight, a second liquid can hide between two samples.
    straight = (convex[:, :-2] & convex[:, 1:-1] & convex[:, 2:]) & (curvature[:, 1:-1] < _STRAIGHT)
    firm = (curvature[:, ends[0] - 1 : ends[0] + 1] > _STRAIGHT).all(axis=1) & ~straight.any(axis=1)
    return np.asarray(one_hill & firm & ((x * gaps).sum(axis=0) > 0).all(axis=1))
