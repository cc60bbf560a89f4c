"""Ambrose's group contributions, NPL Reports Chem. 92 (1978, corrected 1980) and 98 (1979).

    Tc = Tb [1 + 1 / (1.242 + S)]    Pc = M / (0.339 + S)² bar    Vc = 40 + S cm³/mol

Tc needs Tb, and Pc the molar mass M in g/mol. Tc does not diverge for large molecules. Many groups
have no value of Vc. The Platt correction is applied to open-chain alkanes only. Each aliphatic OH
adds 0.87 - 0.11 n + 0.003 n² for Tc and 0.100 - 0.013 n for Pc; n is taken as the number of
carbons, up to 10, and that rule could not be checked against the reports.
"""

from collections import Counter
from collections.abc import Mapping

from scfframe.errors import EstimationError
from scfframe.interfaces import Component, Property
from scfframe_plugins.estimators.fragmentation import Groups
from scfframe_plugins.estimators.group_method import BAR, CM3, GroupMethod, positive
from scfframe_plugins.estimators.schemes import Scheme, corrections
from scfframe_plugins.estimators.structures import Structure, connected

_ALCOHOL = "aliphatic -OH"
_UNCHECKED = (_ALCOHOL, "delta Platt number", "correction first F", "correction first Cl or Br")
_SUBSTITUTED = "[$(c-[A;!F;!Cl;!Br;!I]),$(c-!@a)]"


class Ambrose(GroupMethod):
    """Ambrose's critical constants, from Tb and the molar mass."""

    name = "ambrose"
    title = "Ambrose"
    citation = (
        "Ambrose, Correlation and estimation of vapor-liquid critical properties: I. Critical "
        "temperatures of organic compounds, NPL Report Chem. 92, National Physical Laboratory, "
        "1978; Ambrose, Correlation and estimation of vapor-liquid critical properties: II. "
        "Critical pressures and volumes of organic compounds, NPL Report Chem. 98, National "
        "Physical Laboratory, 1979"
    )
    scheme = Scheme("Ambrose", "ambrose", five_ring_aromatics=False)
    provides = ("Tc", "Pc", "Vc")
    requires = ("Tb", "molar_mass")
    priority = 30

    def rank(self, name: str) -> int | None:
        return None if name == "Vc" else self.priority

    def higher_groups(self, found: Structure) -> Mapping[str, float]:
        counts = dict(corrections("ambrose_corrections", found) + _substitution(found))
        if found.count("[CX4!R]") == found.mol.GetNumAtoms() > 3:
            counts["delta Platt number"] = found.count("CCCC") - (found.mol.GetNumAtoms() - 3)
        counts["correction first F"] = min(found.count("FC"), 1)
        counts["correction first Cl or Br"] = min(found.count("[Cl,Br]C"), 1)
        return counts

    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        notes = tuple(
            f"The use of Ambrose's '{group}' was not checked against its source."
            for group in _UNCHECKED
            if group in groups.counts
        )
        if name == "Vc":
            return Property((40 + S) * CM3, notes=notes)
        if alcohols := groups.counts.get(_ALCOHOL):
            if groups.structure is None:
                raise EstimationError("Ambrose's rule for an alcohol needs the SMILES.")
            n = min(groups.structure.count("[#6]"), 10)
            S += alcohols * (0.87 - 0.11 * n + 0.003 * n**2 if name == "Tc" else 0.1 - 0.013 * n)
        if name == "Tc":
            return Property(component["Tb"] * (1 + 1 / positive(1.242 + S)), notes=notes)
        return Property(BAR * component["molar_mass"] * 1e3 / positive(0.339 + S) ** 2, notes=notes)


def _substitution(found: Structure) -> Counter[str]:
    """Corrections for substituents other than halogens. Fusion counts once, as an ortho pair."""
    substituted = {index for (index,) in found.matches(_SUBSTITUTED)}
    phenolic = {index for (index,) in found.matches("[$(c[OH])]")}
    counts: Counter[str] = Counter()
    for system in connected(found.rings(aromatic=True)):
        fused = len(system) > 6
        counts["ortho pair without -OH"] += fused
        if substituents := len(system & substituted) + 2 * fused:
            counts["first substituent on an aromatic ring"] += 1
            counts["each further substituent"] += substituents - 1
    for pair in found.matches(f"{_SUBSTITUTED}:{_SUBSTITUTED}"):
        counts[f"ortho pair {'without' if phenolic.isdisjoint(pair) else 'containing'} -OH"] += 1
    return counts
