"""A method's tables of constants, and the patterns that find its groups.

A line of a file in `patterns/` is `SMARTS  group | group ~ what it stands in for`. Only a
substitution has the part from `~`, in which `{}` is the SMILES of the atoms. A first-order pattern
covers every atom that it matches, and earlier lines are preferred. `<3>` in a pattern is a chain of
three or more saturated carbons.
"""

import csv
import functools
import re
from collections.abc import Mapping
from importlib import resources
from typing import NamedTuple

import attrs

_LONGEST_CHAIN = 24

Table = Mapping[str, Mapping[str, float]]
"""Group, then column. A cell with no published value is absent."""


class Rule(NamedTuple):
    smarts: str
    groups: tuple[str, ...]
    stands_for: str
    chain: int
    """The carbons of its chain, if it has one: a molecule with fewer cannot match."""


@attrs.frozen
class Scheme:
    """The files of one method. `tables[0]` holds the groups that cover atoms."""

    title: str
    tables: tuple[str, ...]
    patterns: str
    five_ring_aromatics: bool = True
    renamed: tuple[tuple[str, str], ...] = ()
    """Its own names for groups of a pattern file that it shares."""

    def constants(self) -> Table:
        return _merged(self.tables)

    def rules(self) -> tuple[Rule, ...]:
        """The first-order rules whose groups it has."""
        return _own_rules(self)

    def spelling(self, group: str) -> str | None:
        """Its name for a group that a user wrote, if it has the group."""
        return group if group in self.constants() else _spellings(self).get(_plain(group))


def rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(_lines(f"tables/{name}.csv")))


@functools.cache
def table(name: str) -> Table:
    """A file of `tables/`, by the names in its first column."""
    found = {}
    for row in rows(name):
        (_, group), *cells = row.items()
        found[group] = {key: float(cell) for key, cell in cells if cell and key != "description"}
    return found


@functools.cache
def rules(name: str) -> tuple[Rule, ...]:
    """A file of `patterns/`."""
    found = []
    for line in _lines(f"patterns/{name}.txt"):
        if line and not line.startswith("# "):
            smarts, meaning = line.split(maxsplit=1)
            groups, _, stands_for = meaning.partition(" ~ ")
            names = tuple(groups.split(" | "))
            found += [Rule(text, names, stands_for, n) for n, text in _with_chains(smarts).items()]
    return tuple(found)


def _with_chains(smarts: str) -> dict[int, str]:
    chain = re.search(r"<(\d)>", smarts)
    if chain is None:
        return {0: smarts}
    end, inner = "[CX4!R]", "[CX4!R!$(C[!#6])]"
    return {
        length: smarts.replace(chain[0], end + inner * (length - 2) + end * (length > 1))
        for length in range(int(chain[1]), _LONGEST_CHAIN + 1)
    }


def _lines(path: str) -> list[str]:
    return resources.files(__package__).joinpath(path).read_text(encoding="utf-8").splitlines()


@functools.cache
def _merged(names: tuple[str, ...]) -> Table:
    return {group: cells for name in names for group, cells in table(name).items()}


@functools.cache
def _own_rules(scheme: Scheme) -> tuple[Rule, ...]:
    own = []
    for rule in rules(scheme.patterns):
        groups = tuple(filter(None, map(scheme.spelling, rule.groups)))
        if len(groups) == len(rule.groups):
            own.append(rule._replace(groups=groups))
    return tuple(own)


@functools.cache
def _spellings(scheme: Scheme) -> dict[str, str]:
    pairs = (*scheme.renamed, *((group, group) for group in scheme.constants()))
    return {_plain(other): own for other, own in pairs}


def _plain(group: str) -> str:
    return group.casefold().replace("≡", "#").replace(" ", "")
