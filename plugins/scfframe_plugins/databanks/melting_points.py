"""Chooses among the melting points that `chemicals` lists for one substance.

Compilations often file a salt's or a hydrate's under the plain substance, and a derivative's or a
boiling point under an oil. Those that `tests/validation/melting_point_audit.py` finds are listed in
`doubtful_melting_points.csv`.
"""

import math
import re
from collections.abc import Sequence

from scfframe.interfaces import Note, Property
from scfframe_plugins import shipped
from scfframe_plugins.databanks import chemicals_files as files
from scfframe_plugins.databanks.references import cited

SOURCES = (
    files.CRC,
    files.CRC_INORGANIC,
    ("Open Notebook melting points", "Phase Change/OpenNotebook Melting Points.tsv"),
    ("CAS Common Chemistry", "Misc/common_chemistry_data.tsv"),
)
"""In order of preference."""
REFRACTION = "Misc/CRC Handbook Organic RI.csv"
BOILING = (
    files.HANDBOOK,
    "Misc/common_chemistry_data.tsv",
    "Misc/webbook_constants.tsv",
    "Misc/wikidata_properties.tsv",
)
WARM_ROOM = 300.0

_PLAINLY_SOLID = 320.0
_OILS_BOIL_BELOW = 560.0
_AGREEMENT = 10.0
_ROUNDING = 0.06
_REMEDY = "Give the Tm of your own sample."


def judged(cas: str, values: Sequence[tuple[float, str]]) -> dict[str, Property]:
    """The first value that is not set aside, with any doubt about it; or why none is used."""
    audit = [r for r in shipped.rows("databanks/doubtful_melting_points.csv") if r["cas"] == cas]

    def finding(Tm: float, action: str) -> shipped.Row | None:
        rows = (row for row in audit if abs(float(row["Tm_K"]) - Tm) < _ROUNDING)
        return next((row for row in rows if row["action"] == action), None)

    kept, described = [], []
    for Tm, source in values:
        if not (row := finding(Tm, "set aside")):
            kept.append((Tm, source))
        elif row["form"] == "contradicted":
            source += f", but {row['evidence']}"
        else:
            source += f", probably a {row['form']}'s"
        described.append(f"{Tm:.1f} K ({source})")
    if not kept:
        text = f"No listed melting point is used: {', '.join(described)}. {_REMEDY}"
        return {"Tm_set_aside": _stated(None, text, "melting-point-set-aside")} if values else {}
    (Tm, source), notes = kept[0], []
    if any(abs(other - Tm) > _AGREEMENT for other, _ in values):
        # Sources copy one another, so a majority does not settle it.
        is_settled = len(kept) > 1 and all(abs(other - Tm) <= _AGREEMENT for other, _ in kept)
        text = f"The sources disagree: {', '.join(described)}. {Tm:.1f} K is used. {_REMEDY}"
        notes.append(
            Note(text, "melting-point-disputed", "", "routine" if is_settled else "caution")
        )
    if row := finding(Tm, "caution"):
        text = f"The listed {Tm:.1f} K may be the melting point of a {row['form']}. {_REMEDY}"
        notes.append(Note(text, "melting-point-doubtful"))
    return {"Tm": cited(Tm, "chemicals", source, tuple(notes))}


def liquid_evidence(cas: str) -> str:
    """Why a substance with no melting point is a liquid, if it or a stereoisomer looks like one."""
    substance = files.with_cas(cas)
    isomers = files.with_skeleton(substance.inchikey) if substance and substance.inchikey else []
    melting = (judged(e.cas, files.listed(e.cas, "Tm", SOURCES)).get("Tm") for e in isomers)
    if any(Tm and Tm.value > _PLAINLY_SOLID for Tm in melting):
        return ""
    if any((files.constant(REFRACTION, e.cas, "RIT") or math.inf) < WARM_ROOM for e in isomers):
        return "the CRC Handbook has its refractive index at room temperature"
    boiling = [Tb for file in BOILING if (Tb := files.constant(file, cas, "Tb"))]
    is_organic = bool(substance and re.match(r"C\d+H", substance.formula))
    has_none = not files.listed(cas, "Tm", SOURCES)
    if is_organic and has_none and boiling and max(boiling) < _OILS_BOIL_BELOW:
        return f"it boils at {max(boiling):.0f} K, and no table has a melting point for it"
    return ""


def liquid(evidence: str) -> Property:
    text = f"It is taken to be a liquid, as {evidence}. If it is a solid, give its melting point."
    return _stated("liquid", text, "listed-as-liquid")


def _stated(value: str | None, text: str, code: str) -> Property:
    return Property(value, "databank", "chemicals", notes=(Note(text, code),))
