"""Converts solubilities and amounts of cosolvent to mole fractions."""

from collections.abc import Callable

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats, Texts
from scfframe.errors import InputError
from scfframe.readers import amounts
from scfframe.readers.account import Account, quoted
from scfframe.readers.names import codes
from scfframe.readers.options import option
from scfframe.values.components import Component
from scfframe.values.measurements import SolubilityData, distinct

Lookup = Callable[[str], Component]

_ASSUMED_SOLVENT = "CO2"


@attrs.frozen(eq=False, kw_only=True)
class StatedSolubility(SolubilityData):
    """Solubilities whose `y` and `cosolvent_fraction` are still on the file's basis."""

    basis: Texts
    cosolvent_basis: Texts


def to_mole_fractions(
    stated: StatedSolubility, component: Lookup | None, account: Account
) -> SolubilityData:
    """The data as mole fractions. No databank is opened if they are that already."""
    columns = stated.to_columns()
    basis, cosolvent_basis = columns.pop("basis"), columns.pop("cosolvent_basis")
    data = SolubilityData(**columns)
    by_mass = (cosolvent_basis == amounts.MASS_FRACTION) & (data.cosolvent_fraction > 0)
    convert = basis != amounts.MOLE_FRACTION
    if not (by_mass | convert).any():
        return data
    substances = _Substances(data, component, account)
    solvent = substances.molar_masses("solvent", by_mass | convert)
    mixed = (by_mass | convert) & (data.cosolvent_fraction > 0)
    cosolvent = np.where(mixed, substances.molar_masses("cosolvent", mixed), solvent)
    share = data.cosolvent_fraction
    moles = share / cosolvent
    share = np.where(by_mass, moles / (moles + (1 - share) / solvent), share)
    fluid = share * cosolvent + (1 - share) * solvent

    amount, y = data.y, data.y.copy()
    in_kilograms = (amounts.MASS_FRACTION, amounts.MASS_RATIO, amounts.MASS_CONCENTRATION)
    solute = substances.molar_masses("solute", np.isin(basis, in_kilograms))
    per_volume = np.isin(basis, (amounts.MASS_CONCENTRATION, amounts.MOLAR_CONCENTRATION))
    molar_density = substances.densities(per_volume) / solvent
    with np.errstate(all="ignore"):
        # Moles of solute for each mole of solute-free fluid.
        ratios = {
            amounts.MOLE_RATIO: amount,
            amounts.MASS_FRACTION: amount / (1 - amount) * fluid / solute,
            amounts.MASS_RATIO: amount * fluid / solute,
            amounts.MOLALITY: amount * fluid,
            amounts.MASS_CONCENTRATION: amount / solute / molar_density,
            amounts.MOLAR_CONCENTRATION: amount / molar_density,
        }
        for name, ratio in ratios.items():
            y = np.where(basis == name, ratio / (1 + ratio), y)
    uncertainty = data.y_uncertainty / amount * y
    return attrs.evolve(data, y=y, y_uncertainty=uncertainty, cosolvent_fraction=share)


@attrs.define
class _Substances:
    data: SolubilityData
    lookup: Lookup | None
    account: Account

    def molar_masses(self, field: str, rows: Flags) -> Floats:
        """Of the solute, solvent or cosolvent in these rows; NaN in the others."""
        from scfframe.properties import resolve

        names = getattr(self.data, field)[rows]
        structures = dict(zip(names.tolist(), self.data.smiles[rows].tolist(), strict=True))
        masses = []
        for name in distinct(names):
            found = self._component(field, name, structures[name] if field == "solute" else "")
            try:
                found = resolve(found, {"molar_mass": "The conversion to mole fractions"})
            except InputError as error:
                remedy = f" Or give its structure with {option('solute', 'SMILES')}."
                raise self.account.error(f"{error}{remedy if field == 'solute' else ''}") from error
            masses.append(found["molar_mass"])
            for note in found.properties["identity"].notes if "identity" in found else ():
                self.account.warn(note)
        column = np.full(len(rows), np.nan)
        column[rows] = np.array(masses)[codes(names)]
        return column

    def densities(self, rows: Flags) -> Floats:
        """Of the pure solvent in these rows, in kg/m3; NaN in the others."""
        from scfframe.properties.identity import identified
        from scfframe.properties.reference_density import reference_density

        data, column = self.data, np.full(len(rows), np.nan)
        for name in distinct(data.solvent[rows]):
            among = rows & (data.solvent == name)
            solvent = identified(self._component("solvent", name, ""))
            try:
                column[among] = reference_density(solvent, data.T[among], data.P[among])
            except InputError as error:
                where = f"a solubility per volume of {quoted(solvent.name)} needs its density."
                raise self.account.error(f"{where} {error}") from error
        if (rows & (data.cosolvent_fraction > 0)).any():
            self.account.warn(
                "Solubilities per volume were converted with the molar density of the pure "
                "solvent, which a cosolvent changes. Mole or mass fractions would be exact."
            )
        return column

    def _component(self, field: str, name: str, smiles: str) -> Component:
        if field == "solvent" and not name:
            name = _ASSUMED_SOLVENT
            self.account.warn(
                f"The solvent was taken to be {name} to convert to mole fractions. "
                f"For another, use {option('solvent', 'ethane')}."
            )
        if not name and self.lookup is None:
            raise self.account.error(
                "converting to mole fractions needs the solute's molar mass. "
                f"Say what it is with {option('solute', 'NAME_OR_SMILES')}."
            )
        found = Component(name) if self.lookup is None else self.lookup(name)
        if smiles and not found.smiles:
            return Component(found.name, smiles, found.cas, **found.properties)
        return found
