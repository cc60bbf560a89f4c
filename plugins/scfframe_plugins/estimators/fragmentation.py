"""A molecule's groups: the counts that a user gives, or one group over each heavy atom."""

import functools
import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from scfframe import available_models
from scfframe.errors import EstimationError, InputError, did_you_mean
from scfframe.interfaces import Component, Note, PropertyEstimator
from scfframe_plugins.estimators.schemes import Rule, Scheme
from scfframe_plugins.estimators.structures import Structure, structure

_KEYS = {"unifac": "unifac-groups"}
_LARGEST_COUNT = 10_000
_RANK_COST = 10**4
_SUBSTITUTION_COST = 10**8
_UNCOVERED_COST = 10**12
_PARTIAL_COVERS_KEPT = 200

_NO_RULE = Rule("", (), "", 0)
_Match = tuple[Rule, tuple[int, ...]]


@attrs.frozen
class Groups:
    """Group counts, with the atoms of `structure` behind them when they came from a SMILES."""

    counts: Mapping[str, float]
    notes: tuple[str, ...] = ()
    structure: Structure | None = None
    atoms: tuple[tuple[int, ...], ...] = ()

    def details(self) -> dict[str, Any]:
        source = {"atoms": self.atoms} if self.structure else {"groups_given": True}
        return {"groups": dict(self.counts), **source}


def given_groups(component: Component, method: str, scheme: Scheme) -> Groups | None:
    """The user's counts for `method`; None if the SMILES is to be used instead."""
    if "groups" not in component:
        return None
    given, where = component["groups"], f"The groups of {component.name}"
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"{where}: expected counts, such as {{ CH3 = 2, CH2 = 4 }}.")
    if all(isinstance(value, Mapping) for value in given.values()):
        keyed = {_KEYS.get(key, str(key)): counts for key, counts in given.items()}
        known = [estimator.name for estimator in available_models(PropertyEstimator)]
        for key in keyed.keys() - set(known):
            raise InputError(f"{where}: '{key}' is not an estimator. {did_you_mean(key, known)}")
        if method in keyed:
            return _checked(keyed[method], scheme, where)
    elif all(map(scheme.spelling, given)):
        return _checked(given, scheme, where)
    else:
        # Counts that fit no method at all hold a mistake, which a SMILES must not hide.
        rivals = (getattr(other, "scheme", None) for other in available_models(PropertyEstimator))
        schemes = [scheme, *(rival for rival in rivals if isinstance(rival, Scheme))]
        nearest = max(schemes, key=lambda one: sum(bool(one.spelling(g)) for g in given))
        _checked(given, nearest, where)
    if not component.smiles:
        raise EstimationError(
            "The given groups are those of another method, and there is no SMILES."
        )
    return None


def _checked(counts: Mapping[Any, Any], scheme: Scheme, where: str) -> Groups:
    checked: dict[str, int] = {}
    for group, count in counts.items():
        if not (name := scheme.spelling(group)):
            hint = did_you_mean(str(group), scheme.constants)
            raise InputError(f"{where}: {scheme.title} has no group '{group}'. {hint}")
        if isinstance(count, bool) or count not in range(_LARGEST_COUNT):
            raise InputError(
                f"{where}: '{group}' needs a whole, positive count, not {count!r:.40}."
            )
        if count:
            checked[name] = checked.get(name, 0) + int(count)
    if not checked:
        raise InputError(f"{where}: give at least one group of {scheme.title}.")
    return Groups(checked)


@functools.lru_cache(maxsize=4096)
def fragment(scheme: Scheme, smiles: str, column: str | None = None) -> Groups:
    """The first-order groups of a molecule, using only those that have a value in `column`."""
    found = structure(smiles, scheme.five_ring_aromatics)
    if column is None:
        return _groups(scheme, found, _cover(found, _matches(scheme, smiles)))

    def lacking(groups: Iterable[str]) -> list[str]:
        return [group for group in groups if column not in scheme.constants[group]]

    plain = fragment(scheme, smiles)
    if not (gaps := lacking(plain.counts)):
        return plain
    usable = (match for match in _matches(scheme, smiles) if not lacking(match[1].groups))
    cover = _cover(found, usable)
    gap = f"{scheme.title} has no value of this property for {_listed(gaps, ' or ')}"
    if any(rule is _NO_RULE for rule, _ in cover):
        raise EstimationError(f"{gap}.")
    groups = _groups(scheme, found, cover)
    instead = _listed(Counter(groups.counts) - Counter(plain.counts))
    return attrs.evolve(groups, notes=(*plain.notes, f"{gap}: {instead} is used instead."))


@functools.lru_cache(maxsize=256)
def _matches(scheme: Scheme, smiles: str) -> list[tuple[int, Rule, tuple[int, ...]]]:
    found = structure(smiles, scheme.five_ring_aromatics)
    ranked = enumerate(scheme.rules)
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
        options = [*starting_at[atom], (bit, _UNCOVERED_COST, (_NO_RULE, (atom,)))]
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
        cheapest = heapq.nsmallest(_PARTIAL_COVERS_KEPT, extended, key=lambda option: option[0])
        for total, claimed, chosen in cheapest:
            partial.setdefault(claimed, (total, chosen))
    return list(partial[0][1])


def _groups(scheme: Scheme, found: Structure, cover: Sequence[_Match]) -> Groups:
    if uncovered := [atoms[0] for rule, atoms in cover if rule is _NO_RULE]:
        # An element other than C, N and O is the likeliest cause of its neighbours' trouble.
        uncovered.sort(key=lambda index: -found.mol.GetAtomWithIdx(index).GetAtomicNum())
        named = list(dict.fromkeys(map(found.describe, uncovered)))
        raise EstimationError(f"{scheme.title} has no group for {' or '.join(named[:3])}.")
    counts, notes = Counter[str](), list(found.notes)
    for rule, atoms in cover:
        counts.update(rule.groups)
        if rule.stands_for:
            text = (
                f"{scheme.title} has no group for {rule.stands_for.format(found.around(atoms))}: "
                f"{_listed(rule.groups)} is used instead."
            )
            notes.append(Note(text, "group-substituted", severity="routine"))
    return Groups(dict(counts), tuple(dict.fromkeys(notes)), found, tuple(a for _, a in cover))


def _listed(groups: Iterable[str], joint: str = " + ") -> str:
    return joint.join(f"'{group}'" for group in groups)
