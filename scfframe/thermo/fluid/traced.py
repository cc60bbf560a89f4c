"""The fluid as a traced solver sees it: density roots, and the phases on them."""

import functools
import math
import operator
from collections.abc import Hashable, Sequence

from scfframe.compiler.graph import Node, Substitution, iterate, variables
from scfframe.interfaces.solvers import STABLE
from scfframe.math import Scalar, maximum, minimum, where
from scfframe.thermo.fluid.energy import Energy

# Densities are handled as packings: fractions of the model's density limit.
_LIQUID_START = 0.75
_VAPOUR_START = 0.05
_MAX_STEP = 0.25
_LOOP_STEP = 0.1
# Halley's method triples the digits, so a step this small leaves only rounding error.
_LAST_STEP = 2e-6
_MAX_STEPS = 100
_SAME_ROOT = 1.001


class RowPhase:
    def __init__(
        self, fluid: "RowFluid", state: list[Scalar], packing: Sequence[Scalar], limits: list[Node]
    ) -> None:
        self.packing = packing
        self._energy = fluid.energy
        self._state = [*state, *map(operator.mul, packing, limits)]
        self._here = fluid.at(self._state)

    @functools.cached_property
    def g(self) -> Scalar:
        return self._here([self._energy.g])[0]

    @functools.cached_property
    def volume(self) -> Scalar:
        return self._here([self._energy.volume])[0]

    @functools.cached_property
    def ln_phi(self) -> Sequence[Scalar]:
        return self._here(self._energy.ln_phi)

    @functools.cached_property
    def ln_phi_dn(self) -> Sequence[Sequence[Scalar]]:
        size = len(self._energy.x)
        x = self._state[2 : 2 + size]
        along = [
            self.ln_phi_rate(x=[float(i == j) for i in range(size - 1)] + [-1.0])
            for j in range(size - 1)
        ]
        rows = []
        for i in range(size):
            last = -sum(x[j] * along[j][i] for j in range(size - 1))
            rows.append([*(along[j][i] + last for j in range(size - 1)), last])
        return rows

    def ln_phi_rate(
        self, *, x: Sequence[Scalar] = (), ln_P: Scalar = 0.0, binary: Sequence[Scalar] = ()
    ) -> Sequence[Scalar]:
        return self._rate(self._energy.ln_phi, x, ln_P, binary)

    def volume_rate(self, *, binary: Sequence[Scalar]) -> Scalar:
        return self._rate([self._energy.volume], (), 0.0, binary)[0]

    def _rate(
        self, results: Sequence[Node], x: Sequence[Scalar], ln_P: Scalar, binary: Sequence[Scalar]
    ) -> Sequence[Scalar]:
        energy = self._energy
        moving = [energy.P, *energy.x[: len(x)], *energy.binary[: len(binary)]]
        rates = [ln_P * self._state[1], *x, *binary]
        # Traced rates belong to the caller's graph, so they wait behind stand-ins.
        traced = [rate for rate in rates if isinstance(rate, Node)]
        stand_ins = variables(len(traced))
        waiting = iter(stand_ins)
        rates = [next(waiting) if isinstance(rate, Node) else rate for rate in rates]
        return self._here.bind(stand_ins, traced)(energy.rate(results, moving, rates))


class RowFluid:
    """Implements `TracedFluid`."""

    def __init__(self, energy: Energy, T: Scalar, binary: Sequence[Scalar]) -> None:
        self.T = T
        self.size = len(energy.x)
        self.binary_count = len(binary)
        self.packing_count = len(energy.implicit)
        self.energy = energy
        self._binary = binary
        self._made: dict[Hashable, Node] = {}

    def at(self, state: Sequence[Scalar]) -> Substitution:
        """Fills in the first variables of the energy's state."""
        return Substitution(self._made).bind(self.energy.state[: len(state)], state)

    def phase(self, P: Scalar, x: Sequence[Scalar], root: Scalar = STABLE) -> RowPhase:
        state, limits = self._prepare(P, x)
        pairs = [self._outer_roots(state, k, limit) for k, limit in enumerate(limits)]
        vapour, liquid = (
            RowPhase(self, state, [pair[side] for pair in pairs], limits) for side in (0, 1)
        )
        take_liquid = where(root == STABLE, liquid.g <= vapour.g, root > 0)
        if len(pairs) > 1:
            # Reference fluids must be on the same kind of root wherever they can be.
            has_one_root = [dense < _SAME_ROOT * light for light, dense in pairs]
            is_forced = functools.reduce(operator.or_, has_one_root)
            liquids_agree = _spread(liquid.packing) < _spread(vapour.packing)
            take_liquid = where(is_forced, liquids_agree, take_liquid)
        packing = [where(take_liquid, dense, light) for light, dense in pairs]
        return RowPhase(self, state, packing, limits)

    def follow(self, P: Scalar, x: Sequence[Scalar], packing: Sequence[Scalar]) -> RowPhase:
        state, limits = self._prepare(P, x)
        roots = [self._next_root(state, k, limits[k], start) for k, start in enumerate(packing)]
        return RowPhase(self, state, roots, limits)

    def _prepare(self, P: Scalar, x: Sequence[Scalar]) -> tuple[list[Scalar], list[Node]]:
        state = [self.T, P, *x, *self._binary]
        return state, self.at(state)([each.limit for each in self.energy.implicit])

    def _next_root(self, state: list[Scalar], k: int, limit: Node, start: Scalar) -> Scalar:
        def step(now: list[Scalar]) -> tuple[list[Scalar], Scalar]:
            following = _Step(self._isotherm(state, k, now[0], limit), now[0])
            return [following.packing], following.is_last

        (packing,), converged = iterate(step, [start], limit=_MAX_STEPS)
        return where(converged, packing, math.nan)

    def _outer_roots(self, state: list[Scalar], k: int, limit: Node) -> list[Scalar]:
        """The lightest and the densest root, approached from outside.

        A side that shows it has no root of its own joins the other. That keeps both out of the
        spurious inner loops which multiparameter equations have at low temperature.
        """

        def step(now: list[Scalar]) -> tuple[list[Scalar], Scalar]:
            light, dense = (_Step(self._isotherm(state, k, at, limit), at) for at in now)
            no_vapour = (light.excess < 0) & ((light.slope <= 0) | (light.curvature > 0))
            no_liquid = (dense.excess > 0) & ((dense.slope <= 0) | (dense.curvature < 0))
            no_liquid = no_liquid & ~no_vapour
            following = [
                where(no_vapour, dense.packing, light.packing),
                where(no_liquid, light.packing, dense.packing),
            ]
            return following, (light.is_last | no_vapour) & (dense.is_last | no_liquid)

        (ideal,) = self.at(state)([self.energy.implicit[k].ideal])
        start = [minimum(ideal / limit, _VAPOUR_START), _LIQUID_START]
        roots, converged = iterate(step, start, limit=_MAX_STEPS)
        return [where(converged, root, math.nan) for root in roots]

    def _isotherm(self, state: list[Scalar], k: int, packing: Scalar, limit: Node) -> list[Scalar]:
        here = self.at(state).bind([self.energy.densities[k]], [packing * limit])
        excess, slope, curvature = here(self.energy.isotherms[k])
        return [excess * (1 / limit), slope, curvature * limit]


class _Step:
    """One step downhill in Gibbs energy: Halley's where the fluid is mechanically stable."""

    def __init__(self, isotherm: list[Scalar], packing: Scalar) -> None:
        excess, slope, curvature = self.excess, self.slope, self.curvature = isotherm
        square = slope * slope
        denominator = minimum(maximum(square - 0.5 * excess * curvature, 0.25 * square), 4 * square)
        downhill = where(excess < 0, _LOOP_STEP, -_LOOP_STEP)
        change = where(slope > 0, -excess * slope / denominator, downhill)
        # At a critical point the slope vanishes, and rounding error alone would drive the steps.
        change = where(abs(excess) < 1e-15 * packing, 0.0, change)
        change = maximum(change, -minimum(0.9 * packing, _MAX_STEP))
        change = minimum(change, minimum(0.6 * (1 - packing), _LOOP_STEP))
        self.packing = packing + change
        self.is_last = abs(change) < _LAST_STEP * packing * (1 - packing)


def _spread(packing: Sequence[Scalar]) -> Scalar:
    return functools.reduce(maximum, packing) / functools.reduce(minimum, packing)
