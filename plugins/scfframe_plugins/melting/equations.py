"""Equal fugacities of a solid, its melt and a gas, and Newton's method on them.

A state is a row of (ln T, ln P, u, d). u is ln(solid / gas) in the melt, and u - d is the same in
the gas, so d vanishes at a critical point.
"""

import attrs
import numpy as np

from scfframe.interfaces import LIQUID, Flags, Floats, MeltingProblem
from scfframe_plugins.solvers.tangent_plane import UNSTABLE_BELOW, lowest_distance

LN_T, LN_P, MELT, GAP = range(4)
_T_STEP = 1e-5
_LONGEST_STEP = np.array([0.03, 0.5, 1.0, 4.0])
_MAX_STEPS = 25


def fractions(ln_odds: Floats) -> Floats:
    """Mole fractions of the gas and the solid, each to full precision."""
    return np.asarray(1 / (1 + np.exp(np.multiply.outer(ln_odds, [1, -1]))))


@attrs.frozen(eq=False)
class Equations:
    """`root` is the density root of the gas, which can condense along the line."""

    problem: MeltingProblem
    root: float

    def linearised(self, states: Floats) -> tuple[Floats, Floats]:
        """Three residuals for each state, and their derivatives as (states, 3, 4)."""
        count = len(states)
        shifts = np.array([[0, 0], [_T_STEP, 0], [-_T_STEP, 0], [0, _T_STEP], [0, -_T_STEP]])
        T, P = np.exp(states[None, :, :2] + shifts[:, None]).reshape(-1, 2).T
        solid = self.problem.ln_solid_fugacity(self.problem.fluid_at(T), P) - np.log(P)
        solid = solid.reshape(5, count)
        x = fractions(np.stack([states[:, MELT], states[:, MELT] - states[:, GAP]]))
        phase = self.problem.fluid_at(np.tile(T[: 3 * count], 2)).phase(
            np.tile(P[: 3 * count], 2),
            np.repeat(x[:, None], 3, axis=1).reshape(-1, 2),
            np.repeat([LIQUID, self.root], 3 * count),
            derivatives=True,
        )
        assert phase.ln_phi_dn is not None and phase.ln_phi_dlnP is not None
        # The axes are the phase, the shift of T, the state and the component.
        ln_phi, by_P = (np.reshape(a, (2, 3, count, 2)) for a in (phase.ln_phi, phase.ln_phi_dlnP))
        dn = np.reshape(phase.ln_phi_dn, (2, 3, count, 2, 2))[:, 0]
        by_odds = dn @ [-1, 1] * x.prod(axis=2, keepdims=True) + x[..., ::-1] * [-1, 1]
        by_T = (ln_phi[:, 1] - ln_phi[:, 2]) / (2 * _T_STEP)
        by_gap = by_odds * np.reshape([0, -1], (2, 1, 1))
        # From here the first axis holds the potential, and then its derivative by each unknown.
        melt, gas = np.stack([np.log(x) + ln_phi[:, 0], by_T, by_P[:, 0], by_odds, by_gap], axis=1)
        excess = melt[..., 1].copy()
        excess[0] -= solid[0]
        excess[1:3] -= (solid[1::2] - solid[2::2]) / (2 * _T_STEP)
        both = np.concatenate([melt - gas, excess[..., None]], axis=2)
        return both[0], both[1:].transpose(1, 2, 0)

    def converge(self, starts: Floats, fixed: int) -> tuple[Floats, Floats]:
        """The solutions that keep the unknown `fixed`, and their derivatives by it; or NaN."""
        states, tangents = starts.copy(), np.full_like(starts, np.nan)
        free = [unknown for unknown in range(4) if unknown != fixed]
        rows = np.flatnonzero(np.isfinite(starts).all(axis=1))
        for _ in range(_MAX_STEPS):
            if not len(rows):
                break
            residuals, slopes = self.linearised(states[rows])
            is_regular = np.abs(np.linalg.det(slopes[..., free])) > 0
            sound = np.isfinite(residuals).all(axis=1) & is_regular
            rows, residuals, slopes = rows[sound], residuals[sound], slopes[sound]
            right = np.stack([residuals, slopes[..., fixed]], axis=2)
            step, along = -np.linalg.solve(slopes[..., free], right).transpose(2, 0, 1)
            size = np.abs(step / _LONGEST_STEP[free]).max(axis=1, initial=0)
            # Next to a critical point, rounding error alone would keep the steps long.
            done = (size < 1e-7) | (np.abs(residuals).max(axis=1, initial=0) < 1e-13)
            states[np.ix_(rows, free)] += step / np.maximum(size, 1)[:, None]
            tangents[rows[done]] = np.insert(along[done], fixed, 1.0, axis=1)
            rows = rows[~done & (states[rows, GAP] > 0.2 * starts[rows, GAP])]
        states[np.isnan(tangents[:, 0])] = np.nan
        return states, tangents

    def rival(self, states: Floats) -> tuple[Flags, Floats]:
        """Whether each state is stable, and ln(solid / gas) of the fluid that beats it if not."""
        T, P = np.exp(states[:, :2]).T
        melt = fractions(states[:, MELT])
        distance, trial = lowest_distance(self.problem.fluid_at(T), P, melt, LIQUID)
        return distance >= UNSTABLE_BELOW, np.log(trial[:, 1] / trial[:, 0])
