"""The tangent-plane test with further starts, for a second liquid between a liquid and its vapour.

Such a liquid is walled off on both sides, so that a descent from either a pure component or a
slightly enriched feed passes it by.
"""

from collections.abc import Sequence

import numpy as np

from scfframe.interfaces import LIQUID, STABLE, Floats, FluidBatch, TracedFluid
from scfframe.math import Scalar, iterate, log, maximum, where
from scfframe_plugins.solvers import tangent_plane
from scfframe_plugins.solvers.tangent_plane import TRACE, UNSTABLE_BELOW

_HALFWAY, _MOSTLY, _NEARLY = 0.5, 0.85, 0.96


def lowest_distance(
    fluid: FluidBatch, P: Floats, x: Floats, root: float = STABLE
) -> tuple[Floats, Floats]:
    """The lowest D found for each row (NaN if the test failed), and the trial phase there."""
    distance, trial = tangent_plane.lowest_distance(fluid, P, x, root)
    further = fluid.run(_from_the_middle, P, root, *x.T)
    lower = (further[0] < UNSTABLE_BELOW) & ~(distance < further[0])
    return np.where(lower, further[0], distance), np.where(lower[:, None], further[1:].T, trial)


def _from_the_middle(fluid: TracedFluid, P: Scalar, root: Scalar, *x: Scalar) -> list[Scalar]:
    size = fluid.size

    def potentials(w: Sequence[Scalar], root: Scalar) -> list[Scalar]:
        pairs = zip(w, fluid.phase(P, w, root).ln_phi, strict=True)
        return [log(maximum(share, TRACE)) + ln_phi for share, ln_phi in pairs]

    plane = potentials(x, root)

    def try_start(state: list[Scalar]) -> tuple[list[Scalar], Scalar]:
        index, *best = state
        added = where(index < size, _HALFWAY, where(index < 2 * size, _MOSTLY, _NEARLY))
        chosen = index - size * where(index < size, 0, where(index < 2 * size, 1, 2))
        start = [log((1 - added) * x[i] + where(chosen == i, added, TRACE)) for i in range(size)]
        w, _ = tangent_plane._normalise(tangent_plane._descend(fluid, P, plane, start, LIQUID))
        distance = sum(a * (b - c) for a, b, c in zip(w, potentials(w, STABLE), plane, strict=True))
        found = zip([distance, *w], best, strict=True)
        return [index + 1, *(where(distance < best[0], *pair) for pair in found)], False

    return iterate(try_start, [0.0, 0.0, *x], limit=3 * size)[0][1:]
