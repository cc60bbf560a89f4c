"""A molecule as the group methods see it."""

import functools
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from scfframe.errors import EstimationError
from scfframe.interfaces import Component, molecule

_MATCH_LIMIT = 100_000


@attrs.frozen
class Structure:
    """One neutral organic molecule, with its atoms in the order of `smiles`, which is canonical."""

    smiles: str
    mol: Any
    notes: tuple[str, ...]

    def matches(self, smarts: str) -> tuple[tuple[int, ...], ...]:
        """Each distinct set of atoms that a pattern matches."""
        return tuple(self.mol.GetSubstructMatches(pattern(smarts), maxMatches=_MATCH_LIMIT))

    def count(self, smarts: str) -> int:
        return len(self.matches(smarts))

    def rings(self, *, aromatic: bool) -> list[tuple[int, ...]]:
        """The smallest rings, each with its atoms in order, without a cage's redundant ones."""
        from rdkit import Chem

        return [
            tuple(ring)
            for ring in Chem.GetSSSR(Chem.Mol(self.mol))
            if all(self.mol.GetAtomWithIdx(index).GetIsAromatic() for index in ring) == aromatic
        ]

    def around(self, atoms: Sequence[int]) -> str:
        """The SMILES of some atoms and their neighbours, for a message."""
        from rdkit import Chem

        near = [n.GetIdx() for i in atoms for n in self.mol.GetAtomWithIdx(i).GetNeighbors()]
        return str(Chem.MolFragmentToSmiles(self.mol, sorted({*atoms, *near})))

    def describe(self, index: int) -> str:
        atom = self.mol.GetAtomWithIdx(index)
        place = "aromatic " if atom.GetIsAromatic() else "ring " if atom.IsInRing() else ""
        return f"the {place}{atom.GetSymbol()} atom in {self.around([index])}"


def smiles_of(component: Component) -> str:
    if not component.smiles:
        raise EstimationError(f"{component.name} has no SMILES.")
    return component.smiles


def elements(smiles: str) -> Counter[str]:
    """Atoms by symbol, hydrogen included."""
    atoms = list(molecule(smiles).GetAtoms())
    counts = Counter(atom.GetSymbol() for atom in atoms)
    return counts + Counter(H=sum(atom.GetTotalNumHs() for atom in atoms))


@functools.cache
def pattern(smarts: str) -> Any:
    from rdkit import Chem

    return Chem.MolFromSmarts(smarts)


@functools.lru_cache(maxsize=512)
def structure(smiles: str, five_ring_aromatics: bool = True) -> Structure:
    """The molecule of a SMILES, the same for any spelling of it, or an `EstimationError`."""
    from rdkit import Chem

    mol = Chem.RWMol(molecule(smiles))
    if len(Chem.GetMolFrags(mol)) > 1 or Chem.GetFormalCharge(mol):
        raise EstimationError("It is a salt, hydrate, ion or mixture, not one neutral molecule.")
    for atom in mol.GetAtoms():
        atom.SetAtomMapNum(0)
    notes = _to_amides(mol)
    flat = Chem.MolToSmiles(molecule(Chem.MolToSmiles(mol, isomericSmiles=False)))
    found = Structure(flat, _with_benzenoid_rings(molecule(flat), five_ring_aromatics), notes)
    if not found.count("[#6]"):
        raise EstimationError("It has no carbon, and group methods describe organic molecules.")
    for (index,) in found.matches("[!+0;!$([N+](=O)[O-]);!$([O-][N+]=O)]"):
        raise EstimationError(f"No group describes {found.describe(index)}, which is charged.")
    for atom in found.mol.GetAtoms():
        if atom.GetNumRadicalElectrons():
            raise EstimationError(f"No group describes {found.describe(atom.GetIdx())}, a radical.")
    return found


def connected(parts: Iterable[Iterable[int]]) -> list[set[int]]:
    """The unions of those sets of atoms that overlap."""
    wholes: list[set[int]] = []
    for part in map(set, parts):
        touching = [whole for whole in wholes if whole & part]
        wholes = [whole for whole in wholes if not whole & part] + [part.union(*touching)]
    return wholes


def ring_layout(found: Structure, ring: tuple[int, ...]) -> str:
    """A letter for each atom round an aromatic ring: H, Substituted, Fused or Nitrogen."""
    letters = []
    for atom in map(found.mol.GetAtomWithIdx, ring):
        if atom.GetAtomicNum() != 6:
            letters.append("N")
        elif atom.GetDegree() == 2:
            letters.append("H")
        else:
            letters.append("F" if all(bond.IsInRing() for bond in atom.GetBonds()) else "S")
    return "".join(letters)


def _to_amides(mol: Any) -> tuple[str, ...]:
    """Rewrite N=C(OH), which structures made from an InChI have in place of an amide."""
    from rdkit import Chem

    notes: tuple[str, ...] = ()
    while match := mol.GetSubstructMatch(pattern("[NX2]=[CX3][OX2H]")):
        nitrogen, carbon, oxygen = match
        mol.GetBondBetweenAtoms(nitrogen, carbon).SetBondType(Chem.BondType.SINGLE)
        mol.GetBondBetweenAtoms(carbon, oxygen).SetBondType(Chem.BondType.DOUBLE)
        for atom in map(mol.GetAtomWithIdx, (nitrogen, oxygen)):
            atom.SetNumExplicitHs(0)
            atom.SetNoImplicit(False)
        Chem.SanitizeMol(mol)
        notes = ("N=C(OH) in the SMILES was read as the amide NH-C=O.",)
    return notes


def _with_benzenoid_rings(shared: Any, five_ring_aromatics: bool) -> Any:
    """A copy in which rings such as uracil's, which only RDKit calls aromatic, are not."""
    from rdkit import Chem

    mol = Chem.Mol(shared)
    spoilt = {index for (index,) in mol.GetSubstructMatches(pattern("[$(a=*),A]"), maxMatches=9999)}
    info = mol.GetRingInfo()
    kept = [
        bonds
        for atoms, bonds in zip(info.AtomRings(), info.BondRings(), strict=True)
        if spoilt.isdisjoint(atoms) and len(atoms) in ((5, 6) if five_ring_aromatics else (6,))
    ]
    Chem.Kekulize(mol, clearAromaticFlags=True)
    for bond in (mol.GetBondWithIdx(index) for bonds in kept for index in bonds):
        bond.SetBondType(Chem.BondType.AROMATIC)
        for part in (bond, bond.GetBeginAtom(), bond.GetEndAtom()):
            part.SetIsAromatic(True)
    return mol
