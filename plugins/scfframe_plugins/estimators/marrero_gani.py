"""Marrero and Gani's group contributions, Fluid Phase Equilib. 183-184 (2001) 183.

    Tm = 147.450 ln S    Tb = 222.543 ln S    Tc = 231.239 ln S      (K)
    Pc = 5.9827 + (0.108998 + S)^-2 bar    Vc = 7.95 + S cm³/mol    ΔHfus = S - 2.806 kJ/mol

S runs over the groups up to `order`. It needs no other property. Pc cannot fall below 5.98 bar,
which is too high for very large molecules. Five-membered rings count as non-aromatic. The
third-order values were read from one secondary source.
"""

import math
from collections import Counter
from collections.abc import Mapping

import attrs

from scfframe.interfaces import Component, Property
from scfframe_plugins.estimators.fragmentation import Groups
from scfframe_plugins.estimators.group_method import BAR, CM3, GroupMethod, positive
from scfframe_plugins.estimators.schemes import Scheme, corrections
from scfframe_plugins.estimators.structures import Structure, ring_layout

_TABLES = ("marrero_gani_first", "marrero_gani_second", "marrero_gani_third")
_SCALES = {"Tm": 147.450, "Tb": 222.543, "Tc": 231.239}
_RING_GROUPS = {
    "SSHHHH": "AROMRINGs1s2", "SHSHHH": "AROMRINGs1s3", "SHHSHH": "AROMRINGs1s4",
    "SSSHHH": "AROMRINGs1s2s3", "SSHSHH": "AROMRINGs1s2s4", "SHSHSH": "AROMRINGs1s3s5",
    "SSSSHH": "AROMRINGs1s2s3s4", "SSSHSH": "AROMRINGs1s2s3s5", "SSHSSH": "AROMRINGs1s2s4s5",
    "NSHHHH": "PYRIDINEs2", "NHSHHH": "PYRIDINEs3", "NHHSHH": "PYRIDINEs4",
    "NSSHHH": "PYRIDINEs2s3", "NSHSHH": "PYRIDINEs2s4", "NSHHSH": "PYRIDINEs2s5",
    "NSHHHS": "PYRIDINEs2s6", "NHSSHH": "PYRIDINEs3s4", "NHSHSH": "PYRIDINEs3s5",
    "NSSHHS": "PYRIDINEs2s3s6",
    "HHHHFF": "AROM.FUSED[2]", "SHHHFF": "AROM.FUSED[2]s1", "HSHHFF": "AROM.FUSED[2]s2",
    "HSSHFF": "AROM.FUSED[2]s2s3", "SHHSFF": "AROM.FUSED[2]s1s4", "SSHHFF": "AROM.FUSED[2]s1s2",
    "SHSHFF": "AROM.FUSED[2]s1s3", "HHHFFF": "AROM.FUSED[3]", "HFFHFF": "AROM.FUSED[4a]",
    "SFFHFF": "AROM.FUSED[4a]s1", "SFFSFF": "AROM.FUSED[4a]s1s4", "HHFFFF": "AROM.FUSED[4p]",
    "SSFFFF": "AROM.FUSED[4p]s3s4",
    "NHHHFF": "PYRIDINE.FUSED[2]", "HNHHFF": "PYRIDINE.FUSED[2-iso]", "NFFHFF": "PYRIDINE.FUSED[4]",
}  # fmt: skip
"""The group of each `ring_layout`, read from any atom and in either direction."""


@attrs.frozen
class MarreroGani(GroupMethod):
    """Marrero and Gani's Tb, Tm, critical constants and fusion enthalpy, to three orders."""

    name = "marrero-gani"
    title = "Marrero-Gani"
    citation = (
        "Marrero and Gani, Group-contribution based estimation of pure component properties, "
        "Fluid Phase Equilib. 183-184 (2001) 183, https://doi.org/10.1016/S0378-3812(01)00431-9"
    )
    scheme = Scheme("Marrero-Gani", "marrero_gani_first", _TABLES, five_ring_aromatics=False)
    provides = ("Tb", "Tc", "Pc", "Vc", "Tm", "fusion_enthalpy")
    priority = 35

    order: int = attrs.field(default=3, validator=attrs.validators.in_((1, 2, 3)))

    def groups(self, name: str, component: Component) -> Groups:
        return self.up_to_order(super().groups(name, component), self.order)

    def higher_groups(self, found: Structure) -> Mapping[str, float]:
        rings: Counter[str] = Counter()
        for ring in found.rings(aromatic=True):
            twice = ring_layout(found, ring) * 2
            rings.update(
                group for key, group in _RING_GROUPS.items() if key in twice or key in twice[::-1]
            )
        return corrections("marrero_gani_higher", found) + rings

    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        if name == "Pc":
            return Property((5.9827 + positive(0.108998 + S) ** -2) * BAR)
        if name == "Vc":
            return Property((7.95 + S) * CM3)
        if name == "fusion_enthalpy":
            return Property((S - 2.806) * 1e3)
        return Property(_SCALES[name] * math.log(positive(S)))
