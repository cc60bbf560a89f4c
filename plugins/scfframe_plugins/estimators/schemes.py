"""A method's tables of constants, and the patterns that find its groups.

A line of a file in `patterns/` is `SMARTS  group | group ~ what it stands in for`. Only a
substitution has the part from `~`, in which `{}` is the SMILES of the atoms. A first-order pattern
covers every atom that it matches, and earlier lines are preferred. `<3>` in a pattern is a chain of
three or more saturated carbons.
"""

import functools
import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import attrs

from scfframe_plugins import shipped
from scfframe_plugins.estimators.structures import Structure

_LONGEST_CHAIN = 24

Table = Mapping[str, Mapping[str, float]]
"""Group, then column. A cell with no published value is absent."""


class Rule(NamedTuple):
    smarts: str
    groups: tuple[str, ...]
    stands_for: str
    chain: int
    """The carbons of its chain, if it has one: a molecule with fewer cannot match."""


@attrs.frozen(eq=False)
class Scheme:
    """The files of one method."""

    title: str
    patterns: str
    tables: tuple[str, ...] = attrs.Factory(lambda self: (self.patterns,), takes_self=True)
    """One for each order. The first holds the groups that cover atoms."""
    five_ring_aromatics: bool = True
    renamed: Mapping[str, str] = attrs.field(factory=dict)
    """Its own names for groups of a pattern file that it shares."""

    @functools.cached_property
    def constants(self) -> Table:
        return {group: cells for name in self.tables for group, cells in table(name).items()}

    @functools.cached_property
    def rules(self) -> tuple[Rule, ...]:
        """The first-order rules whose groups it has."""
        spelt = ((rule, [*map(self.spelling, rule.groups)]) for rule in rules(self.patterns))
        return tuple(rule._replace(groups=tuple(own)) for rule, own in spelt if all(own))

    def spelling(self, group: object) -> str:
        """Its name for a group that a user wrote; "" if it has no such group."""
        return str(group) if group in self.constants else self._spellings.get(_plain(group), "")

    @functools.cached_property
    def _spellings(self) -> dict[str, str]:
        pairs = (*self.renamed.items(), *((group, group) for group in self.constants))
        return {_plain(other): own for other, own in pairs}


@functools.cache
def table(name: str) -> Table:
    """A file of `tables/`, by the names in its first column."""
    found = {}
    for row in shipped.rows(f"estimators/tables/{name}.csv"):
        (_, group), *cells = row.items()
        found[group] = {key: float(cell) for key, cell in cells if cell and key != "description"}
    return found


@functools.cache
def rules(name: str) -> tuple[Rule, ...]:
    """A file of `patterns/`."""
    found = []
    for line in shipped.text(f"estimators/patterns/{name}.txt").splitlines():
        if line and not line.startswith("# "):
            smarts, meaning = line.split(maxsplit=1)
            groups, _, stands_for = meaning.partition(" ~ ")
            names = tuple(groups.split(" | "))
            found += [Rule(text, names, stands_for, n) for n, text in _with_chains(smarts).items()]
    return tuple(found)


def corrections(patterns: str, found: Structure) -> Counter[str]:
    """Counts of higher-order groups, which may overlap and need not cover the molecule."""
    counts: Counter[str] = Counter()
    longest = found.count("[CX4!R!D1]")
    for rule in rules(patterns):
        if rule.chain <= longest:
            counts.update(rule.groups * found.count(rule.smarts))
    return counts


def _with_chains(smarts: str) -> dict[int, str]:
    chain = re.search(r"<(\d)>", smarts)
    if chain is None:
        return {0: smarts}
    end, inner = "[CX4!R]", "[CX4!R!$(C[!#6])]"
    return {
        length: smarts.replace(chain[0], end + inner * (length - 2) + end * (length > 1))
        for length in range(int(chain[1]), _LONGEST_CHAIN + 1)
    }


def _plain(group: object) -> str:
    return str(group).casefold().replace("≡", "#").replace(" ", "")
