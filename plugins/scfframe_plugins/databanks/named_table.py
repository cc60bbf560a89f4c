"""A databank that is one shipped table of substances."""

import functools
from collections.abc import Iterable, Mapping
from typing import ClassVar

import attrs

from scfframe.interfaces import Component, Databank, Property, name_key, structure_key
from scfframe_plugins import shipped


@attrs.frozen
class NamedTable(Databank):
    """Its `file` has columns name, cas, smiles and inchikey, perhaps aliases and smiles_source."""

    file: ClassVar[str]

    def rows(self) -> list[shipped.Row]:
        return shipped.rows(self.file)

    def row_named(self, name: str) -> shipped.Row | None:
        return _by_name(self.file).get(name_key(name))

    def match(self, row: shipped.Row) -> Component:
        return Component(row["name"], row["smiles"], row["cas"] or None)

    def identify(self, query: str) -> Component | None:
        row = self.row_named(query)
        return self.match(row) if row else None

    def identify_structure(self, smiles: str) -> Component | None:
        key = structure_key(smiles)
        row = next((row for row in self.rows() if row["inchikey"] == key), None)
        # A structure without its stereochemistry could be another isomer, with other constants.
        if row is None or row.get("smiles_source") in ("supeRcrit", "model-supplied"):
            return None
        return self.match(row)

    def lookup(self, cas: str) -> Mapping[str, Property]:
        return {}

    def names(self) -> Iterable[str]:
        return [row["name"] for row in self.rows()]


def spellings(row: shipped.Row) -> list[str]:
    return [row["name"], *filter(None, row.get("aliases", "").split("|"))]


@functools.cache
def _by_name(file: str) -> dict[str, shipped.Row]:
    """Rows that share a CAS number all lead to the first of them."""
    found: dict[str, shipped.Row] = {}
    for row in shipped.rows(file):
        first = found.setdefault(name_key(row["cas"] or row["name"]), row)
        for name in spellings(row):
            found.setdefault(name_key(name), first)
    return found
