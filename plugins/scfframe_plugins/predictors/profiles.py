"""The numbers by which `co2-ensemble` knows a molecule, and how alike two molecules are."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from scfframe.interfaces import Floats
from scfframe_plugins.estimators.structures import pattern

FINGERPRINT_BITS = 4096

_GROUPS = {
    "donors": "[#7,#8;!H0]",
    "donors beside an acceptor": "[#7,#8;!H0;!R]-[#6]=,:[#6]-,:[#6,#7]=O",
    "acids": "[CX3](=O)[OX2H]",
    "phenols": "c[OX2H]",
    "alcohols": "[CX4][OX2H]",
    "NH": "[#7;!H0]",
    "amide NH": "[#7;!H0][#6,#16]=O",
    "carbonyls": "[#6]=O",
    "esters": "[#6](=O)[OX2][#6]",
    "ether carbons": "[#6][OX2][#6]",
    "fluorine": "F",
    "heavier halogens": "[Cl,Br,I]",
    "nitro groups": "[N+](=O)[O-]",
    "aromatic nitrogens": "n",
    "amines": "[NX3;!$(N[#6,#16]=O);!$(Nc);!$(N=O)]",
    "oxidised sulfur": "[#16]=O",
    "methyls": "[CH3]",
    "chain methylenes": "[CH2;!R]",
    "aromatic atoms": "a",
    "fused aromatic atoms": "[a;R2]",
}
_ALSO_PER_ATOM = (
    *("donors", "free donors", "acceptors", "polar surface", "conjugated bonds", "rings"),
    *("rotatable bonds", "aromatic atoms", "carbonyls", "methyls"),
)
_MAIN = (
    *("ln size", "ln refractivity", "donors", "free donors", "polar surface", "conjugated bonds"),
    *("rings", "aromatic atoms", "rotatable bonds", "log P", "sp3 share", "fluorine"),
)
_SURFACE = "surface "
# In standard deviations. A descriptor further out than this no longer moves the prediction.
_FARTHEST = 4.0
_LENGTHS = (1.5, 2.0, 1.5)
"""Over which the likeness fades, in each of a `Library`'s views."""


@attrs.frozen(eq=False)
class Profile:
    descriptors: Mapping[str, float]
    fingerprint: Mapping[int, int]
    """How often each bit of a Morgan fingerprint of radius 2 is set."""


@functools.lru_cache(maxsize=1024)
def profile(parsed: Any) -> Profile:
    """Of an RDKit molecule. Counts enter by their roots, which tames the largest molecules."""
    from rdkit import Chem, rdBase
    from rdkit.Chem import rdFingerprintGenerator, rdMolDescriptors

    # RDKit stores charges on the molecule, and sums surfaces in the order of its atoms.
    with rdBase.BlockLogs():
        parsed = Chem.MolFromSmiles(Chem.MolToSmiles(parsed, isomericSmiles=False))
    size = parsed.GetNumHeavyAtoms()
    counts: dict[str, float] = {
        name: len({match[0] for match in parsed.GetSubstructMatches(pattern(smarts))})
        for name, smarts in _GROUPS.items()
    }
    counts |= {
        "free donors": counts["donors"] - counts["donors beside an acceptor"],
        "acceptors": rdMolDescriptors.CalcNumLipinskiHBA(parsed),
        "polar surface": rdMolDescriptors.CalcTPSA(parsed) / 20,
        "conjugated bonds": sum(bond.GetIsConjugated() for bond in parsed.GetBonds()),
        "rings": rdMolDescriptors.CalcNumRings(parsed),
        "aromatic rings": rdMolDescriptors.CalcNumAromaticRings(parsed),
        "rotatable bonds": rdMolDescriptors.CalcNumRotatableBonds(parsed),
    }
    for kind in ("SlogP", "SMR", "PEOE"):
        areas = getattr(rdMolDescriptors, f"{kind}_VSA_")(parsed)
        counts |= {f"{_SURFACE}{kind} {place}": area for place, area in enumerate(areas, 1)}
    log_P, refractivity = rdMolDescriptors.CalcCrippenDescriptors(parsed)
    found = {name: math.sqrt(max(count, 0)) for name, count in counts.items()}
    found |= {f"{name} per atom": counts[name] / size for name in _ALSO_PER_ATOM}
    found |= {
        "ln size": math.log(size),
        "ln mass": math.log(rdMolDescriptors.CalcExactMolWt(parsed)),
        "log P": math.asinh(log_P / 3),
        "ln refractivity": math.log(max(refractivity, 1)),
        "refractivity per atom": refractivity / size,
        "sp3 share": rdMolDescriptors.CalcFractionCSP3(parsed),
        "several parts": float(len(Chem.GetMolFrags(parsed)) > 1),
        "distinct atoms": len(set(Chem.CanonicalRankAtoms(parsed, breakTies=False))) / size,
    }
    morgan = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=FINGERPRINT_BITS)
    return Profile(
        {name: round(value, 3) for name, value in found.items()},
        morgan.GetCountFingerprint(parsed).GetNonzeroElements(),
    )


class Library:
    """The training molecules, against which another is compared."""

    def __init__(self, profiles: Sequence[Profile]) -> None:
        self.names = list(profiles[0].descriptors)
        self.descriptors = self.table(profiles)
        self._centre, spread = self.descriptors.mean(axis=0), self.descriptors.std(axis=0)
        self._spread = np.where(spread > 0, spread, np.inf)
        self._bits = np.zeros((FINGERPRINT_BITS, len(profiles)), dtype=np.int16)
        for column, each in enumerate(profiles):
            self._bits[list(each.fingerprint), column] = list(each.fingerprint.values())
        self._totals = self._bits.sum(axis=0)
        self._general = [not name.startswith(_SURFACE) for name in self.names]
        self._main = [name in _MAIN for name in self.names]
        self.scores = self.standardised(profiles)
        self.own_similarities = self.similarities(profiles)

    def table(self, profiles: Sequence[Profile]) -> Floats:
        return np.array([[each.descriptors[name] for name in self.names] for each in profiles])

    def standardised(self, profiles: Sequence[Profile]) -> Floats:
        scores = (self.table(profiles) - self._centre) / self._spread
        return np.asarray(np.clip(scores, -_FARTHEST, _FARTHEST))

    def similarities(self, profiles: Sequence[Profile]) -> Floats:
        """Tanimoto's measure on counts: a row for each profile, a column for each of its own."""
        rows = []
        for each in profiles:
            counts = np.array(list(each.fingerprint.values()))
            shared = np.minimum(self._bits[list(each.fingerprint)], counts[:, None]).sum(axis=0)
            rows.append(shared / (self._totals + counts.sum() - shared))
        return np.array(rows)

    def views(self, scores: Floats, melting: Floats) -> list[Floats]:
        """The general, the main and all descriptors, each with the scaled melting point."""
        parts = ((scores[:, self._general], 3), (scores[:, self._main], 3), (scores, 5))
        return [
            # The melting point counts as several descriptors.
            np.column_stack([part, math.sqrt(weight) * melting]) / math.sqrt(part.shape[1] + weight)
            for part, weight in parts
        ]


def kernels(views: Sequence[Floats], others: Sequence[Floats], similarities: Floats) -> Floats:
    """Five measures of likeness, each with a row for `views` and a column for `others`."""
    smooth = map(_matern, views, others, _LENGTHS)
    return np.array([views[0] @ others[0].T, *smooth, similarities])


def scaled_melting_point(Tm: Floats | float) -> Floats:
    return np.asarray(np.clip((Tm - 430) / 70, -_FARTHEST, _FARTHEST))


def _matern(rows: Floats, others: Floats, length: float) -> Floats:
    squares = (rows**2).sum(axis=1)[:, None] + (others**2).sum(axis=1) - 2 * rows @ others.T
    distance = np.sqrt(3 * np.maximum(squares, 0)) / length
    return np.asarray((1 + distance) * np.exp(-distance))
