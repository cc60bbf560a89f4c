"""Finds the bubble or dew pressure of any mixture, or the reason why it has none.

Newton's method starts from an ideal gas and then, for nearly pure or azeotropic fluids, from the
pressure at which the fluid would condense unchanged. Whatever is left is settled by the
tangent-plane test alone: a ladder of pressures brackets the edge of the two-phase region, and
bisection closes in until Newton's method can finish.
"""

import numpy as np

from scfframe.interfaces import (
    STABLE,
    BoundaryProblem,
    BoundarySolution,
    Flags,
    Floats,
    FluidBatch,
    Integers,
)
from scfframe_plugins.solvers import incipient, outcomes
from scfframe_plugins.solvers.incipient import BUBBLE, Incipient
from scfframe_plugins.solvers.outcomes import OK, UNCHECKED, UNSOLVED, UNTESTED
from scfframe_plugins.solvers.tangent_plane import TRACE, UNSTABLE_BELOW, lowest_distance
from scfframe_plugins.solvers.tie_line import is_stable_root, tie_line_distance

_LADDER = np.concatenate([np.geomspace(1e-10, 1e4, 5), np.geomspace(1e5, 2e8, 16)])
_DENSE_GAP = 1.5
"""A phase more than e^1.5 times lighter than a liquid is not a liquid."""
_CRITICAL_GAP = 0.05
_SPREADS = (0.0, 1e-4, 1e-3)
"""The fluid at pressures this far each side of condensing stands in for the two phases."""
_ROUNDS, _BISECTIONS = 5, 6


def phase_boundary(fluid: FluidBatch, problem: BoundaryProblem, side: float) -> BoundarySolution:
    search = _Search(fluid, problem, side)
    first = incipient.from_ideal_gas(fluid, problem.z, side)
    if len(rows := search.judge(np.arange(len(problem.z)), first)):
        search.try_harder(rows)
    best, z = search.best, problem.z
    slopes = incipient.sensitivities(fluid, z, best, side) if problem.sensitivities else None
    return BoundarySolution(best.P, best.w, best.volume, *outcomes.worded(search.codes), slopes)


def condensing_pressure(fluid: FluidBatch, z: Floats) -> Floats:
    """Where density rises fastest with ln P at fixed composition: for a pure fluid, its jump."""
    count, samples = len(z), 17
    ln_P = np.tile(np.linspace(np.log(_LADDER[0]), np.log(_LADDER[-1]), samples), (count, 1))
    each = np.repeat(np.arange(count), samples)
    fluid, z = fluid.take(each), z[each]
    for _ in range(11):
        packing = incipient.packing(fluid, np.exp(ln_P).ravel(), z).reshape(count, samples)
        steepest = np.nan_to_num(np.diff(packing)).argmax(axis=1)
        width = ln_P[:, 1] - ln_P[:, 0]
        middle = ln_P[:, 0] + (steepest + 0.5) * width
        ln_P = middle[:, None] + width[:, None] * np.linspace(-1.2, 1.2, samples)
    return np.asarray(np.exp(middle))


def _jumps(fluid: FluidBatch, P: Floats, z: Floats) -> Flags:
    below, above = (incipient.packing(fluid, P * (1 + step), z) for step in (-1e-7, 1e-7))
    return np.asarray(np.log(above / below) > _CRITICAL_GAP)


class _Search:
    def __init__(self, fluid: FluidBatch, problem: BoundaryProblem, side: float) -> None:
        self.fluid, self.z, self.side = fluid, problem.z, side
        self.stability = problem.stability
        self.best = Incipient.none(fluid)
        self.codes = np.full(len(self.z), UNSOLVED)

    def judge(self, rows: Integers, found: Incipient, credible: Flags | bool = True) -> Integers:
        """Keeps the solutions that settle their rows, and returns the rows that are still open."""
        right_kind = found.is_a(self.side) & credible & (found.P <= _LADDER[-1])
        chosen, found = rows[right_kind], found.take(right_kind)
        codes = np.full(len(chosen), UNCHECKED)
        if self.stability:
            codes = self._test(self.fluid.take(chosen), self.z[chosen], found)
        self._keep(chosen, found, codes)
        return np.compress(self.codes[rows] == UNSOLVED, rows)

    def try_harder(self, rows: Integers) -> None:
        centre = np.full(len(self.z), np.nan)
        centre[rows] = condensing_pressure(self.fluid.take(rows), self.z[rows])
        for spread in _SPREADS:
            fluid, z, P = self.fluid.take(rows), self.z[rows], centre[rows]
            dense, light = (fluid.phase(P * (1 + s), z).ln_phi for s in (spread, -spread))
            ln_K = self.side * (dense - light)
            rows = self.judge(rows, incipient.converge(fluid, z, P, ln_K, self.side))
            if not len(rows):
                return
        self._climb(rows, centre[rows])

    def _keep(self, rows: Integers, found: Incipient, codes: Integers) -> None:
        settled = codes != UNSOLVED
        self.best.values[:, rows[settled]] = found.values[:, settled]
        self.codes[rows] = codes

    def _test(self, fluid: FluidBatch, z: Floats, found: Incipient) -> Integers:
        distance, trial = tie_line_distance(fluid, found.P, z, found.w, self.side)
        # Newton's method follows density branches, which need not stay the stable ones.
        is_stable = is_stable_root(fluid, found.P, z, found.volume[:, 0], self.side)
        is_stable &= is_stable_root(fluid, found.P, found.w, found.volume[:, 1], -self.side)
        codes = np.where(is_stable & (distance >= UNSTABLE_BELOW), OK, UNSOLVED)
        codes[np.isnan(distance)] = UNTESTED
        if self.side != BUBBLE:
            return codes
        if len(rows := np.flatnonzero(distance < UNSTABLE_BELOW)):
            part, P = fluid.take(rows), found.P[rows]
            third, vapour = (incipient.packing(part, P, w[rows]) for w in (trial, found.w))
            codes[rows[(third > vapour) & (found.gap[rows] > _CRITICAL_GAP)]] = outcomes.TWO_LIQUIDS
        if len(rows := np.flatnonzero((codes == OK) & (found.gap < _DENSE_GAP))):
            liquid = incipient.is_liquid(fluid.take(rows), found.P[rows], found.w[rows], z[rows])
            codes[rows[liquid]] = outcomes.TWO_LIQUIDS
        return codes

    def _climb(self, rows: Integers, centre: Floats) -> None:
        """Tries each edge of the two-phase region in turn, from the lowest pressure up."""
        near = centre[:, None] * [0.9, 0.98, 1.0, 1.02, 1.1]
        ladder = np.sort(np.hstack([np.tile(_LADDER, (len(rows), 1)), near]), axis=1)
        each = np.repeat(rows, ladder.shape[1])
        distance = lowest_distance(self.fluid.take(each), ladder.ravel(), self.z[each])[0]
        distance = distance.reshape(ladder.shape)
        splits = distance < UNSTABLE_BELOW
        # Rising pressure leaves the two-phase region at a bubble point, and enters at a dew point.
        edges = np.diff(splits.astype(int), axis=1) == -self.side
        if (whole := ~splits.any(axis=1)).any():
            jumps = _jumps(self.fluid.take(rows[whole]), centre[whole], self.z[rows[whole]])
            self.codes[rows[whole]] = np.where(jumps, outcomes.JUMP, outcomes.NEVER_SPLITS)
        self.codes[rows[whole & np.isnan(distance).any(axis=1)]] = UNTESTED
        if self.side == BUBBLE:
            self.codes[rows[splits.any(axis=1) & ~edges.any(axis=1)]] = outcomes.IMMISCIBLE
        while edges.any():
            places = np.flatnonzero(edges.any(axis=1))
            first = edges[places].argmax(axis=1)
            bracket = ladder[places, first], ladder[places, first + 1]
            self.codes[rows[places]] = UNSOLVED
            self._close_in(rows[places], *bracket[:: int(self.side)])
            edges[places, first] = False
            # Near the solvent's critical point a vapour can leave the region and enter it again.
            edges[self.codes[rows] != outcomes.RETROGRADE] = False

    def _close_in(self, rows: Integers, inside: Floats, outside: Floats) -> None:
        for attempt in range(_ROUNDS):
            if not len(rows):
                return
            fluid, z = self.fluid.take(rows), self.z[rows]
            for _ in range(_BISECTIONS):
                middle = np.sqrt(inside * outside)
                splits = lowest_distance(fluid, middle, z)[0] < UNSTABLE_BELOW
                inside, outside = np.where(splits, [middle, outside], [inside, middle])
            trial = lowest_distance(fluid, inside, z)[1]
            ln_K = np.log(np.maximum(trial, TRACE) / np.maximum(z, TRACE))
            found = incipient.converge(fluid, z, inside, ln_K, STABLE)
            self.judge(rows, found, credible=self.side * (found.P - inside) > 0)
            if self.side == BUBBLE:
                self._keep_retrograde(rows, found, inside)
            still_open: Flags = self.codes[rows] == UNSOLVED
            if attempt == _ROUNDS - 1:
                old, new = (incipient.packing(fluid, inside, x) for x in (z, trial))
                alike = np.abs(np.log(old / new)) < _CRITICAL_GAP
                self.codes[rows[still_open & alike]] = outcomes.CRITICAL
            rows, inside, outside = rows[still_open], inside[still_open], outside[still_open]

    def _keep_retrograde(self, rows: Integers, found: Incipient, inside: Floats) -> None:
        """At the top of the two-phase region it is a denser phase that appears."""
        denser = (found.gap < 0) & (found.swelling > 0) & (found.P >= inside)
        rows, found = rows[denser], found.take(denser)
        stable = lowest_distance(self.fluid.take(rows), found.P, self.z[rows])[0] >= UNSTABLE_BELOW
        self._keep(rows, found, np.where(stable, outcomes.RETROGRADE, UNSOLVED))
