"""Nannoolal's methods, Fluid Phase Equilib. 226 (2004) 45, 252 (2007) 1 and 269 (2008) 117.

    Tb = S / (n^0.6583 + 1.6868) + 84.3395 K    Tc = Tb [0.6990 + 1 / (0.9889 + S^0.8607)]
    Pc = M^-0.14041 / (0.00939 + S)² kPa        Vc = S n^0.2266 + 86.1539 cm³/mol
    log10(P / atm) = (4.1012 + dB)(T/Tb - 1) / (T/Tb - 1/8),   dB = S - 0.176055

n counts heavy atoms and M is in g/mol. S includes corrections and the interactions of polar
groups. Groups go by their numbers of 2007. Their definitions were rebuilt from short names and
worked examples. An interaction with no published value counts as zero, and is reported. Amino
acids and 1,2-diketones are outside the method. The low-temperature term of monoalcohols is missing.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping
from typing import ClassVar

import attrs

from scfframe.errors import EstimationError
from scfframe.interfaces import ATMOSPHERE, Component, Floats, PressureCurve, Property
from scfframe_plugins import shipped
from scfframe_plugins.estimators.fragmentation import Groups
from scfframe_plugins.estimators.group_method import CM3, GroupMethod, positive
from scfframe_plugins.estimators.schemes import Scheme, corrections, table
from scfframe_plugins.estimators.structures import Structure, elements, pattern, ring_layout

_CLASSES = {
    "A": ("alcohol", 33, 34, 35, 36), "B": ("phenol", 37), "C": ("acid", 44), "D": ("ether", 38),
    "E": ("epoxide", 39), "F": ("ester", 45, 46, 47), "G": ("ketone", 51, 92),
    "H": ("aldehyde", 52, 90), "I": ("aromatic O", 65), "J": ("thioether", 54),
    "K": ("aromatic S", 56), "L": ("thiol", 53), "M": ("primary amine", 40, 41),
    "N": ("secondary amine", 42, 97, 98), "O": ("isocyanate", 80), "P": ("nitrile", 57),
    "Q": ("aromatic nitro", 69), "R": ("5-ring aromatic N", 66), "S": ("6-ring aromatic N", 67),
}  # fmt: skip
_CLASS_OF = {str(group): key for key, (_, *groups) in _CLASSES.items() for group in groups}
_STEEPEST = 2.5
_SILICON = ("70", "71", "93", "215", "216")
_PAIR_CORRECTIONS = {1: "127", 2: "128", 3: "129"}


@attrs.frozen
class NannoolalCurve(PressureCurve):
    """The vapour pressure of the liquid, which may be supercooled."""

    Tb: float
    dB: float

    def ln_pressure(self, T: Floats) -> Floats:
        t = T / self.Tb
        return math.log(ATMOSPHERE) + math.log(10) * (4.1012 + self.dB) * (t - 1) / (t - 1 / 8)

    def __str__(self) -> str:
        return f"Nannoolal's liquid curve, Tb = {self.Tb:.5g} K, dB = {self.dB:.4g}"


class Nannoolal(GroupMethod):
    """Nannoolal's Tb, critical constants and liquid vapour pressure."""

    name = "nannoolal"
    title = "Nannoolal"
    citation = (
        "Nannoolal, Rarey, Ramjugernath and Cordes, Estimation of pure component properties: "
        "Part 1. Estimation of the normal boiling point of non-electrolyte organic compounds via "
        "group contributions and group interactions, Fluid Phase Equilib. 226 (2004) 45, "
        "https://doi.org/10.1016/j.fluid.2004.09.001; Nannoolal, Rarey and Ramjugernath, "
        "Estimation of pure component properties: Part 2. Estimation of critical property data "
        "by group contribution, Fluid Phase Equilib. 252 (2007) 1, "
        "https://doi.org/10.1016/j.fluid.2006.11.014; Nannoolal, Rarey and Ramjugernath, "
        "Estimation of pure component properties: Part 3. Estimation of the vapor pressure of "
        "non-electrolyte organic compounds via group contributions and group interactions, Fluid "
        "Phase Equilib. 269 (2008) 117, https://doi.org/10.1016/j.fluid.2008.04.020"
    )
    scheme = Scheme("Nannoolal", "nannoolal", ("nannoolal_groups", "nannoolal_corrections"))
    columns: ClassVar = {"Tc": "tc_e3", "Pc": "pc_e4", "vapour_pressure": "db_e3"}
    provides = ("Tb", "Tc", "Pc", "Vc", "vapour_pressure")
    requires = ("Tb", "molar_mass")
    priority = 10

    def rank(self, name: str) -> int:
        # Its Tc and Pc stop belonging together for molecules with many polar groups.
        return 32 if name in ("Tb", "Tc", "Pc") else self.priority

    def groups(self, name: str, component: Component) -> Groups:
        groups = super().groups(name, component)
        found = groups.structure
        if "44" in groups.counts and groups.counts.keys() & {"40", "41"}:
            raise EstimationError("Nannoolal excludes molecules with both COOH and NH2.")
        if found and found.count("[#6]C(=O)C(=O)[#6]"):
            raise EstimationError("Nannoolal excludes 1,2-diketones.")
        if found and found.count("[#6]") < 5:
            short = {"36" if group == "35" else group: n for group, n in groups.counts.items()}
            return attrs.evolve(groups, counts=short)
        return groups

    def higher_groups(self, found: Structure) -> Mapping[str, float]:
        counts = corrections("nannoolal_corrections", found)
        sizes = Counter(len(ring) for ring in found.rings(aromatic=False))
        counts.update({"125": sizes[3] + sizes[4], "126": sizes[5]})
        hydrogens = elements(found.smiles)["H"]
        counts.update({"123": int(hydrogens == 0), "124": int(hydrogens == 1)})
        spacings = set()
        for ring in found.rings(aromatic=True):
            places = [i for i, letter in enumerate(ring_layout(found, ring)) if letter == "S"]
            if len(ring) == 6:
                spacings |= {min(j - i, 6 - j + i) for i, j in itertools.combinations(places, 2)}
        # Ortho, meta or para counts once, and only when there is no pair of another kind.
        if len(spacings) == 1:
            counts[_PAIR_CORRECTIONS[spacings.pop()]] = 1
        return counts

    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        n = self._heavy_atoms(groups)
        interaction, notes = _interaction(groups, self.columns.get(name, name))
        S += interaction / n
        if name == "Tb":
            return Property(S / (n**0.6583 + 1.6868) + 84.3395, notes=notes)
        if name == "Tc":
            ratio = 0.6990 + 1 / (0.9889 + positive(S / 1e3) ** 0.8607)
            if ratio < 1.1:
                raise EstimationError("Its Tc falls towards Tb for so large a molecule.")
            return Property(component["Tb"] * ratio, notes=notes)
        if name == "Pc":
            mass = component["molar_mass"] * 1e3
            return Property(1e3 * mass**-0.14041 / positive(0.00939 + S / 1e4) ** 2, notes=notes)
        if name == "Vc":
            return Property((S * n**0.2266 + 86.1539) * CM3, notes=notes)
        dB = S / 1e3 - 0.176055
        if not -1 < dB < _STEEPEST:
            raise EstimationError(f"Its slope, dB = {dB:.3g}, is far from that of any real liquid.")
        return Property(NannoolalCurve(component["Tb"], dB), notes=notes)

    def _heavy_atoms(self, groups: Groups) -> float:
        if groups.structure:
            return float(groups.structure.mol.GetNumAtoms())
        exact = [rule for rule in self.scheme.rules if not rule.stands_for]
        sizes = {rule.groups[0]: pattern(rule.smarts).GetNumAtoms() for rule in exact}
        sizes |= dict.fromkeys(_SILICON, 1) | dict.fromkeys(table(self.scheme.tables[1]), 0)
        for group in groups.counts.keys() - sizes.keys():
            raise EstimationError(f"The number of atoms in Nannoolal's group {group} is not known.")
        return positive(sum(sizes[group] * count for group, count in groups.counts.items()))


def _interaction(groups: Groups, column: str) -> tuple[float, tuple[str, ...]]:
    """The sum over ordered pairs of the m polar groups, divided by m - 1; and notes."""
    classes: dict[str, float] = {}
    for group in groups.counts.keys() & _CLASS_OF.keys():
        classes[_CLASS_OF[group]] = classes.get(_CLASS_OF[group], 0) + groups.counts[group]
    rows = shipped.rows("estimators/tables/nannoolal_interactions.csv")
    values = {(row["class_1"], row["class_2"]): row[column] for row in rows}
    total, unknown = 0.0, []
    for first, second in itertools.combinations_with_replacement(sorted(classes), 2):
        partners = classes[first] - 1 if first == second else 2 * classes[second]
        if value := values.get((first, second)):
            total += classes[first] * partners * float(value)
        elif partners:
            unknown.append(f"{_CLASSES[first][0]} with {_CLASSES[second][0]}")
    note = f"Nannoolal has no value for the interaction of {', '.join(unknown)}: zero is used."
    return total / max(sum(classes.values()) - 1, 1), (note,) if unknown else ()
