"""The whole P-x-y curve of a binary mixture at one temperature.

Bubble points are sampled, and more are added where the curve bends or ends. Exchanging the two
phases changes only the sign of their difference in density, so P and the mean of x and y are even
functions of it. The critical point is their limit at zero, from the last few tie lines.
"""

import attrs
import numpy as np

from scfframe.interfaces import (
    BoundarySolution,
    EquilibriumSolver,
    Floats,
    FluidBatch,
    IsothermCurve,
    IsothermProblem,
)
from scfframe_plugins.solvers.three_phase import Pair, ThreePhase, edges

_INSET = 1e-7
_CLEAR_OF_ROUNDING, _NEARLY_CRITICAL = 0.02, 0.15
_TIE_LINES = np.array([1.0, 1.6, 2.3, 3.2])


@attrs.frozen
class Isotherm(EquilibriumSolver[IsothermProblem, list[IsothermCurve]]):
    """The P-x-y isotherm of a binary mixture, up to its critical point."""

    name = problem = "isotherm"

    def solve(self, fluid: FluidBatch, problem: IsothermProblem) -> list[IsothermCurve]:
        return [_trace(Pair(fluid, row, problem), problem) for row in range(len(fluid.T))]


def _trace(pair: Pair, problem: IsothermProblem) -> IsothermCurve:
    x = np.linspace(0, 1, max(problem.points, 2))
    solver = problem.solvers.get(ThreePhase.problem, ThreePhase())
    three_phase = solver.solve(pair.repeated(1), problem)
    if three_phase.status[0] == "ok":
        lean, rich, vapour = three_phase.x[0]
        # The branch between the nearer liquid and the vapour can be shorter than one step.
        branch = np.linspace(rich if vapour > rich else lean, vapour, 6)[1:]
        ends = [lean * (1 - _INSET), (lean + rich) / 2, rich + _INSET * (1 - rich)]
        x = np.union1d(x, [*ends, *branch])
    critical = []
    for edge in edges(x, pair.bubbles(x), "none"):
        if (point := _critical_point(pair, edge)) is not None:
            critical.append(point)
            x = np.union1d(x, point[0] + (edge[0] - point[0]) * np.array([0.02, 0.1, 0.3, 0.6]))
    critical_x, critical_P = np.array(sorted(critical)).reshape(-1, 2).T
    x, bubbles = _refine(pair, x)
    return IsothermCurve(x, bubbles, critical_x, critical_P, three_phase)


def _refine(pair: Pair, x: Floats) -> tuple[Floats, BoundarySolution]:
    """Halves the steps over which y or P changes by much more than x does on average."""
    bubbles, longest = pair.bubbles(x), max(4 / len(x), 0.05)
    for _ in range(8):
        found = bubbles.found
        curve = np.stack([bubbles.incipient[:, 0], bubbles.P / bubbles.P[found].max(initial=1)])
        coarse = (np.abs(np.diff(curve)).max(axis=0) > longest) & found[:-1] & found[1:]
        if not coarse.any():
            break
        x = np.union1d(x, (x[:-1] + x[1:])[coarse] / 2)
        bubbles = pair.bubbles(x)
    return x, bubbles


def _critical_point(pair: Pair, edge: Floats) -> tuple[float, float] | None:
    """(x, P); None if the bubble points end before the two phases become alike."""
    inward = edge[0] - edge[1]
    for _ in range(7):
        edge = pair.narrow(edge, rounds=1)
        if (nearest := pair.gap(edge[:1], pair.bubbles(edge[:1]))[0]) < _CLEAR_OF_ROUNDING:
            break
    if not nearest < _NEARLY_CRITICAL:
        return None
    x = np.clip(edge[0] + inward * np.geomspace(1e-5, 2, 41), 0, 1)
    bubbles = pair.bubbles(x)
    gap = np.where(bubbles.found, pair.gap(x, bubbles), np.inf)
    wanted = max(nearest, _CLEAR_OF_ROUNDING) * _TIE_LINES
    chosen = np.unique(np.abs(gap - wanted[:, None]).argmin(axis=1))
    if len(chosen) < 2:
        return None
    even = np.stack([(x + bubbles.incipient[:, 0]) / 2, bubbles.P], axis=1)[chosen]
    limit = np.polynomial.polynomial.polyfit(gap[chosen] ** 2, even, min(2, len(chosen) - 1))[0]
    return float(limit[0]), float(limit[1])
