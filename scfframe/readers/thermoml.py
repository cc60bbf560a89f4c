"""NIST's ThermoML: solubilities of one solid in a fluid, and binary vapour-liquid equilibria."""

import numpy as np

from scfframe.base import limits
from scfframe.base.arrays import Floats
from scfframe.readers import amounts
from scfframe.readers.account import Account, quoted
from scfframe.readers.conversion import StatedSolubility
from scfframe.readers.names import is_gas, repeated
from scfframe.readers.reading import EXPANDED_LIQUID, Column
from scfframe.readers.thermoml_xml import (
    DataSet,
    Quantity,
    compound_key,
    name_and_smiles,
    read_data_set,
    sections,
)
from scfframe.values.measurements import VLEData

_TEMPERATURES = ("Temperature, K", "Boiling temperature at pressure P, K")
_PRESSURES = ("Pressure, kPa", "Vapor or sublimation pressure, kPa")
_BASES = {
    "Mole fraction": (amounts.MOLE_FRACTION, 1.0),
    "Mass fraction": (amounts.MASS_FRACTION, 1.0),
    "Molality, mol/kg": (amounts.MOLALITY, 1.0),
    "Amount ratio of solute to solvent": (amounts.MOLE_RATIO, 1.0),
    "Mass ratio of solute to solvent": (amounts.MASS_RATIO, 1.0),
    "Amount concentration (molarity), mol/dm3": (amounts.MOLAR_CONCENTRATION, 1e3),
    "Mass concentration, kg/m3": (amounts.MASS_CONCENTRATION, 1.0),
    "Ratio of mass of solute to volume of solution, kg/m3": (amounts.MASS_CONCENTRATION, 1.0),
}
_SOLUTE_FREE = {
    "Solvent: Mole fraction": amounts.MOLE_FRACTION,
    "Solvent: Mass fraction": amounts.MASS_FRACTION,
}


class _UnusableError(Exception):
    """A data set is of a kind that is not read."""


def read_thermoml(text: str, account: Account) -> list[StatedSolubility | VLEData]:
    """The usable data sets. The points of all sets are numbered through the file, from 1."""
    limits.enforce(f"{account.name}, XML tags", text.count("<"), limits.XML_TAGS, "Split the file.")
    compounds: dict[str, tuple[str, str]] = {}
    found: list[StatedSolubility | VLEData] = []
    row = number = 0
    for element in sections(text.lstrip(), account):
        if element.tag == "Compound":
            compounds[compound_key(element)] = name_and_smiles(element, account)
            continue
        number += 1
        limits.enforce(
            f"{account.name}, data sets", number, limits.TABLES_IN_A_FILE, "Split the file."
        )
        data = read_data_set(element, row, account)
        row += len(data.rows)
        if unknown := [key for key in data.components if key not in compounds]:
            raise account.error(
                f"data set {number} refers to no listed compound: {quoted(unknown[0])}."
            )
        system = " + ".join(compounds[key][0] for key in data.components)
        heading = f"data set {number}: {system}"
        try:
            reader = _solubility if data.solids else _vle
            points, meaning, unit = reader(data, compounds)
        except _UnusableError as reason:
            account.refuse(data.rows, str(reason))
            account.columns.append(Column(heading, f"left out: {reason}"))
        else:
            found.append(points)
            account.columns.append(Column(heading, meaning, f"K, kPa, {unit}"))
    if not number:
        raise account.error("this ThermoML file has no data on pure substances or mixtures.")
    return found


def _conditions(data: DataSet) -> tuple[Floats, Floats]:
    T, P = data.find(_TEMPERATURES), data.find(_PRESSURES)
    if T is None or P is None:
        raise _UnusableError("the data set lacks a temperature or a total pressure")
    return T.values, P.values * 1e3


def _other_property(data: DataSet) -> _UnusableError:
    measured = next((each.name for each in data.quantities if each.is_property), "no property")
    return _UnusableError(f"{quoted(measured)} is not a solubility or a bubble point")


def _solubility(
    data: DataSet, compounds: dict[str, tuple[str, str]]
) -> tuple[StatedSolubility, str, str]:
    if len(data.solids) > 1:
        raise _UnusableError("two solids together, each of which changes the other's solubility")
    solid, size = data.solids[0], len(data.rows)
    fluid = [key for key in data.components if key != solid]
    dissolved = (each for each in data.quantities if each.name in _BASES and each.compound == solid)
    y = next((each for each in dissolved if not each.phase.startswith("Crystal")), None)
    if y is None or not fluid or solid not in compounds:
        raise _other_property(data)
    gases = [key for key in fluid if is_gas(compounds[key][0])]
    if "Liquid" in data.fluids and (len(fluid) > 1 or not gases):
        raise _UnusableError(EXPANDED_LIQUID if gases else "a solid in a liquid solvent")
    if len(data.fluids) > 1:
        raise _UnusableError("a solid beside two fluid phases")
    if len(fluid) > 2:
        raise _UnusableError("a fluid with more than one cosolvent")
    basis, factor = _BASES[y.name]
    solvent, cosolvent, share, share_basis = fluid[0], "", np.zeros(size), amounts.MOLE_FRACTION
    if len(fluid) == 2:
        stated, share, share_basis = _solute_free(data, fluid, y)
        (other,) = set(fluid) - {stated}
        is_solvent = gases == [stated] or (len(gases) != 1 and share.mean() > 0.5)
        solvent, cosolvent = (stated, other) if is_solvent else (other, stated)
        share = 1 - share if is_solvent else share
    T, P = _conditions(data)
    points = StatedSolubility(
        T=T,
        P=P,
        solvent=repeated(compounds[solvent][0], size),
        row=data.rows,
        y=y.values * factor,
        y_uncertainty=y.uncertainties * factor,
        basis=repeated(basis, size),
        solute=repeated(compounds[solid][0], size),
        smiles=repeated(compounds[solid][1], size),
        cosolvent=repeated(compounds[cosolvent][0] if cosolvent else "", size),
        cosolvent_fraction=share,
        cosolvent_basis=repeated(share_basis, size),
        Tm=np.full(size, np.nan),
        fusion_enthalpy=np.full(size, np.nan),
    )
    return points, "solubility", y.name.lower()


def _solute_free(data: DataSet, fluid: list[str], y: Quantity) -> tuple[str, Floats, str]:
    """One of the two components of the fluid, its solute-free fraction, and the basis of that."""
    for each in data.quantities:
        if each.compound in fluid and len(set(fluid)) == 2:
            if each.name in _SOLUTE_FREE:
                return each.compound, each.values, _SOLUTE_FREE[each.name]
            if each.name == y.name and _BASES[y.name][0] in amounts.FRACTIONS:
                with np.errstate(all="ignore"):
                    return each.compound, each.values / (1 - y.values), _BASES[y.name][0]
    raise _UnusableError("the amount of cosolvent is not a mole or mass fraction")


def _vle(data: DataSet, compounds: dict[str, tuple[str, str]]) -> tuple[VLEData, str, str]:
    known = (*_TEMPERATURES, *_PRESSURES, *_BASES)
    measured = any(each.is_property and each.name in known for each in data.quantities)
    vapours = {phase for phase in data.fluids if phase.startswith(("Gas", "Fluid"))}
    if not measured or not vapours or data.fluids - vapours != {"Liquid"}:
        raise _other_property(data)
    gases = [key for key in data.components if is_gas(compounds[key][0])]
    if len(set(data.components)) > 2 and gases:
        raise _UnusableError("the pressure over a gas-expanded liquid of three or more components")
    if len(set(data.components)) != 2 or not gases:
        raise _UnusableError("vapour-liquid equilibria that are not of a gas with one solvent")
    gas = min(gases, key=lambda key: "dioxide" not in compounds[key][0])
    (solvent,) = set(data.components) - {gas}
    fractions = {}
    for each in data.quantities:
        if each.name == "Mole fraction" and each.compound in data.components and each.phase:
            phase = "x" if each.phase == "Liquid" else "y"
            fractions[phase] = each.values if each.compound == gas else 1 - each.values
    if not fractions:
        raise _UnusableError("vapour-liquid equilibria that are not in mole fractions")
    T, P = _conditions(data)
    size = len(T)
    points = VLEData(
        T=T,
        P=P,
        solvent=repeated(compounds[solvent][0], size),
        row=data.rows,
        gas=repeated(compounds[gas][0], size),
        x=fractions.get("x", np.full(size, np.nan)),
        y=fractions.get("y", np.full(size, np.nan)),
    )
    return points, "vapour-liquid equilibria", "mole fraction"
