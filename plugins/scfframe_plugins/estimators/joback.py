"""Joback and Reid's group contributions, Chem. Eng. Commun. 57 (1987) 233.

    Tb = 198.0 + S    Tm = 122.5 + S    Tc = Tb / (0.584 + 0.965 S - S²)      (K)
    Pc = (0.113 + 0.0032 atoms - S)^-2 bar    Vc = 17.5 + S cm³/mol    ΔHfus = S - 0.88 kJ/mol

Tc needs Tb. Tb and Tm are linear in size, so they are far too high for large molecules. The
constant of Tb is 198.0, as in the solubility literature; other programs have 198.2. A ring
tertiary nitrogen counts as the non-ring group.
"""

from scfframe.interfaces import Component, Note, Property
from scfframe_plugins.estimators.fragmentation import Groups
from scfframe_plugins.estimators.group_method import BAR, CM3, GroupMethod, positive, reduced_Tb
from scfframe_plugins.estimators.schemes import Scheme

_OFFSETS = {"Tb": 198.0, "Tm": 122.5}
_TRUSTED_UP_TO = {"Tb": 700.0, "Tm": 450.0}


class Joback(GroupMethod):
    """Joback's Tb, Tm, critical constants and fusion enthalpy, for small molecules."""

    name = "joback"
    title = "Joback"
    citation = (
        "Joback and Reid, Estimation of pure-component properties from group-contributions, "
        "Chem. Eng. Commun. 57 (1987) 233, https://doi.org/10.1080/00986448708960487"
    )
    scheme = Scheme("Joback", "joback")
    provides = ("Tb", "Tc", "Pc", "Vc", "Tm", "fusion_enthalpy")
    requires = ("Tb",)
    priority = 60

    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        if name == "Tc":
            ratio, notes = reduced_Tb(S, 0.584, 0.965)
            return Property(component["Tb"] / ratio, notes=notes)
        if name == "Pc":
            return Property(BAR / positive(0.113 + 0.0032 * self.total(groups, "atoms") - S) ** 2)
        if name == "Vc":
            return Property((17.5 + S) * CM3)
        if name == "fusion_enthalpy":
            return Property((S - 0.88) * 1e3)
        T = _OFFSETS[name] + S
        doubt = f"Joback's {name} is linear in size, and far too high for so large a molecule."
        notes = (Note(doubt, "estimate-doubtful"),) if T > _TRUSTED_UP_TO[name] else ()
        return Property(T, notes=notes)
