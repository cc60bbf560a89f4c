"""Covers each heavy atom of a molecule with exactly one group."""

import functools
import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from scfframe.errors import EstimationError
from scfframe.interfaces import Note
from scfframe_plugins.estimators.schemes import Rule, Scheme, rules
from scfframe_plugins.estimators.structures import Structure, structure

_RANK_COST = 10**4
_SUBSTITUTION_COST = 10**8
_UNCOVERED_COST = 10**12
_PARTIAL_COVERS_KEPT = 200

_Match = tuple[Rule | None, tuple[int, ...]]


@attrs.frozen
class Groups:
    """Group counts, with the atoms of `structure` behind them when they came from a SMILES."""

    counts: Mapping[str, float]
    notes: tuple[str, ...] = ()
    structure: Structure | None = None
    atoms: tuple[tuple[int, ...], ...] = ()

    def plus(self, extra: Mapping[str, float]) -> "Groups":
        counts = dict(self.counts)
        for group, count in extra.items():
            if count:
                counts[group] = counts.get(group, 0) + count
        return attrs.evolve(self, counts=counts)

    def details(self) -> dict[str, Any]:
        source = {"atoms": self.atoms} if self.structure else {"groups_given": True}
        return {"groups": dict(self.counts), **source}


@functools.lru_cache(maxsize=4096)
def fragment(scheme: Scheme, smiles: str, column: str | None = None) -> Groups:
    """The first-order groups of a molecule, using only those that have a value in `column`."""
    found = structure(smiles, scheme.five_ring_aromatics)
    if column is None:
        return _groups(scheme, found, _cover(found, _matches(scheme, smiles)))
    plain = fragment(scheme, smiles)
    constants = scheme.constants()
    lacking = [group for group in plain.counts if column not in constants[group]]
    if not lacking:
        return plain
    usable = [
        (rank, rule, atoms)
        for rank, rule, atoms in _matches(scheme, smiles)
        if all(column in constants[group] for group in rule.groups)
    ]
    cover = _cover(found, usable)
    gap = f"{scheme.title} has no value of this property for {_listed(lacking, ' or ')}"
    if any(rule is None for rule, _ in cover):
        raise EstimationError(f"{gap}.")
    groups = _groups(scheme, found, cover)
    instead = _listed(Counter(groups.counts) - Counter(plain.counts))
    return attrs.evolve(groups, notes=(*plain.notes, f"{gap}: {instead} is used instead."))


def corrections(patterns: str, found: Structure) -> Counter[str]:
    """Counts of higher-order groups, which may overlap and need not cover the molecule."""
    counts: Counter[str] = Counter()
    longest = found.count("[CX4!R!D1]")
    for rule in rules(patterns):
        if rule.chain <= longest:
            counts.update(rule.groups * found.count(rule.smarts))
    return counts


@functools.lru_cache(maxsize=256)
def _matches(scheme: Scheme, smiles: str) -> list[tuple[int, Rule, tuple[int, ...]]]:
    found = structure(smiles, scheme.five_ring_aromatics)
    ranked = enumerate(scheme.rules())
    return [(rank, rule, atoms) for rank, rule in ranked for atoms in found.matches(rule.smarts)]


def _cover(found: Structure, matches: Iterable[tuple[int, Rule, tuple[int, ...]]]) -> list[_Match]:
    """The cover with the fewest atoms left over, then substitutions, then the earliest rules.

    Atoms are taken in turn. Partial covers that claim the same later atoms are interchangeable,
    so only the cheapest of them is kept.
    """
    starting_at = defaultdict(list)
    for rank, rule, atoms in matches:
        cost = _SUBSTITUTION_COST + rank * _RANK_COST if rule.stands_for else rank * len(atoms)
        starting_at[min(atoms)].append((sum(1 << atom for atom in atoms), cost, (rule, atoms)))
    partial: dict[int, tuple[int, tuple[_Match, ...]]] = {0: (0, ())}
    for atom in range(found.mol.GetNumAtoms()):
        bit = 1 << atom
        options = [*starting_at[atom], (bit, _UNCOVERED_COST, (None, (atom,)))]
        extended = []
        for claimed, (total, chosen) in partial.items():
            if claimed & bit:
                extended.append((total, claimed ^ bit, chosen))
                continue
            extended += [
                (total + cost, (claimed | mask) ^ bit, (*chosen, match))
                for mask, cost, match in options
                if not claimed & mask
            ]
        partial = {}
        for total, claimed, chosen in heapq.nsmallest(
            _PARTIAL_COVERS_KEPT, extended, key=lambda option: option[0]
        ):
            partial.setdefault(claimed, (total, chosen))
    return list(partial[0][1])


def _groups(scheme: Scheme, found: Structure, cover: Sequence[_Match]) -> Groups:
    uncovered = [atoms[0] for rule, atoms in cover if rule is None]
    if uncovered:
        # An element other than C, N and O is the likeliest cause of its neighbours' trouble.
        uncovered.sort(key=lambda index: -found.mol.GetAtomWithIdx(index).GetAtomicNum())
        named = list(dict.fromkeys(map(found.describe, uncovered)))
        raise EstimationError(f"{scheme.title} has no group for {' or '.join(named[:3])}.")
    used = [(rule, atoms) for rule, atoms in cover if rule is not None]
    notes = (
        Note(
            f"{scheme.title} has no group for {rule.stands_for.format(found.around(atoms))}: "
            f"{_listed(rule.groups)} is used instead.",
            "group-substituted",
            severity="routine",
        )
        for rule, atoms in used
        if rule.stands_for
    )
    counts = Counter(group for rule, _ in used for group in rule.groups)
    atoms = tuple(atoms for _, atoms in cover)
    return Groups(dict(counts), (*found.notes, *dict.fromkeys(notes)), found, atoms)


def _listed(groups: Iterable[str], joint: str = " + ") -> str:
    return joint.join(f"'{group}'" for group in groups)
