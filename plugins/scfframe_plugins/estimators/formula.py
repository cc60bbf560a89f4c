"""The molar mass, from the atoms of the SMILES. A salt or hydrate counts whole."""

import math

import attrs

from scfframe.components import Component, Property
from scfframe.interfaces.molecules import molecule
from scfframe.interfaces.properties import PropertyEstimator
from scfframe_plugins.estimators.structures import smiles_of


@attrs.frozen
class Formula(PropertyEstimator):
    """The molar mass, from standard atomic weights."""

    name = "formula"
    provides = ("molar_mass",)
    priority = 10

    def estimate(self, name: str, component: Component) -> Property:
        from rdkit import Chem

        atoms = Chem.AddHs(molecule(smiles_of(component))).GetAtoms()
        return Property(math.fsum(atom.GetMass() for atom in atoms) / 1e3)
