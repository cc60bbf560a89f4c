"""The density of a pure liquid at ordinary pressure, for amounts that are given per volume."""

import numpy as np

from scfframe.base import units
from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.errors import InputError
from scfframe.properties.reference_density import reference_density
from scfframe.properties.resolver import resolve
from scfframe.values.components import Component

_FIT = "liquid_density_fit"
_NEEDS = dict.fromkeys(("molar_mass", "Tc", "Pc", "omega"), "The density of the liquid")
_LIGHTEST_LIQUID = 300.0


def liquid_density(liquid: Component, T: Floats | float) -> tuple[Floats, tuple[Note, ...]]:
    """In kg/m3, from a reference equation, a databank's fit or else an estimate that says so."""
    T = np.asarray(T, dtype=float)
    liquid = resolve(liquid, _NEEDS, optional=[_FIT])
    if (T >= liquid["Tc"]).any():
        raise InputError(f"{liquid.name} is no liquid at {T.max():g} K.")
    try:
        density = reference_density(liquid, T, units.ATMOSPHERE)
    except InputError:
        density = np.zeros(T.shape)
    if (density > _LIGHTEST_LIQUID).all():
        return density, ()
    if _FIT in liquid and (liquid[_FIT]["Tmin"] <= T).all() and (T <= liquid[_FIT]["Tmax"]).all():
        A, B, C, n = (liquid[_FIT][key] for key in ("C1", "C2", "C3", "C4"))
        return liquid["molar_mass"] * A / B ** (1 + (1 - T / C) ** n), ()
    # Rackett's equation, with the compressibility of Yamada and Gunn (1973).
    Z = 0.29056 - 0.08775 * liquid["omega"]
    volume = units.R * liquid["Tc"] / liquid["Pc"] * Z ** (1 + (1 - T / liquid["Tc"]) ** (2 / 7))
    doubt = Note(
        f"The density of liquid {liquid.name} is an estimate by Rackett's equation, which can "
        "miss by 10 % or more. Amounts in g/kg or mole fractions need no density.",
        "density-estimated",
        liquid.name,
    )
    return liquid["molar_mass"] / volume, (doubt,)
