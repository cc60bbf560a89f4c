"""Fedors' critical volume, AIChE J. 25 (1979) 202: Vc = 26.6 + S cm³/mol.

S counts atoms, multiple bonds and rings, so it covers almost any molecule of C, H, O, N, S and
halogens. A ring of more than six atoms has no term. Fedors' Tc is not offered: its table of
constants could not be found complete.
"""

from collections import Counter
from collections.abc import Mapping

from scfframe.interfaces import Component, Property
from scfframe_plugins.estimators.fragmentation import Groups
from scfframe_plugins.estimators.group_method import CM3, GroupMethod
from scfframe_plugins.estimators.schemes import Scheme
from scfframe_plugins.estimators.structures import Structure, connected, elements


class Fedors(GroupMethod):
    """Fedors' critical volume, from atoms, bonds and rings."""

    name = "fedors"
    title = "Fedors"
    citation = (
        "Fedors, A method to estimate critical volumes, AIChE J. 25 (1979) 202, "
        "https://doi.org/10.1002/aic.690250129"
    )
    scheme = Scheme("Fedors", "fedors")
    provides = ("Vc",)
    priority = 45

    def higher_groups(self, found: Structure) -> Mapping[str, float]:
        rings = _rings(found)
        # Each aromatic atom but a pyrrole-like one holds half of a double bond.
        aromatic_bonds = found.count("[c,nX2]") // 2
        # Rings that are fused, or bonded directly to one another, make one assembly.
        assemblies = connected(found.matches("[R]~[R]"))
        return {
            "H": elements(found.smiles)["H"],
            "double bond": found.count("*=*") + aromatic_bonds,
            "triple bond": found.count("*#*"),
            **Counter(f"{len(ring)}-membered ring" for ring in rings if len(ring) <= 6),
            "ring attached to another ring": len(rings) - len(assemblies),
        }

    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        large = groups.structure and any(len(ring) > 6 for ring in _rings(groups.structure))
        notes = ("Fedors has no term for a ring of more than six atoms.",) if large else ()
        return Property((26.6 + S) * CM3, notes=notes)


def _rings(found: Structure) -> list[tuple[int, ...]]:
    return found.rings(aromatic=True) + found.rings(aromatic=False)
