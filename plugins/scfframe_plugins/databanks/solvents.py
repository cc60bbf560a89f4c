"""A bundled table of common solvents, gases and cosolvents. Each row names its sources."""

from collections.abc import Iterable, Mapping

from scfframe.interfaces import Property
from scfframe_plugins.databanks.named_table import NamedTable, spellings
from scfframe_plugins.databanks.references import REFERENCES, cited

_COLUMNS = {
    "molar_mass": ("M_kg_mol", "M_source"),
    "Tc": ("Tc_K", "critical_source"),
    "Pc": ("Pc_Pa", "critical_source"),
    "omega": ("omega", "critical_source"),
    "Vc": ("Vc_m3_mol", "Vc_source"),
    "Tb": ("Tb_K", "Tb_source"),
}


class Solvents(NamedTable):
    """Critical constants and UNIFAC groups of common solvents, gases and cosolvents."""

    name = "solvents"
    citation = REFERENCES["Poling et al. 2001"]
    priority = 10
    file = "databanks/solvents.csv"

    def lookup(self, cas: str) -> Mapping[str, Property]:
        row, found = self.row_named(cas) or {}, {}
        for name, (column, source) in _COLUMNS.items():
            if row.get(column):
                is_doubted = row["critical_note"] and name in ("Tc", "Pc", "Vc", "omega")
                notes = (row["critical_note"],) if is_doubted else ()
                found[name] = cited(float(row[column]), self.name, row[source], notes)
        if row.get("unifac_groups"):
            pairs = (item.split(":") for item in row["unifac_groups"].split())
            counts = {group: int(count) for group, count in pairs}
            found["unifac_groups"] = Property(counts, "databank", self.name)
        return found

    def names(self) -> Iterable[str]:
        return [name for row in self.rows() for name in spellings(row)]
