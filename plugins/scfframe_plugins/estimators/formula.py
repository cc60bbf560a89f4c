"""The molar mass, from the atoms of the SMILES. A salt or hydrate counts whole."""

import math

import attrs

from scfframe.interfaces import Component, Property, PropertyEstimator, molecule
from scfframe_plugins.estimators.structures import smiles_of


@attrs.frozen
class Formula(PropertyEstimator):
    """The molar mass, from standard atomic weights."""

    name = "formula"
    title = "the molecular formula"
    citation = "Landrum and contributors, RDKit: open-source cheminformatics, https://www.rdkit.org"
    provides = ("molar_mass",)
    priority = 10

    def estimate(self, name: str, component: Component) -> Property:
        from rdkit import Chem

        atoms = Chem.AddHs(molecule(smiles_of(component))).GetAtoms()
        return Property(math.fsum(atom.GetMass() for atom in atoms) / 1e3)
