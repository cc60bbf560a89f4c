"""A liquid that is saturated both with a solid and with a compressed gas.

At a fixed solute-free liquid the unknown is s = ln(x / (1 - x)) of the solute, and the equation is

    h(s) = ln f_solute(the liquid at its bubble point) - ln f_solid(that pressure) = 0

A secant search starts from the solubility just above the solute-free bubble pressure. If it ends
in an unstable liquid it is repeated from the solute-rich side. A given pressure is bracketed along
the whole curve and then bisected.
"""

import attrs
import numpy as np

from scfframe.errors import InputError
from scfframe.interfaces import (
    LIQUID,
    BoundaryProblem,
    BoundarySolution,
    EquilibriumSolver,
    Flags,
    Floats,
    FluidBatch,
    SolidLiquidVapourProblem,
    SolidLiquidVapourSolution,
)
from scfframe_plugins.solvers.boundary import condensing_pressure, phase_boundary
from scfframe_plugins.solvers.incipient import BUBBLE
from scfframe_plugins.solvers.saturation import DILUTE, PURE, Saturation

_SOLUTE = 1
_RICH = 3.0
_MAX_STEPS = 40
_SAMPLES = np.concatenate([np.linspace(0, 0.95, 20), 1 - np.geomspace(0.04, 1e-4, 12), [1.0]])


@attrs.frozen
class SolidLiquidVapour(EquilibriumSolver[SolidLiquidVapourProblem, SolidLiquidVapourSolution]):
    """A solid beside a gas-expanded liquid and its vapour, with the tangent-plane test."""

    name = "solid-liquid-vapour"
    citation = "Kikic, Lora and Bertucco, Ind. Eng. Chem. Res. 36 (1997) 5507"

    def solve(
        self, fluid: FluidBatch, problem: SolidLiquidVapourProblem
    ) -> SolidLiquidVapourSolution:
        if fluid.size == 3 and problem.x is not None and problem.P is None:
            return _at_composition(fluid, problem, problem.x)
        if fluid.size == 3 and problem.x is None and problem.P is not None:
            return _at_pressure(fluid, problem, problem.P)
        raise InputError("Give an antisolvent, a solute and a solvent, and either x or P.")


def _at_composition(
    fluid: FluidBatch, problem: SolidLiquidVapourProblem, x: Floats
) -> SolidLiquidVapourSolution:
    solvent = np.stack([x, np.zeros_like(x), 1 - x], axis=1)
    P = phase_boundary(fluid, BoundaryProblem(solvent, stability=False), BUBBLE).P
    if (missing := np.isnan(P)).any():
        P[missing] = condensing_pressure(fluid.take(missing), solvent[missing])
    P = 1.05 * P + 1e4
    potential = problem.ln_solid_fugacity(fluid, P) - np.log(P)
    saturation = Saturation(fluid, P, solvent, _SOLUTE, potential)
    best = _saturate(saturation, problem, DILUTE)
    if len(rows := np.flatnonzero(best.bubbles.status == "unstable")):
        rich = _saturate(saturation.take(rows), problem, _RICH)
        better = rich.bubbles.found
        best.liquid[rows[better]] = rich.liquid[better]
        for name in ("P", "incipient", "volume", "status", "reason"):
            getattr(best.bubbles, name)[rows[better]] = getattr(rich.bubbles, name)[better]
    return best


def _saturate(
    saturation: Saturation, problem: SolidLiquidVapourProblem, start: float
) -> SolidLiquidVapourSolution:
    s = saturation.search(start)[0]
    molten, solved = s >= PURE, np.zeros(len(s), dtype=bool)
    last_s, last_h = np.full((2, len(s)), np.nan)
    rows = np.flatnonzero(s < PURE)
    for _ in range(_MAX_STEPS):
        if not len(rows):
            break
        h = _excess(saturation.take(rows), problem, s[rows])
        solved[rows] = np.abs(h) < 1e-10
        going = np.isfinite(h) & ~solved[rows]
        rows, h = rows[going], h[going]
        slope = (h - last_h[rows]) / (s[rows] - last_s[rows])
        last_s[rows], last_h[rows] = s[rows], h
        step = np.where(np.isnan(slope), h, h / np.maximum(slope, 1e-3))
        s[rows] -= np.clip(step, -1, 1)
        molten[rows] = s[rows] >= PURE
        rows = rows[~molten[rows]]
    liquid = saturation.composition(np.nan_to_num(s, nan=DILUTE))
    bubbles = phase_boundary(saturation.fluid, BoundaryProblem(liquid), BUBBLE)
    lost = ~solved & (bubbles.found | np.isnan(s))
    _refuse(bubbles, lost, "failed", "the solute's equal-fugacity equation did not converge")
    bubbles.P[~solved] = np.nan
    _refuse(bubbles, molten, "no-solid", "the model's solid has melted")
    return SolidLiquidVapourSolution(liquid, bubbles)


def _excess(saturation: Saturation, problem: SolidLiquidVapourProblem, s: Floats) -> Floats:
    fluid, liquid = saturation.fluid, saturation.composition(s)
    P = phase_boundary(fluid, BoundaryProblem(liquid, stability=False), BUBBLE).P
    ln_f = np.log(liquid[:, _SOLUTE] * P) + fluid.phase(P, liquid, LIQUID).ln_phi[:, _SOLUTE]
    return np.asarray(ln_f - problem.ln_solid_fugacity(fluid, P))


def _at_pressure(
    fluid: FluidBatch, problem: SolidLiquidVapourProblem, P: Floats
) -> SolidLiquidVapourSolution:
    count = len(P)
    each = np.repeat(np.arange(count), len(_SAMPLES))
    curve = _at_composition(fluid.take(each), problem, np.tile(_SAMPLES, count)).bubbles
    stable, below = (a.reshape(count, -1) for a in (curve.found, curve.P < P[each]))
    below &= (curve.status != "none").reshape(count, -1)
    # A curve with a loop crosses a pressure three times, and only one crossing is stable.
    merit = (below[:, :-1] & ~below[:, 1:]) * (1 + stable[:, :-1] + stable[:, 1:])
    first = merit.argmax(axis=1)
    low, high = _SAMPLES[first], _SAMPLES[first + 1]
    # Above the whole curve the search heads for the critical point, and may fail there.
    ends = curve.status.reshape(count, -1)[range(count), first + 1] == "none"
    for _ in range(36):
        middle = (low + high) / 2
        found = _at_composition(fluid, problem, middle)
        bubbles = found.bubbles
        rise = (bubbles.P < P) & (bubbles.status != "none")
        low, high = np.where(rise, [middle, high], [low, middle])
        ends &= rise | ~bubbles.found
    missed = ~(np.abs(bubbles.P - P) < 1e-8 * P + 1e-3)
    missed &= np.isin(bubbles.status, ("ok", "none")) | ends
    _refuse(bubbles, missed, "none", "no saturated liquid boils at this pressure")
    return found


def _refuse(bubbles: BoundarySolution, rows: Flags, status: str, reason: str) -> None:
    bubbles.P[rows], bubbles.status[rows], bubbles.reason[rows] = np.nan, status, reason
