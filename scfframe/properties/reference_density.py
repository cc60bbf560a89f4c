"""A pure solvent's density from its reference equation of state.

Correlations need this: a cubic equation is 10 % low for CO2 at 313 K and 10 MPa. The published
coefficients are in `reference_equations.jsonl`, as the CoolProp project collected them.
"""

import functools
import json
from collections.abc import Mapping
from importlib import resources
from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.errors import InputError
from scfframe.properties.helmholtz import ResidualEnergy
from scfframe.values.components import Component, name_key

_CITATIONS = {
    "Span-JPCRD-1996": (
        "Span and Wagner, A new equation of state for carbon dioxide covering the fluid region "
        "from the triple-point temperature to 1100 K at pressures up to 800 MPa, J. Phys. Chem. "
        "Ref. Data 25 (1996) 1509, https://doi.org/10.1063/1.555991"
    )
}
_Limit = Floats | float
_MAX_STEPS = 200
_TOLERANCE = 1e-11
_SEEDING_STRIDE = 64
_REMEMBERED_STATES = 2000


def reference_density(
    solvent: Component, T: Floats | float, P: Floats | float, strict: bool = True
) -> Floats:
    """The density in kg/m3 of the solvent's stable phase. T and P broadcast.

    A state that has none is refused if `strict`, and is otherwise NaN.
    """
    fluid = _fluid(solvent.cas, solvent.name)
    T, P = np.broadcast_arrays(np.asarray(T, dtype=float), np.asarray(P, dtype=float))
    shape, T, P = T.shape, T.ravel(), P.ravel()

    def refuse(bad: Flags, T: Floats, P: Floats, reason: str) -> None:
        if strict and bad.any():
            raise InputError(
                f"There is no reference density of {solvent.name} at {T[bad][0]:g} K and "
                f"{P[bad][0] / 1e6:g} MPa: {reason}. Check the units of T and P, or leave such "
                "states out."
            )

    T_min, T_max, P_max = (fluid.equation[key] for key in ("T_min", "T_max", "P_max"))
    inside = (T >= T_min) & (T <= T_max) & (P > 0) & (P <= P_max)
    span = f"{T_min:g} to {T_max:g} K and above 0 up to {P_max / 1e6:g} MPa"
    refuse(~inside, T, P, f"its equation holds from {span}")
    frozen = P > fluid.melting_pressure(T)
    refuse(frozen, T, P, "it is a solid there")
    inside &= ~frozen
    # Complex numbers sort as pairs, many times faster than the rows of a matrix.
    states, rows = np.unique(T[inside] + 1j * P[inside], return_inverse=True)
    solve = _remembered if len(states) <= _REMEMBERED_STATES else _remembered.__wrapped__
    density = solve(fluid, states.tobytes())
    refuse(np.isnan(density), states.real, states.imag, "its equation has no root there")
    found = np.full(len(T), np.nan)
    found[inside] = density[rows]
    return found.reshape(shape)


@functools.lru_cache(maxsize=256)
def _remembered(fluid: "_Fluid", packed: bytes) -> Floats:
    """Every model of a comparison asks for the same states."""
    states = np.frombuffer(packed, dtype=complex)
    return fluid.molar_density(states.real, states.imag) * float(fluid.equation["molar_mass"])


def freezing_line(solvent: Component) -> tuple[Floats, Floats]:
    """Rising pressures, and the temperature below which the solvent is a solid at each."""
    fluid = _fluid(solvent.cas, solvent.name)
    T = np.linspace(fluid.equation["T_min"] + 1e-6, fluid.equation["T_max"], 2000)
    P = fluid.melting_pressure(T)
    # Only a line that rises from the triple point bounds the fluid from above, unlike water's.
    count = int(np.argmin(np.isfinite(P) & (np.diff(P.clip(max=1e12), prepend=-1e12) > 0)))
    return (P[:count], T[:count]) if count else (np.zeros(1), T[:1])


def reference_citation(solvent: Component) -> str:
    """The source of the equation that `reference_density` uses for this solvent."""
    key = _fluid(solvent.cas, solvent.name).equation["source"]
    source = _CITATIONS.get(key, f"the reference equation '{key}'")
    return f"Density of {solvent.name}: {source}"


@attrs.frozen(eq=False)
class _Fluid:
    energy: ResidualEnergy
    equation: Mapping[str, Any]
    """Its constants, melting line and rough saturation curves, which only bracket the roots."""

    def molar_density(self, T: Floats, P: Floats) -> Floats:
        """Of the vapour-like and the liquid-like root, the one of lower Gibbs energy."""
        curves = self.equation["saturation"]
        critical = self.equation["density_reducing"]
        densest = 10 * critical
        saturation = _ancillary(curves["pS"], T)
        vapour, liquid = _ancillary(curves["rhoV"], T), _ancillary(curves["rhoL"], T)
        ideal = P / (self.equation["gas_constant"] * T)
        # An equation's own critical point can lie a little above the tabulated one.
        splits = T < 1.01 * curves["pS"]["T_r"]

        density = np.full(len(T), np.nan)
        # The limits keep each search off the spurious loops inside the two-phase region.
        rows = splits & (P < 1.2 * saturation)
        middle = (vapour + liquid) / 2
        top = np.minimum(1.5 * vapour, middle)[rows]
        density[rows] = self._root(T[rows], P[rows], ideal[rows], 0.0, top, branch=-1)

        rows = splits & (P > 0.8 * saturation)
        bottom = np.maximum(0.9 * liquid, middle)[rows]
        dense = self._root(T[rows], P[rows], 1.02 * liquid[rows], bottom, densest, branch=1)
        light = density[rows]
        both = ~np.isnan(light + dense)
        at = T[rows][both]
        vapour_wins = np.isnan(dense)
        vapour_wins[both] = self._gibbs(at, light[both]) < self._gibbs(at, dense[both])
        density[rows] = np.where(vapour_wins, light, dense)

        rows = ~splits | (np.isnan(density) & (T > 0.999 * curves["pS"]["T_r"]))
        start = self._seeds(T[rows], P[rows], np.minimum(ideal[rows], 2 * critical))
        density[rows] = self._root(T[rows], P[rows], start, 0.0, densest, branch=0)
        return density

    def _seeds(self, T: Floats, P: Floats, rough: Floats) -> Floats:
        """For a large batch, start each state from the solution of one near it."""
        if len(T) < 100 * _SEEDING_STRIDE:
            return rough
        order = np.lexsort((P, np.round(np.log(T) * 500)))
        sample = order[::_SEEDING_STRIDE]
        solved = self.molar_density(T[sample], P[sample])
        seeds = np.empty(len(T))
        places = np.arange(len(T))
        seeds[order] = np.interp(places, places[::_SEEDING_STRIDE], solved)
        return np.where(np.isnan(seeds), rough, seeds)

    def _root(
        self, T: Floats, P: Floats, start: Floats, lowest: _Limit, highest: _Limit, branch: int
    ) -> Floats:
        """Newton's method inside a shrinking bracket; NaN where the branch has no root.

        `branch` is -1 for the vapour, 1 for the liquid and 0 for an isotherm without a loop.
        """
        roots = np.full(len(T), np.nan)
        rows = np.arange(len(T))
        target = P / (self.equation["gas_constant"] * T)
        low, high = np.full(len(T), lowest), np.full(len(T), highest)
        density = np.where((start > low) & (start < high), start, (low + high) / 2)
        for _ in range(_MAX_STEPS):
            if not len(rows):
                break
            _, first, second = self._derivatives(T[rows], density)
            miss = density * (1 + first) - target[rows]
            slope = 1 + 2 * first + second
            rising = slope > 0
            too_dense = np.where(rising | (branch == 0), miss > 0, branch < 0)
            # Some equations turn over, far above their highest pressure.
            too_dense |= ~rising & (density > self.equation["densest_liquid"])
            low, high = np.where(too_dense, low, density), np.where(too_dense, density, high)
            step = miss / np.where(rising, slope, np.nan)
            newton = density - step
            # Convergence is quadratic, so the error after this step is near its square.
            converged = np.abs(step) <= 1e-7 * density
            pinched = high - low <= _TOLERANCE * high
            flat = pinched & (np.abs(miss) <= _TOLERANCE * target[rows])
            roots[rows[flat]] = density[flat]
            roots[rows[converged]] = newton[converged]
            density = np.where((newton > low) & (newton < high), newton, (low + high) / 2)
            going = ~(converged | pinched)
            rows, density, low, high = rows[going], density[going], low[going], high[going]
        return roots

    def _derivatives(self, T: Floats, density: Floats) -> Floats:
        """The residual Helmholtz energy over RT, and its two reduced density derivatives."""
        tau, delta = self.equation["T_reducing"] / T, density / self.equation["density_reducing"]
        return self.energy.derivatives(tau, delta)

    def _gibbs(self, T: Floats, density: Floats) -> Floats:
        """G / RT, less a function of T alone."""
        energy, first, _ = self._derivatives(T, density)
        return np.asarray(energy + first + np.log(density))

    def melting_pressure(self, T: Floats) -> Floats:
        """Infinite where the fluid's file has no melting line."""
        pressure = np.full(len(T), np.inf)
        line = self.equation["melting"]
        for part in line.get("parts", ()):
            rows = (T > part["T_min"]) & (T <= part["T_max"]) & (T > part["T_0"])
            ratio = T[rows] / part["T_0"]
            if line["type"] == "Simon":
                pressure[rows] = part["p_0"] + part["a"] * (ratio ** part["c"] - 1)
                continue
            in_theta = line["type"] == "polynomial_in_Theta"
            terms = zip(part["a"], part["t"], strict=True)
            rise = sum(a * ((ratio - 1) ** t if in_theta else ratio**t - 1) for a, t in terms)
            pressure[rows] = part["p_0"] * (1 + rise)
        return pressure


def _ancillary(curve: Mapping[str, Any], T: Floats) -> Floats:
    """A saturation curve, held at its critical value above the critical temperature."""
    theta = np.maximum(1 - T / curve["T_r"], 1e-12)
    total = sum(n * theta**t for n, t in zip(curve["n"], curve["t"], strict=True))
    if curve["type"] == "rhoLnoexp":
        return np.asarray(curve["reducing_value"] * (1 + total))
    scale = curve["T_r"] / T if curve["using_tau_r"] else 1.0
    return np.asarray(curve["reducing_value"] * np.exp(scale * total))


@functools.lru_cache(maxsize=32)
def _fluid(cas: str | None, name: str) -> _Fluid:
    table = resources.files(__package__).joinpath("reference_equations.jsonl")
    for line in table.read_text(encoding="utf-8").splitlines():
        if not cas or cas in line:
            equation = json.loads(line)
            keys = [equation["cas"]] if cas else map(name_key, equation["names"])
            if (cas or name_key(name)) in keys:
                return _Fluid(ResidualEnergy(equation["terms"]), equation)
    raise InputError(
        f"There is no reference equation for the density of {name}"
        f"{f' (CAS {cas})' if cas else ''}, and correlations need one. Name a pure solvent such as "
        "CO2, ethane, ethylene, propane, R23 or water, or use an equation of state."
    )
