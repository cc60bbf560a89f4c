"""Converts solubilities and amounts of cosolvent to mole fractions."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from scfframe.base import composition
from scfframe.base.arrays import Flags, Floats, Texts
from scfframe.base.notes import as_note
from scfframe.errors import InputError
from scfframe.readers.account import Account, Data, quoted, rows_of
from scfframe.readers.names import codes
from scfframe.readers.options import option
from scfframe.values.components import Component
from scfframe.values.measurements import Measurements, SolubilityData, distinct

Lookup = Callable[[str], Component]

_ASSUMED_SOLVENT = "CO2"
_MUCH_PER_VOLUME = 25.0
"""In g/L. So much of a solid takes up about 2 % of the volume of its solution."""


@attrs.frozen(eq=False, kw_only=True)
class StatedSolubility(SolubilityData):
    """Solubilities whose `y` and `cosolvent_fraction` are still on the file's basis."""

    basis: Texts
    cosolvent_basis: Texts
    of_solution: Flags
    """Whether an amount per kilogram or litre is of the solution, rather than the solvent."""
    gas: Texts
    x_gas: Floats
    """In a liquid that a gas expands; 0 anywhere else."""


def recast(data: Measurements, kind: type[Data], **columns: Any) -> Data:
    """Points of another `kind`, with these columns and all others that the two have in common."""
    own = data.to_columns()
    return kind(**{key: own[key] for key in attrs.fields_dict(kind) if key in own} | columns)


def to_mole_fractions(
    stated: StatedSolubility, component: Lookup | None, account: Account, liquid: bool
) -> SolubilityData:
    """The data as mole fractions. No databank is opened if they are that already."""
    basis, cosolvent_basis = stated.basis, stated.cosolvent_basis
    data = recast(stated, SolubilityData, y_uncertainty=_if_stated(stated.y_uncertainty))
    by_mass = (cosolvent_basis == composition.MASS_FRACTION) & (data.cosolvent_fraction > 0)
    convert = basis != composition.MOLE_FRACTION
    if not (by_mass | convert).any():
        return data
    substances = _Substances(data, component, account, liquid)
    solvent = substances.values("molar_mass", "solvent", by_mass | convert)
    mixed = (by_mass | convert) & (data.cosolvent_fraction > 0)
    cosolvent = np.where(mixed, substances.values("molar_mass", "cosolvent", mixed), solvent)
    share = data.cosolvent_fraction
    moles = share / cosolvent
    share = np.where(by_mass, moles / (moles + (1 - share) / solvent), share)
    fluid = share * cosolvent + (1 - share) * solvent

    amount, y = data.y, data.y.copy()
    per_volume = np.isin(basis, composition.PER_VOLUME)
    molal_solution = stated.of_solution & (basis == composition.MOLALITY)
    by_solute_mass = np.isin(basis, composition.BY_MASS) | molal_solution
    solute = substances.values("molar_mass", "solute", by_solute_mass)
    molar_density = substances.densities(per_volume) / solvent
    molar = basis == composition.MOLAR_CONCENTRATION
    of_solution = per_volume & (stated.of_solution | molar)
    if liquid and of_solution.any():
        text = (
            "Solubilities per volume of solution were converted by adding the volumes of the "
            "solid and the solvent. Mole or mass fractions would be exact."
        )
        account.warn(text, "density-assumed", "routine")
        dissolved = np.where(molar, amount, amount / solute)
        solid = dissolved * substances.values("solid_volume", "solute", of_solution)
        molar_density *= np.where(of_solution, 1 - solid, 1.0)
    if liquid and (much := per_volume & ~of_solution & (amount > _MUCH_PER_VOLUME)).any():
        account.warn(
            f"The solubility in {rows_of(data, much)} was read per volume of pure solvent. "
            "If it is per volume of solution, put 'solution' in the heading: it matters here.",
            "unit-assumed",
        )
    if not liquid and (per_volume & mixed).any():
        account.warn(
            "Solubilities per volume were converted with the molar density of the pure "
            "solvent, which a cosolvent changes. Mole or mass fractions would be exact.",
            "density-assumed",
        )
    in_solvent = amount / np.where(molal_solution, 1 - amount * solute, 1.0)
    for name in distinct(basis[convert]):
        ratio = composition.mole_ratio(in_solvent, name, solute, fluid, molar_density)
        y = np.where(basis == name, np.where(ratio > 0, ratio / (1 + ratio), np.nan), y)
    uncertainty = _if_stated(data.y_uncertainty / amount * y)
    return attrs.evolve(data, y=y, y_uncertainty=uncertainty, cosolvent_fraction=share)


def _if_stated(uncertainties: Floats) -> Floats:
    return np.where(np.isfinite(uncertainties) & (uncertainties > 0), uncertainties, np.nan)


@attrs.define
class _Substances:
    data: SolubilityData
    lookup: Lookup | None
    account: Account
    liquid: bool

    def values(self, wanted: str, field: str, rows: Flags) -> Floats:
        """A property of the solute, solvent or cosolvent in these rows; NaN in the others."""
        from scfframe.properties import resolve

        names = getattr(self.data, field)[rows]
        structures = dict(zip(names.tolist(), self.data.smiles[rows].tolist(), strict=True))
        values = []
        for name in distinct(names):
            found = self._component(field, name, structures[name] if field == "solute" else "")
            try:
                found = resolve(found, {wanted: "The conversion to mole fractions"})
            except InputError as error:
                if field != "solute":
                    raise error.at(self.account.name) from error
                remedy = f"{error.remedy} Or give its structure.".lstrip()
                raise self.account.ask(error.cause, "smiles", (), remedy, "SMILES") from error
            values.append(found[wanted])
            for note in found.properties["identity"].notes if "identity" in found else ():
                self.account.warnings.append(as_note(note, "identity"))
        column = np.full(len(rows), np.nan)
        column[rows] = np.array(values)[codes(names)]
        return column

    def densities(self, rows: Flags) -> Floats:
        """Of the pure solvent in these rows, in kg/m3; NaN in the others."""
        from scfframe.properties.identity import identified
        from scfframe.properties.liquid_density import liquid_density
        from scfframe.properties.reference_density import reference_density

        data, column = self.data, np.full(len(rows), np.nan)
        for name in distinct(data.solvent[rows]):
            among, solvent = rows & (data.solvent == name), self._component("solvent", name, "")
            solvent = solvent if self.liquid else identified(solvent)
            try:
                if self.liquid:
                    column[among], notes = liquid_density(solvent, data.T[among])
                    self.account.warnings.extend(notes)
                else:
                    column[among] = reference_density(solvent, data.T[among], data.P[among])
            except InputError as error:
                cause = f"a solubility per volume of {quoted(solvent.name)} needs its density."
                cause += f" {error.cause}"
                raise self.account.error(cause, error.remedy, error.typed) from error
        return column

    def _component(self, field: str, name: str, smiles: str) -> Component:
        if field == "solvent" and not name and self.liquid:
            cause = "converting to mole fractions needs the liquid's molar mass."
            raise self.account.ask(cause, "solvent", (), "Name the solvent.", "water")
        if field == "solvent" and not name:
            name, typed = _ASSUMED_SOLVENT, f"For another, use {option('solvent', 'ethane')}."
            text = f"The solvent was taken to be {name} to convert to mole fractions."
            self.account.warn(text, "solvent-assumed", "routine", typed)
        if not name and self.lookup is None:
            cause = "converting to mole fractions needs the solute's molar mass."
            raise self.account.ask(cause, "solute", (), "Say what it is.", "NAME_OR_SMILES")
        found = Component(name) if self.lookup is None else self.lookup(name)
        if smiles and not found.smiles:
            return Component(found.name, smiles, found.cas, **found.properties)
        return found
