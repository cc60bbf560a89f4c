"""Fishtine's factor for the entropy of vaporisation, Ind. Eng. Chem. 55(6) (1963) 47.

His tables list simple families by their number of carbons, with a phenyl group counted as one, and
substituted benzenes and naphthalenes. Anything else takes 1.06. The tables were read from
Ajchariyapagorn et al. (2008).
"""

import attrs

from scfframe.errors import EstimationError
from scfframe.interfaces import Component, Property, PropertyEstimator
from scfframe_plugins.estimators.schemes import rules, table
from scfframe_plugins.estimators.structures import Structure, smiles_of, structure

_UNLISTED = 1.06
_UP_TO_12_CARBONS = ("primary amine", "secondary amine", "monoalcohol")
_PHENYL = "[cH]1[cH][cH][cH][cH][c;$(c-A)]1"


@attrs.frozen
class Fishtine(PropertyEstimator):
    """Fishtine's factor, from the family of the molecule."""

    name = "fishtine"
    title = "Fishtine"
    citation = "Fishtine, Ind. Eng. Chem. 55(6) (1963) 47"
    provides = ("fishtine",)
    priority = 10

    def estimate(self, name: str, component: Component) -> Property:
        try:
            found = structure(smiles_of(component))
        except EstimationError as reason:
            if component.smiles:
                raise
            note = f"{reason} Its Fishtine factor is taken as {_UNLISTED}."
            return Property(_UNLISTED, "assumed", notes=(note,))
        carbons = found.count("[#6]") - 5 * found.count(_PHENYL)
        family = _aromatic_family(found) or _aliphatic_family(found)
        values = table("fishtine").get(family or "", {})
        last = 12 if family in _UP_TO_12_CARBONS else 20
        column = "C12_to_20" if 12 <= carbons <= last else f"C{carbons}"
        factor = values.get("any", values.get(column))
        if factor is None:
            return Property(_UNLISTED, details={"family": "not listed"})
        return Property(factor, details={"family": family})


def _aromatic_family(found: Structure) -> str | None:
    """Phenols, anilines and their naphthalene analogues. OH takes precedence over NH2."""
    skeleton = (found.count("a"), found.count("c"), found.count("[R]"))
    hydroxyls, amines = found.count("c[OH]"), found.count("c[NH2]")
    substituted = found.count("c[NX3;!$(N~[!#6]);!$(NC=O)][#6]")
    if skeleton == (6, 6, 6):
        if hydroxyls:
            return f"phenol with {'one' if hydroxyls == 1 else 'several'} OH"
        if amines:
            return f"aniline with {'one' if amines == 1 else 'several'} NH2"
        return "N-substituted aniline" if substituted else None
    if skeleton == (10, 10, 10):
        if hydroxyls:
            return "naphthol with one OH" if hydroxyls == 1 else None
        if amines:
            return "naphthylamine with one NH2" if amines == 1 else None
        return "N-substituted naphthylamine" if substituted else None
    return None


def _aliphatic_family(found: Structure) -> str | None:
    if found.count("a") != 6 * found.count(_PHENYL):
        return None
    hetero = {index for (index,) in found.matches("[!#6]")}
    if not hetero:
        return _hydrocarbon_family(found)
    if len(hetero) == found.count("[F,Cl,Br,I]") > 1:
        if found.count("[#6!H0]"):
            return "partly halogenated polyhalide"
        mixed = found.count("F") < len(hetero)
        return "fully halogenated mixed halide" if mixed else "perfluorocarbon"
    if len(hetero) == found.count("[OH][CX4!R]") in (2, 3):
        return "diol" if len(hetero) == 2 else "triol"
    for rule in rules("fishtine"):
        if any(hetero <= set(atoms) for atoms in found.matches(rule.smarts)):
            return rule.groups[0]
    return None


def _hydrocarbon_family(found: Structure) -> str | None:
    rings, double_bonds = len(found.rings(aromatic=False)), found.count("C=C")
    if found.count("C#C") or double_bonds > 2 or rings > 1:
        return None
    if double_bonds:
        return "olefin or diolefin"
    if rings:
        return "alkyl cycloalkane" if found.count("[CD3,CD4]") else "cycloalkane"
    return "branched alkane" if found.count("[CD3,CD4]") else "n-alkane"
