"""Constantinou and Gani's group contributions, AIChE J. 40 (1994) 1697.

    Tb = 204.359 ln S    Tc = 181.128 ln S    Tm = 102.425 ln S      (K)
    Pc = 1.3705 + (0.10022 + S)^-2 bar    Vc = S - 0.00435 m³/kmol
    ω = 0.4085 [ln(S + 1.1507)]^(1/0.5050)      (Fluid Phase Equilib. 103 (1995) 11)

S runs over the first-order groups, which are UNIFAC's, and with `order = 2` the second-order ones.
It needs no other property. Many groups have no value of ω, and most amides have none at all.
"""

import math
from collections import Counter
from collections.abc import Mapping

import attrs

from scfframe.interfaces import Component, Property
from scfframe_plugins.estimators.fragmentation import Groups
from scfframe_plugins.estimators.group_method import BAR, GroupMethod, positive
from scfframe_plugins.estimators.schemes import Scheme, corrections
from scfframe_plugins.estimators.structures import Structure

_TABLES = ("constantinou_gani_first", "constantinou_gani_second")
_SCALES = {"Tb": 204.359, "Tc": 181.128, "Tm": 102.425}
_UNIFAC_NAMES = {
    "THF": "FCH2O",
    "CH=-C": "CH#C",
    "C=-C": "C#C",
    "F": "F (except as above)",
    "AMH2": "CONH2",
    "AMHCH3": "CONHCH3",
    "AMHCH2": "CONHCH2",
    "AM(CH3)2": "CON(CH3)2",
    "AMCH3CH2": "CONCH3CH2",
    "AM(CH2)2": "CON(CH2)2",
}


@attrs.frozen
class ConstantinouGani(GroupMethod):
    """Constantinou and Gani's Tb, Tm, critical constants and acentric factor, to two orders."""

    name = "constantinou-gani"
    title = "Constantinou-Gani"
    citation = (
        "Constantinou and Gani, New group contribution method for estimating properties of pure "
        "compounds, AIChE J. 40 (1994) 1697, https://doi.org/10.1002/aic.690401011; "
        "Constantinou, Gani and O'Connell, Estimation of the acentric factor and the liquid "
        "molar volume at 298 K using a new group contribution method, Fluid Phase Equilib. 103 "
        "(1995) 11, https://doi.org/10.1016/0378-3812(94)02593-P"
    )
    scheme = Scheme("Constantinou-Gani", "unifac", _TABLES, renamed=_UNIFAC_NAMES)
    provides = ("Tb", "Tc", "Pc", "Vc", "omega", "Tm")
    priority = 40

    order: int = attrs.field(default=2, validator=attrs.validators.in_((1, 2)))

    def rank(self, name: str) -> int:
        # Ahead of Marrero-Gani, which would read given UNIFAC counts as its open-chain groups.
        return self.priority if name == "Tm" else 34

    def groups(self, name: str, component: Component) -> Groups:
        return self.up_to_order(super().groups(name, component), self.order)

    def higher_groups(self, found: Structure) -> Mapping[str, float]:
        sizes = (len(ring) for ring in found.rings(aromatic=False))
        rings = Counter(f"{size} membered ring" for size in sizes if size <= 7)
        return corrections("constantinou_gani_second", found) + rings

    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        if name == "Pc":
            return Property((1.3705 + positive(0.10022 + S) ** -2) * BAR)
        if name == "Vc":
            return Property((S - 0.00435) * 1e-3)
        if name == "omega":
            return Property(0.4085 * positive(math.log(positive(S + 1.1507))) ** (1 / 0.5050))
        return Property(_SCALES[name] * math.log(positive(S)))
