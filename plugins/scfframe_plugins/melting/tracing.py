"""Follows a melting line in steps of its own choosing, each of them tested for stability.

Where a third fluid appears, as when the gas condenses, it takes the place of the gas or the melt.
A line that ends can begin again at a higher pressure, between two liquids, so that is looked for.
"""

import math

import attrs
import numpy as np

from scfframe.interfaces import ATMOSPHERE, LIQUID, VAPOUR, Floats, MeltingProblem, R
from scfframe_plugins.melting.equations import GAP, LN_P, LN_T, MELT, Equations, fractions

_STRIDE = np.array([0.02, 0.7, 0.7, 1.5])
"""How far a whole step may move each unknown."""
_SHORTEST = 1e-5
_MAX_STEPS = 1500
_CRITICAL_GAP = 0.03
_SCANS = 0.02 + 0.3 * np.arange(20)
"""How far above an end, in ln P, to look for a new beginning."""
_LN_ODDS = np.linspace(-12, 4, 129)


@attrs.define(eq=False)
class Branch:
    """States along which the melt and the gas change smoothly, and P changes as `sign` says."""

    equations: Equations
    states: list[Floats]
    sign: float = 1.0
    end: str = ""
    """Why the line goes no further than the last state, if it does not."""

    def at(self, ln_P: Floats) -> Floats:
        known, is_critical = np.array(self.states), self.end == "critical-end-point"
        along, asked = (self.sign * (each - known[-1, LN_P]) for each in (known[:, LN_P], ln_P))
        if is_critical:  # Towards that point, the compositions go as this root.
            along, asked = -np.sqrt(np.abs(along)), -np.sqrt(np.abs(asked))
        states = np.column_stack([np.interp(asked, along, column) for column in known.T])
        states[:, LN_P] = ln_P
        # The last stretch is too near the critical point to solve, and too short to need it.
        rows = ~(is_critical & (asked > along[max(len(known) - 2, 0)]))
        states[rows] = self.equations.converge(states[rows], LN_P)[0]
        return states


def _pure_solute(problem: MeltingProblem, T: Floats, P: float) -> tuple[Floats, Floats, Floats]:
    """ln f of the solid; that less the liquid's; and ln phi of the gas, dilute in that liquid."""
    fluid, pressures = problem.fluid_at(T), np.full(len(T), P)
    liquid = fluid.phase(P, np.tile([0.0, 1.0], (len(T), 1)), LIQUID)
    solid = problem.ln_solid_fugacity(fluid, pressures)
    excess = solid - math.log(P) - liquid.ln_phi[:, 1]
    return solid, np.where(P * liquid.volume < 0.3 * R * T, excess, np.nan), liquid.ln_phi[:, 0]


def pure_melting_point(problem: MeltingProblem, near: float) -> float:
    """At 1 atm, the nearest temperature at which the liquid takes over on heating; or NaN."""
    T = np.linspace(min(problem.lowest_T, 0.9 * near), 1.4 * near, 64)
    for _ in range(4):
        excess = _pure_solute(problem, T, ATMOSPHERE)[1]
        rising = np.flatnonzero((excess[:-1] < 0) & (excess[1:] >= 0))
        if not len(rising):
            return math.nan
        place = rising[np.argmin(np.abs(T[rising] - near))]
        ends, values = T[place : place + 2], excess[place : place + 2]
        T = np.linspace(ends[0], ends[1], 16)
    return float(np.interp(0.0, values, ends))


def _near_pure(problem: MeltingProblem, pure_T: float) -> Floats:
    """Henry's law and an ideal gas, at a low pressure that is above the triple point's."""
    at = np.array([pure_T])
    (ln_solid,), _, (ln_phi,) = _pure_solute(problem, at, ATMOSPHERE)
    triple = math.exp(ln_solid)
    for _ in range(3):
        vapour = problem.fluid_at(at).phase(triple, np.array([[0.0, 1.0]]), VAPOUR)
        triple = math.exp(ln_solid - vapour.ln_phi[0, 1])
    P = max(min(float(problem.P.min()), ATMOSPHERE), 1.02 * triple)
    x = min((P - triple) / (ATMOSPHERE * np.exp(ln_phi)), 0.5)
    melt, gas = np.log((1 - x) / x), np.log(triple / (P - triple))
    return np.array([math.log(pure_T), math.log(P), melt, melt - gas])


def _by_scan(problem: MeltingProblem, P: float, highest_T: float) -> Floats:
    """Where the most stable fluid beside the solid changes most abruptly on heating, at `P`."""
    z, T = fractions(_LN_ODDS), np.array([problem.lowest_T, highest_T])
    for count in (40, 12):
        T = np.linspace(T[0], T[-1], count)
        solid = problem.ln_solid_fugacity(problem.fluid_at(T), np.full(count, P)) - math.log(P)
        ln_phi = problem.fluid_at(np.repeat(T, len(z))).phase(P, np.tile(z, (count, 1))).ln_phi
        energy = (z * (np.log(z) + ln_phi.reshape(count, -1, 2))).sum(axis=2)
        best = np.nan_to_num((energy - z[:, 1] * solid[:, None]) / z[:, 0], nan=np.inf).argmin(1)
        jump = int(np.diff(best).argmax())
        T = T[jump : jump + 2]
    gas, melt = _LN_ODDS[best[jump : jump + 2]]
    gap = melt - gas if best[jump + 1] - best[jump] > 2 else math.nan
    return np.array([math.log(T.mean()), math.log(P), melt, gap])


def branches(problem: MeltingProblem, pure_T: float) -> list[Branch]:
    """From the lowest pressure up. The last one rises, and says why the line ends."""
    limit = math.log(problem.P.max())
    found = _followed(Equations(problem, VAPOUR), _near_pure(problem, pure_T), limit)
    if not found or found[-1].end == "pressure-limit":
        return found
    equations, floor = Equations(problem, LIQUID), found[-1].states[-1][LN_P]
    for ln_P in [*(floor + _SCANS)[floor + _SCANS < limit], limit]:
        start = _by_scan(problem, math.exp(ln_P), 1.1 * pure_T)
        if rising := _followed(equations, start, limit):
            return [*found, *_followed(equations, start, floor, -1.0), *rising]
    return found


def _followed(equations: Equations, start: Floats, limit: float, sign: float = 1.0) -> list[Branch]:
    """From near `start` towards ln P = `limit`; nothing if no stable line is there."""
    state, tangent = _solved(equations, start, LN_P)
    tangent, length = sign * tangent, 1.0
    if _obstacle(equations, state, tangent, sign):
        return []
    found = [Branch(equations, [state], sign)]
    for _ in range(_MAX_STEPS):
        branch = found[-1]
        state = branch.states[-1]
        if sign * (state[LN_P] - limit) >= 0:
            branch.end = "pressure-limit"
        elif state[GAP] < _CRITICAL_GAP and tangent[GAP] < 0:
            # To second order, T and P are even in the gap, and so is the middle composition.
            branch.states.append(state - state[GAP] * tangent / tangent[GAP] * [0.5, 0.5, 1, 1])
            branch.end = "critical-end-point"
        if branch.end:
            return found
        trial, ahead = _step(branch.equations, state, tangent, length)
        if not (obstacle := _obstacle(branch.equations, trial, ahead, sign)):
            branch.states.append(trial)
            tangent, length = ahead, min(1.0, 2 * length)
        elif length > _SHORTEST:
            length /= 3
        elif obstacle == "unstable" and sign > 0 and (switched := _switched(branch, trial)):
            branch.states.append(trial)
            found.append(switched[0])
            tangent, length = switched[1], 0.3
        else:
            branch.end = "failed" if obstacle == "unstable" else obstacle
    found[-1].end = found[-1].end or "failed"
    return found


def _obstacle(equations: Equations, state: Floats, tangent: Floats, sign: float) -> str:
    if np.isnan(state).any():
        return "failed"
    if not equations.rival(state[None])[0][0]:
        return "unstable"
    if state[LN_T] < math.log(equations.problem.lowest_T):
        return "temperature-limit"
    return "" if sign * tangent[LN_P] > 0 else "pressure-maximum"


def _switched(last: Branch, state: Floats) -> tuple[Branch, Floats] | None:
    """A branch that begins with the fluid that has just appeared, and its tangent."""
    rival = last.equations.rival(state[None])[1][0]
    melt, gas = state[MELT], state[MELT] - state[GAP]
    condensed = attrs.evolve(last.equations, root=LIQUID)
    # Of the two pairs that hold the new fluid, one is stable at a higher pressure.
    for equations, rich, lean in ((condensed, melt, rival), (last.equations, rival, gas)):
        start = np.array([state[LN_T], state[LN_P], rich, rich - lean])
        first, tangent = _solved(equations, start, LN_P)
        if rich > lean and not _obstacle(equations, *_step(equations, first, tangent, 0.01), 1.0):
            return Branch(equations, [first]), tangent
    return None


def _solved(equations: Equations, start: Floats, fixed: int) -> tuple[Floats, Floats]:
    states, tangents = equations.converge(start[None], fixed)
    return states[0], tangents[0]


def _step(
    equations: Equations, state: Floats, tangent: Floats, length: float
) -> tuple[Floats, Floats]:
    """The next state and its tangent. The unknown that moves most is held, so a fold is no harm."""
    stride = np.minimum(_STRIDE, [np.inf, np.inf, np.inf, 0.4 * state[GAP]])
    speeds = np.abs(tangent) / stride
    fixed = int(np.argmax(speeds))
    predicted = state + length * tangent / speeds[fixed]
    found, ahead = _solved(equations, predicted, fixed)
    if not (np.abs(found - predicted) / stride).max() < max(0.5 * length, 1e-4):
        found = np.full(4, np.nan)  # It may have jumped to another branch.
    return found, ahead * np.sign(tangent[fixed])
