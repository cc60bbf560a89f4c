"""Immirzi and Perini's crystal volume, Acta Cryst. A33 (1977) 216: Vs = S / 1.66 cm³/mol.

S is in Å³. The method was made for crystals of M below 1000 g/mol at room temperature. The values
were read from one secondary source, github.com/zoya-acog/true_density-app, which cites Cao,
Leyva, Anderson and Hancock, Int. J. Pharm. 355 (2008) 231. The N-H···N term needs the crystal's
packing, so it is used only when it is given as a count.
"""

from collections.abc import Mapping

from scfframe.interfaces import Component, Property
from scfframe_plugins.estimators.fragmentation import Groups
from scfframe_plugins.estimators.group_method import CM3, GroupMethod
from scfframe_plugins.estimators.schemes import Scheme
from scfframe_plugins.estimators.structures import Structure, elements


class ImmirziPerini(GroupMethod):
    """Immirzi and Perini's molar volume of an organic crystal."""

    name = "immirzi-perini"
    title = "Immirzi-Perini"
    citation = "Immirzi and Perini, Acta Cryst. A33 (1977) 216"
    caveats = ("The Immirzi-Perini constants were not checked against the original paper.",)
    scheme = Scheme("Immirzi-Perini", "immirzi_perini")
    provides = ("solid_volume",)
    priority = 10

    def higher_groups(self, found: Structure) -> Mapping[str, float]:
        rings = found.rings(aromatic=False)
        return {
            "-H": elements(found.smiles)["H"],
            "non-aromatic 5- or 6-membered ring": sum(len(ring) in (5, 6) for ring in rings),
            "COOH correction": found.count("C(=O)[OH]"),
            "CONH or CONH2 correction": found.count("[NX3;!H0;$(NC=O)]"),
        }

    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        return Property(S / 1.66 * CM3)
