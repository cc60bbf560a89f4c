"""Chooses among the melting points that `chemicals` lists for one substance.

Compilations often file a salt's or a hydrate's under the plain substance. Those that
`tests/validation/melting_point_audit.py` finds are listed in `doubtful_melting_points.csv`.
"""

import csv
import functools
from collections.abc import Sequence
from importlib import resources

from scfframe.interfaces import Note, Property
from scfframe_plugins.databanks import chemicals_files as files
from scfframe_plugins.databanks.references import looked_up

SOURCES = (
    ("CRC Handbook", files.HANDBOOK),
    ("CRC Handbook", "Misc/Physical Constants of Inorganic Compounds.csv"),
    ("Open Notebook melting points", "Phase Change/OpenNotebook Melting Points.tsv"),
    ("CAS Common Chemistry", "Misc/common_chemistry_data.tsv"),
)
"""In order of preference."""

_AGREEMENT = 10.0
_ROUNDING = 0.06
_REMEDY = "Give the Tm of your own sample."

Listed = Sequence[tuple[float, str]]


def listed(cas: str) -> Listed:
    """Each value, with its source."""
    found = ((files.constant(file, cas, "Tm"), source) for source, file in SOURCES)
    return [(Tm, source) for Tm, source in found if Tm is not None and Tm > 0]


def chosen(cas: str, values: Listed) -> Property | None:
    """The first value that is not set aside, with any doubt about it."""
    kept = [(Tm, source) for Tm, source in values if not _owner(cas, Tm, "set aside")]
    if not kept:
        return None
    Tm, source = kept[0]
    notes = []
    if any(abs(other - Tm) > _AGREEMENT for other, _ in values):
        # Sources copy one another, so a majority does not settle it.
        is_settled = len(kept) > 1 and all(abs(other - Tm) <= _AGREEMENT for other, _ in kept)
        text = f"The sources disagree: {_described(cas, values)}. {Tm:.1f} K is used. {_REMEDY}"
        notes.append(
            Note(text, "melting-point-disputed", "", "routine" if is_settled else "caution")
        )
    if form := _owner(cas, Tm, "caution"):
        text = f"The listed {Tm:.1f} K may be the melting point of a {form}. {_REMEDY}"
        notes.append(Note(text, "melting-point-doubtful"))
    return looked_up(Tm, "chemicals", source, tuple(notes))


def set_aside(cas: str, values: Listed) -> Note | None:
    """Why there is no melting point, if every listed one belongs to another form."""
    if not values or chosen(cas, values):
        return None
    text = f"No listed melting point is used: {_described(cas, values)}. {_REMEDY}"
    return Note(text, "melting-point-set-aside")


def _described(cas: str, values: Listed) -> str:
    described = []
    for Tm, source in values:
        form = _owner(cas, Tm, "set aside")
        doubt = f", probably a {form}'s" if form else ""
        described.append(f"{Tm:.1f} K ({source}{doubt})")
    return ", ".join(described)


def _owner(cas: str, Tm: float, action: str) -> str:
    """The form, salt or hydrate, for whose sake this action is taken; "" if it is not."""
    rows = (row for row in _doubtful().get(cas, ()) if row["action"] == action)
    return next((row["form"] for row in rows if abs(float(row["Tm_K"]) - Tm) < _ROUNDING), "")


@functools.cache
def _doubtful() -> dict[str, list[dict[str, str]]]:
    file = resources.files(__package__).joinpath("doubtful_melting_points.csv")
    by_cas: dict[str, list[dict[str, str]]] = {}
    for row in csv.DictReader(file.read_text(encoding="utf-8").splitlines()):
        by_cas.setdefault(row["cas"], []).append(row)
    return by_cas
