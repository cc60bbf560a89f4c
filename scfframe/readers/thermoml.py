"""NIST's ThermoML: one solid in a fluid or a liquid, and binary vapour-liquid equilibria."""

from typing import Any

import attrs
import numpy as np

from scfframe.base import composition
from scfframe.base.arrays import Floats
from scfframe.readers.account import Account, quoted
from scfframe.readers.conversion import StatedSolubility
from scfframe.readers.names import repeated
from scfframe.readers.reading import Column
from scfframe.readers.roles import is_gas
from scfframe.readers.thermoml_xml import ThermoMLQuantity, ThermoMLSet, data_sets, is_crystal
from scfframe.values.measurements import VLEData

_TEMPERATURES = ("Temperature, K", "Boiling temperature at pressure P, K")
_PRESSURES = ("Pressure, kPa", "Vapor or sublimation pressure, kPa")
_BASES = {
    "Mole fraction": (composition.MOLE_FRACTION, 1.0),
    "Mass fraction": (composition.MASS_FRACTION, 1.0),
    "Molality, mol/kg": (composition.MOLALITY, 1.0),
    "Amount ratio of solute to solvent": (composition.MOLE_RATIO, 1.0),
    "Mass ratio of solute to solvent": (composition.MASS_RATIO, 1.0),
    "Amount concentration (molarity), mol/dm3": (composition.MOLAR_CONCENTRATION, 1e3),
    "Mass concentration, kg/m3": (composition.MASS_CONCENTRATION, 1.0),
    "Ratio of mass of solute to volume of solution, kg/m3": (composition.MASS_CONCENTRATION, 1.0),
}
_SOLUTE_FREE = {
    "Solvent: Mole fraction": composition.MOLE_FRACTION,
    "Solvent: Mass fraction": composition.MASS_FRACTION,
}


class _UnusableError(Exception):
    """A data set is of a kind that is not read."""


def read_thermoml(text: str, account: Account) -> list[StatedSolubility | VLEData]:
    """The usable data sets."""
    sets = data_sets(text, account)
    absorbed = _join_vapours(sets)
    found: list[StatedSolubility | VLEData] = []
    for number, data in enumerate(sets, 1):
        heading = f"data set {number}: {data.name(*data.components)}"
        if number in absorbed:
            meaning = f"vapour compositions, joined to data set {absorbed[number]}"
            account.columns.append(Column(heading, meaning, "mole fraction"))
            account.refuse(data.rows, "no pressure is given at its temperature and composition")
            continue
        try:
            reader = _vle if not data.solids else _solubility if len(data.solids) < 2 else _together
            points, meaning, unit = reader(data)
        except _UnusableError as reason:
            account.refuse(data.rows, str(reason))
            account.columns.append(Column(heading, f"left out: {reason}"))
            continue
        found.append(points)
        account.columns.append(Column(heading, meaning, f"K, kPa, {unit}"))
        if data.metastable:
            text = f"The solid of {heading} is a metastable crystal"
            text += ", which dissolves more than the stable form and has another melting point."
            account.warn(text, "metastable-solid")
    return found


def _join_vapours(sets: list[ThermoMLSet]) -> dict[int, int]:
    """Move each y(T, x) into the set of P(T, x) for the same mixture, and leave what has no match.

    The result maps the number of each set of y to that of its pressures.
    """
    absorbed = {}
    with_pressure: dict[frozenset[str], list[int]] = {}
    for place, data in enumerate(sets):
        if data.find(_PRESSURES) and _fraction(data, liquid=True) and not data.solids:
            with_pressure.setdefault(frozenset(data.components), []).append(place)
    for place, data in enumerate(sets):
        y, x = _fraction(data, liquid=False), _fraction(data, liquid=True)
        if y is None or x is None or data.find(_PRESSURES) or len(set(data.components)) != 2:
            continue
        waiting: dict[tuple[float, float], list[int]] = {}
        for index, state in enumerate(_states(data, x.compound)):
            waiting.setdefault(state, []).append(index)
        for other in with_pressure.get(frozenset(data.components), []):
            target = sets[other]
            if _fraction(target, liquid=False) is not None:
                continue
            values = np.full(len(target.rows), np.nan)
            for index, state in enumerate(_states(target, x.compound)):
                if waiting.get(state):
                    values[index] = y.values[waiting[state].pop(0)]
            if np.isfinite(values).any():
                target.quantities.append(attrs.evolve(y, values=values))
                absorbed[place + 1] = other + 1
        if place + 1 in absorbed:
            unmatched = sorted(index for indices in waiting.values() for index in indices)
            sets[place] = attrs.evolve(data, rows=data.rows[unmatched])
    return absorbed


def _fraction(data: ThermoMLSet, liquid: bool) -> ThermoMLQuantity | None:
    fractions = (each for each in data.quantities if each.name == "Mole fraction" and each.phase)
    return next((each for each in fractions if (each.phase == "Liquid") == liquid), None)


def _states(data: ThermoMLSet, compound: str) -> list[tuple[float, float]]:
    """Each point's temperature, and its fraction of `compound` in the liquid."""
    T, x = data.find(_TEMPERATURES), _fraction(data, liquid=True)
    if T is None or x is None:
        return []
    fractions = x.values if x.compound == compound else 1 - x.values
    return list(zip(T.values.tolist(), np.round(fractions, 9).tolist(), strict=True))


def _columns(data: ThermoMLSet, needs_pressure: bool = True, **names: str) -> dict[str, Any]:
    """The states and the rows of its points, and a column for each of these texts."""
    T, P, size = data.find(_TEMPERATURES), data.find(_PRESSURES), len(data.rows)
    if T is None or (P is None and needs_pressure):
        raise _UnusableError("the data set lacks a temperature or a total pressure")
    states = {"T": T.values, "P": P.values * 1e3 if P else np.full(size, np.nan), "row": data.rows}
    return states | {key: repeated(name, size) for key, name in names.items()}


def _other_property(data: ThermoMLSet) -> _UnusableError:
    measured = next((each.name for each in data.quantities if each.is_property), "no property")
    return _UnusableError(f"{quoted(measured)} is not a solubility or a bubble point")


def _together(data: ThermoMLSet) -> tuple[StatedSolubility, str, str]:
    """The solubility of each solid that was measured, with the names of the others."""
    if "Liquid" in data.fluids:
        raise _UnusableError("two solids together in a liquid")
    measured = {each.compound for each in data.quantities if each.name in _BASES}
    parts, unit = [], ""
    for solid in [key for key in data.solids if key in measured]:
        others = [key for key in data.solids if key != solid]
        kept = [key for key in data.components if key not in others]
        points, _, unit = _solubility(attrs.evolve(data, solids=[solid], components=kept))
        names = repeated(data.name(*others) or "?", len(points))
        parts.append(attrs.evolve(points, other_solid=names))
    if not parts:
        raise _other_property(data)
    return StatedSolubility.joined(parts), "solubility beside a second solid", unit


def _solubility(data: ThermoMLSet) -> tuple[StatedSolubility, str, str]:
    solid, size = data.solids[0], len(data.rows)
    fluid = [key for key in dict.fromkeys(data.components) if key != solid]
    dissolved = (each for each in data.quantities if each.name in _BASES and each.compound == solid)
    y = next((each for each in dissolved if not is_crystal(each.phase)), None)
    if y is None or not fluid or solid not in data.compounds:
        raise _other_property(data)
    gases = [key for key in fluid if is_gas(data.name(key))]
    liquids = [key for key in fluid if key not in gases]
    in_liquid = "Liquid" in data.fluids and bool(liquids)
    if in_liquid and y.phase not in ("Liquid", ""):
        raise _UnusableError("a solid in the vapour above a liquid")
    if in_liquid and (len(liquids) > 1 or len(gases) > 1):
        raise _UnusableError("a solid in a mixture of liquids")
    if len(data.fluids) > 1 and not in_liquid:
        raise _UnusableError("a solid beside two fluid phases")
    if len(fluid) > 2:
        raise _UnusableError("a fluid with more than one cosolvent")
    basis, factor = _BASES[y.name]
    solvent, cosolvent, share, share_basis = fluid[0], "", np.zeros(size), composition.MOLE_FRACTION
    gas, x_gas, meaning = "", np.zeros(size), "solubility"
    if in_liquid:
        solvent, meaning = liquids[0], "solubility in a liquid"
        if gases:
            gas, x_gas = data.name(gases[0]), _gas_in_liquid(data, gases[0], solvent, y)
            meaning = "solubility in a gas-expanded liquid"
    elif len(fluid) == 2:
        stated, share, share_basis = _solute_free(data, fluid, y)
        (other,) = set(fluid) - {stated}
        is_solvent = gases == [stated] or (len(gases) != 1 and size and share.mean() > 0.5)
        solvent, cosolvent = (stated, other) if is_solvent else (other, stated)
        share = 1 - share if is_solvent else share
    names = {"solvent": data.name(solvent), "cosolvent": data.name(cosolvent), "gas": gas}
    names["solute"], names["smiles"] = data.compounds[solid]
    needs_pressure = not in_liquid or bool(gases)
    points = StatedSolubility(
        **_columns(data, needs_pressure, **names, basis=basis, cosolvent_basis=share_basis),
        y=y.values * factor,
        y_uncertainty=y.uncertainties * factor,
        cosolvent_fraction=share,
        of_solution=np.full(size, basis in composition.PER_VOLUME),
        x_gas=x_gas,
    )
    return points, meaning, y.name.lower()


def _gas_in_liquid(data: ThermoMLSet, gas: str, solvent: str, solid: ThermoMLQuantity) -> Floats:
    """The gas's mole fraction of the whole liquid; missing if only the pressure is given."""
    for each in data.quantities:
        if each.compound in (gas, solvent) and each.phase in ("Liquid", ""):
            if each.name == "Mole fraction":
                return each.values if each.compound == gas else 1 - each.values - solid.values
            if each.name == "Solvent: Mole fraction":
                share = each.values if each.compound == gas else 1 - each.values
                return share * (1 - solid.values)
    return np.full(len(data.rows), np.nan)


def _solute_free(
    data: ThermoMLSet, fluid: list[str], y: ThermoMLQuantity
) -> tuple[str, Floats, str]:
    """One of the two components of the fluid, its solute-free fraction, and the basis of that."""
    for each in data.quantities:
        if each.compound in fluid and len(set(fluid)) == 2:
            if each.name in _SOLUTE_FREE:
                return each.compound, each.values, _SOLUTE_FREE[each.name]
            if each.name == y.name and _BASES[y.name][0] in composition.FRACTIONS:
                return each.compound, each.values / (1 - y.values), _BASES[y.name][0]
    raise _UnusableError("the amount of cosolvent is not a mole or mass fraction")


def _vle(data: ThermoMLSet) -> tuple[VLEData, str, str]:
    known = (*_TEMPERATURES, *_PRESSURES, *_BASES)
    measured = any(each.is_property and each.name in known for each in data.quantities)
    vapours = {phase for phase in data.fluids if phase.startswith(("Gas", "Fluid"))}
    if not measured or not vapours or data.fluids - vapours != {"Liquid"}:
        raise _other_property(data)
    gases = [key for key in data.components if is_gas(data.name(key))]
    if len(set(data.components)) > 2 and gases:
        raise _UnusableError("the pressure over a gas-expanded liquid of three or more components")
    if len(set(data.components)) != 2 or not gases:
        raise _UnusableError("vapour-liquid equilibria that are not of a gas with one solvent")
    gas = min(gases, key=lambda key: "dioxide" not in data.name(key))
    (solvent,) = set(data.components) - {gas}
    fractions = {}
    for each in data.quantities:
        if each.name == "Mole fraction" and each.compound in data.components and each.phase:
            phase = "x" if each.phase == "Liquid" else "y"
            fractions[phase] = each.values if each.compound == gas else 1 - each.values
    if not fractions:
        raise _UnusableError("vapour-liquid equilibria that are not in mole fractions")
    x, y = (fractions.get(phase, np.full(len(data.rows), np.nan)) for phase in ("x", "y"))
    columns = _columns(data, solvent=data.name(solvent), gas=data.name(gas))
    return VLEData(**columns, x=x, y=y), "vapour-liquid equilibria", "mole fraction"
