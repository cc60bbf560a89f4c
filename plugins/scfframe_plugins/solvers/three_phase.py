"""Finds whether a binary mixture splits into two liquids beside its vapour, and at what pressure.

Bubble points are sampled over all compositions. Where stable ones give way to unstable ones,
Newton's method makes the fugacities of three phases equal, and the tangent-plane test confirms
them. A gap narrower than 0.01 in mole fraction can fall between the samples.
"""

import attrs
import numpy as np

from scfframe.errors import InputError
from scfframe.interfaces import (
    LIQUID,
    VAPOUR,
    BoundaryProblem,
    BoundarySolution,
    EquilibriumSolver,
    Floats,
    FluidBatch,
    IsothermProblem,
    ThreePhaseSolution,
)
from scfframe_plugins.solvers.bubble_pressure import BubblePressure
from scfframe_plugins.solvers.incipient import packing
from scfframe_plugins.solvers.tangent_plane import UNSTABLE_BELOW, lowest_distance

_NEAR_PURE = np.array([1e-4, 1e-3, 3e-3, 6e-3])
_SAMPLES = np.unique(np.concatenate([np.linspace(0, 1, 101), _NEAR_PURE, 1 - _NEAR_PURE]))
_ROOTS = np.array([LIQUID, LIQUID, VAPOUR])


@attrs.frozen(eq=False)
class Pair:
    """One row of a batch of two components, at any number of compositions."""

    fluid: FluidBatch
    row: int
    problem: IsothermProblem

    def __attrs_post_init__(self) -> None:
        if self.fluid.size != 2:
            raise InputError(f"An isotherm needs two components, not {self.fluid.size}.")

    def repeated(self, count: int) -> FluidBatch:
        return self.fluid.take(np.full(count, self.row))

    def bubbles(self, x: Floats) -> BoundarySolution:
        solver = self.problem.solvers.get(BubblePressure.problem, BubblePressure())
        found: BoundarySolution = solver.solve(self.repeated(len(x)), BoundaryProblem(_both(x)))
        return found

    def gap(self, x: Floats, bubbles: BoundarySolution) -> Floats:
        """ln of the ratio of the packings of the liquid and the vapour."""
        fluid = self.repeated(len(x))
        liquid = packing(fluid, bubbles.P, _both(x), LIQUID)
        return np.asarray(np.log(liquid / packing(fluid, bubbles.P, bubbles.incipient, VAPOUR)))

    def narrow(self, edge: Floats, rounds: int) -> Floats:
        """`edge` is a fraction with a bubble point and one without; the same, 6^rounds closer."""
        for _ in range(rounds):
            x = np.linspace(edge[0], edge[1], 7)
            last = int(np.append(self.bubbles(x[1:-1]).found, False).argmin())
            edge = x[last : last + 2]
        return edge


def edges(x: Floats, bubbles: BoundarySolution, status: str) -> list[Floats]:
    """Neighbouring fractions of which the first has a bubble point and the second has `status`."""
    found, other = bubbles.found, bubbles.status == status
    rising = [x[[i, i + 1]] for i in np.flatnonzero(found[:-1] & other[1:])]
    return rising + [x[[i + 1, i]] for i in np.flatnonzero(other[:-1] & found[1:])]


@attrs.frozen
class ThreePhase(EquilibriumSolver[IsothermProblem, ThreePhaseSolution]):
    """Liquid-liquid splits of a binary mixture, with the three-phase pressure."""

    name = "three-phase"

    def solve(self, fluid: FluidBatch, problem: IsothermProblem) -> ThreePhaseSolution:
        count = len(fluid.T)
        P, x, volume = np.full(count, np.nan), *np.full((2, count, 3), np.nan)
        status = np.full(count, "none", dtype=object)
        reason = np.full(count, "no second liquid forms beside the vapour", dtype=object)
        samples = np.union1d(_SAMPLES, np.linspace(0, 1, problem.points))
        for row in range(count):
            pair = Pair(fluid, row, problem)
            for edge in edges(samples, pair.bubbles(samples), "unstable"):
                start = _start(pair, pair.narrow(edge, rounds=4))
                if start is None:
                    continue
                if (found := _converge(pair, *start)) is not None:
                    (P[row], x[row], volume[row]), status[row], reason[row] = found, "ok", ""
                    break
                status[row], reason[row] = "failed", "the three-phase equations did not converge"
        return ThreePhaseSolution(P, x, volume, status, reason)


def _start(pair: Pair, edge: Floats) -> tuple[float, Floats] | None:
    """P and the three compositions; None if the liquid only reaches a limit of solubility."""
    bubbles = pair.bubbles(edge)
    if np.isnan(bubbles.P[1]):
        return None
    distance, trial = lowest_distance(pair.repeated(2), bubbles.P, _both(edge), LIQUID)
    third = trial[1] if distance[1] < UNSTABLE_BELOW else bubbles.incipient[1]
    if abs(third[0] - bubbles.incipient[0, 0]) < 1e-4:
        return None
    return bubbles.P[0], np.array([_both(edge)[0], third, bubbles.incipient[0]])


def _converge(pair: Pair, P: float, x: Floats) -> tuple[float, Floats, Floats] | None:
    """Newton's method in ln P and ln(x1 / x2) of each phase."""
    fluid = pair.repeated(3)
    logit = np.log(x[:, 0] / x[:, 1])
    for _ in range(50):
        x = 1 / (1 + np.exp(logit[:, None] * [-1, 1]))
        phase = fluid.phase(P, x, _ROOTS, derivatives=True)
        potential = np.log(x) + phase.ln_phi
        errors = (potential[1:] - potential[0]).ravel()
        if not np.abs(errors).max() > 1e-12:
            break
        along = np.asarray(phase.ln_phi_dn) @ [1, -1] * x.prod(axis=1, keepdims=True)
        slopes = np.zeros((3, 2, 4))
        slopes[range(3), :, range(3)] = along + x[:, ::-1] * [1, -1]
        slopes[..., 3] = phase.ln_phi_dlnP
        step = np.linalg.lstsq((slopes[1:] - slopes[0]).reshape(4, 4), -errors)[0]
        step /= max(1.0, 5 * np.abs(step).max())
        logit, P = logit + step[:3], P * np.exp(step[3])
    distinct = np.diff(np.sort(logit)).min() > 1e-3
    stable = lowest_distance(fluid, np.full(3, P), x)[0] >= UNSTABLE_BELOW
    if not (np.abs(errors).max() <= 1e-12 and distinct and stable.all()):
        return None
    order = [*np.argsort(logit[:2]), 2]
    return P, x[order, 0], phase.volume[order]


def _both(x: Floats) -> Floats:
    return np.stack([x, 1 - x], axis=1)
