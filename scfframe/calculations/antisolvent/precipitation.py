"""How much of a dissolved solute comes out as the antisolvent is added.

    yield = 1 - r / r0,    r = x_solute / x_solvent in the saturated liquid

r0 is that ratio in the starting solution. This is the limit at equilibrium, with no solvent or
solute lost to the vapour. At high loadings the antisolvent dissolves the solid again.
"""

import math
import re

import attrs
import numpy as np

from scfframe.base import units
from scfframe.base.arrays import Floats
from scfframe.calculations.antisolvent.paths import Liquids, Path
from scfframe.calculations.antisolvent.results import Precipitation
from scfframe.errors import InputError
from scfframe.interfaces import LIQUID
from scfframe.properties import resolve
from scfframe.properties.reference_density import reference_density
from scfframe.values.components import Component

_KEY = "initial_concentration"
_BY_MASS = {"g/kg": 1e-3, "mg/g": 1e-3, "g/g": 1.0, "kg/kg": 1.0}
_BY_VOLUME = {"g/L": 1.0, "mg/mL": 1.0, "kg/m3": 1.0, "g/mL": 1e3}
_CONCENTRATION = units.Dimension(
    "concentration", units.FRACTION.factors | _BY_MASS | _BY_VOLUME, units.FRACTION.plausible
)
_NUMBER = re.compile(r"^[\s\d.,+-]*(?:[eE][-+]?\d+)?")


def initial_ratio(concentration: str | float, path: Path) -> tuple[float, list[str]]:
    """Moles of solute for each mole of solvent, and any warning.

    `concentration` is a mole fraction, or a mass for each mass or volume of the pure solvent.
    """
    value = units.to_si(concentration, _CONCENTRATION, _KEY)
    unit = _CONCENTRATION.find(_NUMBER.sub("", str(concentration)))
    if unit not in (*_BY_MASS, *_BY_VOLUME):
        if not 0 < value < 1:
            raise InputError(f"{_KEY}: a mole fraction must lie between 0 and 1.")
        return value / (1 - value), []
    solute_mass, solvent_mass = map(molar_mass, path.fluid.components[1:])
    if unit in _BY_MASS:
        return value * solvent_mass / solute_mass, []
    density, warnings = _density(path, solvent_mass)
    return value / density * solvent_mass / solute_mass, warnings


def molar_mass(component: Component) -> float:
    return float(resolve(component, {"molar_mass": _KEY})["molar_mass"])


def yields(liquids: Liquids, initial: float) -> Floats:
    return np.maximum(1 - _ratio(liquids) / initial, 0)


def precipitation(path: Path, traced: Liquids, initial: float) -> Precipitation:
    from scipy.optimize import brentq

    ratio = _ratio(traced)
    if not traced.stable[0]:
        return Precipitation("no-liquid", "there is no saturated solution to start from")
    best = _least_dissolved(path, traced, ratio)
    if not _ratio(best)[0] < initial:
        return Precipitation("none", "the solute stays dissolved at every pressure", yield_max=0.0)
    result = Precipitation("ok", "", math.nan, float(yields(best, initial)[0]), float(best.P[0]))
    if ratio[0] < initial:
        reason = "the starting solution is supersaturated before any antisolvent is added"
        return attrs.evolve(result, status="supersaturated", reason=reason)
    high = float(min([best.loading[0], *traced.loading[ratio < initial]]))
    before = int(np.searchsorted(traced.loading, high - 1e-9)) - 1
    if not traced.stable[before]:
        reason = "the liquid splits in two where the solid would first appear"
        return attrs.evolve(result, status="split", reason=reason)

    def excess(loading: float) -> float:
        x = path.one(loading).x[0]
        return float(np.log(x[1] / x[2] / initial))

    onset = path.one(brentq(excess, traced.loading[before], high, xtol=1e-10))
    if not onset.stable[0]:
        return attrs.evolve(result, status="failed", reason=onset.reason[0])
    return attrs.evolve(result, P_onset=float(onset.P[0]))


def _least_dissolved(path: Path, traced: Liquids, ratio: Floats) -> Liquids:
    place = int(np.nanargmin(ratio))
    near = [i for i in (place - 1, place, place + 1) if 0 <= i < len(ratio) and ratio[i] > 0]
    best = path.lowest(
        lambda liquids: np.log(_ratio(liquids)), *traced.loading[[near[0], near[-1]]]
    )
    return best if _ratio(best)[0] < ratio[place] else traced.take(np.array([place]))


def _ratio(liquids: Liquids) -> Floats:
    solute, solvent = liquids.x[:, 1], liquids.x[:, 2]
    return np.asarray(solute / np.where(liquids.stable & (solvent > 0), solvent, np.nan))


def _density(path: Path, solvent_mass: float) -> tuple[float, list[str]]:
    """Of the pure liquid solvent in kg/m3, from its reference equation if it has one."""
    solvent, pure = path.fluid.components[2], np.array([[0.0, 0.0, 1.0]])
    modelled = solvent_mass / float(path.batch(1).phase(units.ATMOSPHERE, pure, LIQUID).volume[0])
    try:
        density = float(reference_density(solvent, path.T, units.ATMOSPHERE))
    except InputError:  # Most solvents have no reference equation.
        density = 0.0
    if density > modelled / 2:  # Above its boiling point the reference gives the vapour's.
        return density, []
    return modelled, [
        f"{_KEY} was converted with the model's density of {solvent.name} at {path.T:g} K, "
        f"{modelled:.0f} kg/m3, which can be 20 % off. Give it in g/kg to avoid that."
    ]
