"""UNIFAC's group sizes and interaction parameters, from the files beside this one.

The published tables are as the thermo package collected them (MIT licence); importing it would
take a second. Groups are named as thermo spells them. It calls both the aldehyde and the ether
subgroup "CHO"; here that is the aldehyde, and the ether is "CH-O".
"""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from scfframe.errors import InputError
from scfframe_plugins import shipped

TABLES = ("lcvm", "psrk")
Source = Literal["table", "unchecked", "fitted", "supplied", "zero"]

_REFERENCE_TEMPERATURE = 298.15


class Subgroup(NamedTuple):
    main_group: str
    volume: float
    area: float


class Interaction(NamedTuple):
    """Psi = exp(-(a + b T + c T^2) / T)."""

    a: float
    b: float
    c: float
    source: Source


Interactions = Mapping[tuple[str, str], Interaction]


class GroupPair(NamedTuple):
    """Two main groups, with Psi_mn = exp(-[A_mn + B_mn (T - 298.15)] / T)."""

    m: str
    n: str
    A_mn: float
    B_mn: float
    A_nm: float
    B_nm: float

    def interactions(self, source: Source) -> Interactions:
        m, n, A_mn, B_mn, A_nm, B_nm = self
        return {
            (m, n): Interaction(A_mn - B_mn * _REFERENCE_TEMPERATURE, B_mn, 0.0, source),
            (n, m): Interaction(A_nm - B_nm * _REFERENCE_TEMPERATURE, B_nm, 0.0, source),
        }


class Table(NamedTuple):
    subgroups: Mapping[str, Subgroup]
    interactions: Interactions


def as_pairs(rows: Sequence[Mapping[str, Any] | Sequence[Any]]) -> tuple[GroupPair, ...]:
    """The pairs that a study supplies, each as a table or as a row of its six values."""
    pairs = tuple(map(_as_pair, rows if isinstance(rows, list | tuple) else [rows]))
    if len({frozenset((pair.m, pair.n)) for pair in pairs}) < len(pairs):
        raise InputError("A UNIFAC group pair is given twice. One entry holds both directions.")
    return pairs


@functools.cache
def load_table(name: str) -> Table:
    published = shipped.content(f"activity/unifac_{name}.json")
    subgroups = {group: Subgroup(*values) for group, *values in published["subgroups"]}
    interactions = {
        (m, n): Interaction(a, b, c, "table") for m, n, a, b, c in published["interactions"]
    }
    if name == "lcvm":
        subgroups["CO2"] = Subgroup("CO2", 1.296, 1.261)
        for pair in _from_file("lcvm_fitted.csv"):
            interactions |= pair.interactions("fitted")
        for pair in _from_file("lcvm_published.csv"):
            interactions |= pair.interactions("unchecked")
    return Table(subgroups, interactions)


def fitted_pair(m: str, n: str) -> GroupPair:
    """One of the pairs that this project fitted for the "lcvm" table."""
    return next(pair for pair in _from_file("lcvm_fitted.csv") if pair[:2] == (m, n))


def _as_pair(row: Any) -> GroupPair:
    given = {"B_mn": 0.0, "B_nm": 0.0, **row} if isinstance(row, Mapping) else {}
    if given.keys() == {*GroupPair._fields}:
        row = [given[key] for key in GroupPair._fields]
    if isinstance(row, list | tuple) and len(row) == len(GroupPair._fields):
        m, n, *numbers = row
        if isinstance(m, str) and isinstance(n, str) and m != n and all(map(_is_number, numbers)):
            return GroupPair(m, n, *map(float, numbers))
    raise InputError(
        "a UNIFAC group pair needs two different main groups m and n, the numbers A_mn and A_nm, "
        f"and optionally B_mn and B_nm; got {row!r}."
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, float | int) and not isinstance(value, bool) and math.isfinite(value)


def _from_file(name: str) -> list[GroupPair]:
    cells = ([row[key] for key in GroupPair._fields] for row in shipped.rows(f"activity/{name}"))
    return [GroupPair(m, n, *map(float, numbers)) for m, n, *numbers in cells]
