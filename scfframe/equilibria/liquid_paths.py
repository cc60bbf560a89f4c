"""The liquids that form as an antisolvent is added at one temperature.

A path is followed by its `loading`, the antisolvent's mole fraction in the solute-free liquid,
because pressure hardly changes where it matters most.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats, Integers, Texts
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.equilibria.vle import both
from scfframe.interfaces import FluidBatch
from scfframe.interfaces.vle import (
    BoundaryProblem,
    BoundarySolution,
    FlashProblem,
    SolidLiquidVapourProblem,
)
from scfframe.thermo.fluid import Fluid
from scfframe.thermo.system import Combination

_SAMPLES = np.concatenate([np.linspace(0, 0.96, 49), [0.97, 0.98, 0.99, 0.995, 0.999, 1.0]])
_EDGE_ROUNDS = 7


@attrs.frozen(eq=False)
class Liquids:
    """Liquids at their bubble points, stable or not. `x` and `y` have the antisolvent first."""

    loading: Floats
    x: Floats
    y: Floats
    P: Floats
    volume: Floats
    status: Texts
    reason: Texts

    @classmethod
    def of(cls, x: Floats, bubbles: BoundarySolution) -> "Liquids":
        real = bubbles.found | (bubbles.status == "unstable")
        P, volume = np.where(real, [bubbles.P, bubbles.volume[:, 0]], np.nan)
        loading = x[:, 0] / (x[:, 0] + x[:, -1])
        return cls(loading, x, bubbles.incipient, P, volume, bubbles.status, bubbles.reason)

    @property
    def stable(self) -> Flags:
        return np.asarray(self.status == "ok")

    def take(self, rows: Flags | Integers) -> "Liquids":
        return Liquids(*(column[rows] for column in attrs.astuple(self, recurse=False)))


@attrs.frozen(eq=False)
class Path(ABC):
    model: Combination
    fluid: Fluid
    T: float

    @abstractmethod
    def at(self, loading: Floats) -> Liquids: ...

    def batch(self, count: int) -> FluidBatch:
        return self.fluid.at(np.full(count, self.T))

    def one(self, loading: float) -> Liquids:
        return self.at(np.array([loading]))

    def trace(self) -> Liquids:
        """The whole path, with the last stable liquid on each side of any that split."""
        coarse = self.at(_SAMPLES)
        splits = coarse.status == "unstable"
        edges = [
            self._edge(*_SAMPLES[[i, i + 1] if splits[i + 1] else [i + 1, i]])
            for i in np.flatnonzero(np.diff(splits) & np.diff(coarse.stable))
        ]
        return self.at(np.union1d(_SAMPLES, edges)) if edges else coarse

    def lowest(self, quantity: Callable[[Liquids], Floats], low: float, high: float) -> Liquids:
        """The liquid between two loadings at which `quantity` is least, by Brent's method."""
        from scipy.optimize import minimize_scalar

        def objective(loading: float) -> float:
            return float(np.nan_to_num(quantity(self.one(loading))[0], nan=1e6))

        found = minimize_scalar(objective, bounds=(low, high), options={"xatol": 1e-7})
        return self.one(found.x)

    def _edge(self, stable: float, unstable: float) -> float:
        for _ in range(_EDGE_ROUNDS):
            loading = np.linspace(stable, unstable, 7)
            last = np.append(self.at(loading[1:-1]).stable, False).argmin()
            stable, unstable = loading[last : last + 2]
        return stable


@attrs.frozen(eq=False)
class SolventPath(Path):
    """The antisolvent and the solvent alone."""

    def at(self, loading: Floats) -> Liquids:
        x = both(loading)
        solver = self.model.solver_of("bubble-pressure")
        return Liquids.of(x, solver.solve(self.batch(len(x)), BoundaryProblem(x)))

    def at_pressure(self, P: Floats) -> Liquids:
        """The tie line at each pressure, from a flash of a feed that lies about midway on it."""
        traced = self.trace()
        traced = traced.take(traced.stable)
        feed = np.full(len(P), 0.5)
        if len(traced.P):
            feed = np.interp(P, traced.P, 0.5 * (traced.x[:, 0] + traced.y[:, 0]))
        flash = self.model.solver_of("flash").solve(self.batch(len(P)), FlashProblem(P, both(feed)))
        found = self.at(np.nan_to_num(flash.x[:, 0, 0]))
        missing = flash.status != "vapour-liquid"
        found.status[missing] = np.where(flash.status[missing] == "failed", "failed", "none")
        found.reason[missing] = "no liquid was found that boils at this pressure"
        return found


@attrs.frozen(eq=False)
class SaturatedPath(Path):
    """Liquids that are saturated with the solid solute."""

    system: SolidFluidSystem

    def at(self, loading: Floats) -> Liquids:
        return _saturated(self.system, self.batch(len(loading)), x=loading)

    def at_pressure(self, P: Floats) -> Liquids:
        return _saturated(self.system, self.batch(len(P)), P=P)


@attrs.frozen(eq=False)
class OneFluidPath(Path):
    """Saturated fluids at a pressure `P` at which nothing boils, from the loading `start` on."""

    system: SolidFluidSystem
    P: float
    start: float

    def at(self, loading: Floats) -> Liquids:
        found = self.system.solubility(self.T, self.P, 1 - loading, True)
        y, missing = np.where(found.status == "ok", found.y, np.nan), np.full(len(loading), np.nan)
        x = np.column_stack([loading * (1 - y), y, (1 - loading) * (1 - y)])
        return Liquids(loading, x, x, np.full(len(x), self.P), missing, found.status, found.reason)

    def trace(self) -> Liquids:
        return self.at(1 - np.geomspace(1 - self.start, (1 - self.start) / 100, 41))


def saturated_at(
    system: SolidFluidSystem, batch: FluidBatch, loading: Floats, P: Floats | float = math.nan
) -> tuple[Floats, Texts]:
    """The solute's mole fraction in the model's liquid, stable or not, and the liquid's status.

    It is taken at each `loading`, or at `P` where that is missing. `batch` has these points in
    order, any number of times over.
    """
    count = len(batch.T)
    loading, P = np.resize(loading, count), np.resize(P, count)
    x, status = np.full(count, np.nan), np.empty(count, dtype=object)
    by_pressure = np.isnan(loading)
    for rows, given in ((~by_pressure, {"x": loading}), (by_pressure, {"P": P})):
        if rows.any():
            own = {name: column[rows] for name, column in given.items()}
            found = _saturated(system, batch.take(rows), **own)
            x[rows] = np.where(np.isfinite(found.P), found.x[:, 1], np.nan)
            status[rows] = found.status
    return x, status


def _saturated(system: SolidFluidSystem, batch: FluidBatch, **given: Floats) -> Liquids:
    problem = SolidLiquidVapourProblem(system.ln_solid, **given)
    found = system.model.solver_of("solid-liquid-vapour").solve(batch, problem)
    molten = batch.T >= system.melting_point
    found.bubbles.status[molten] = "no-solid"
    found.bubbles.reason[molten] = "the temperature is at or above the melting point"
    return Liquids.of(found.liquid, found.bubbles)
