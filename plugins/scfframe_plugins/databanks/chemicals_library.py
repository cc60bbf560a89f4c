"""Names, structures and measured constants from the `chemicals` package.

That package also holds predictions, and compilations that mix them with measurements. Only the
tables listed here are read. Its boiling points include sublimation points, values at reduced
pressure and extrapolations, so one that is below the melting point or too high to measure is
dropped.
"""

import functools
import importlib.metadata
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from scfframe.errors import InputError
from scfframe.interfaces import (
    Component,
    Databank,
    Note,
    Property,
    molecule,
    read_cache,
    structure_key,
    write_cache,
)
from scfframe_plugins.databanks import chemicals_files as files
from scfframe_plugins.databanks import melting_points, other_forms
from scfframe_plugins.databanks.chemicals_files import Substance
from scfframe_plugins.databanks.references import cited, doubted

_REFERENCE = ("reference equation of state", "Misc/heos_constants.tsv")
_IUPAC = ("IUPAC critical review", "Critical Properties/IUPACOrganicCriticalProps.tsv")
_MATHEWS = ("Mathews 1972", "Critical Properties/Mathews1972InorganicCriticalProps.tsv")
_CRC_FUSION = ("CRC Handbook", "Phase Change/CRC Handbook Heat of Fusion.tsv")
_WEBBOOK = ("NIST WebBook", "Misc/webbook_constants.tsv")
_PERRY = ("Perry's Handbook", "Density/Perry Parameters 105.tsv")
_PERRY_COLUMNS = ("C1", "C2", "C3", "C4", "Tmin", "Tmax")
_SOURCES = {
    "Tc": ("Tc", (_REFERENCE, _IUPAC, _MATHEWS)),
    "Pc": ("Pc", (_REFERENCE, _IUPAC, _MATHEWS)),
    "Vc": ("Vc", (_REFERENCE, _IUPAC, _MATHEWS)),
    "omega": ("omega", (_REFERENCE,)),
    "Tb": ("Tb", (_REFERENCE, files.CRC, files.CRC_INORGANIC)),
    "fusion_enthalpy": ("Hfus", (_CRC_FUSION, _WEBBOOK)),
}
_CACHE_FORMAT = 6
"""Raise it whenever a change here alters an answer."""
_SHORTEST_NAME = 3
_NO_STEREOCHEMISTRY = "UHFFFAOYSA"
_SULFUR = Substance("7704-34-9", "S8", 0.25652, "S1SSSSSSS1", "", "sulphur", "sulfur", [])
"""The package files this name and number under hydrogen sulfide."""
_SOLID_ABOVE = 330.0
_TB_AGREEMENT = 10.0
_DOUBTFUL_TB = Note(
    "Tb is from one source, which lists a few solids' boiling points at reduced pressure.",
    "source",
    severity="routine",
    typed="Compare it with the estimates of `scfframe estimate`.",
)
_HIGHEST_MEASURED_TB = 660.0
"""In K. Above it, organic compounds other than hydrocarbons decompose before they boil."""


@attrs.frozen
class Chemicals(Databank):
    """Names, structures and measured constants of 70,000 substances, from `chemicals`."""

    name = "chemicals"
    citation = (
        "Bell, Cortés-Peña and contributors, Chemicals: chemical properties component of the "
        "Chemical Engineering Design Library (2016-2025), https://github.com/CalebBell/chemicals"
    )
    priority = 50

    def identify(self, query: str) -> Component | None:
        if not query.isprintable() or len(query) < _SHORTEST_NAME:
            return None
        return _match(_remembered(_by_name, query))

    def identify_structure(self, smiles: str) -> Component | None:
        return _match(_remembered(_by_structure, smiles))

    def lookup(self, cas: str) -> Mapping[str, Property]:
        return _judged(cas)

    def names(self) -> Iterable[str]:
        return files.names()


_Answer = tuple[str, str, str, str, bool] | None
"""A match as plain values, which can be cached: its name, SMILES, CAS number and any doubt."""


def _answer(substance: Substance, doubt: str = "", is_sure: bool = False) -> _Answer:
    return substance.name, substance.smiles, substance.cas, doubt, is_sure


def _match(answer: _Answer) -> Component | None:
    if answer is None:
        return None
    name, smiles, cas, doubt, is_sure = answer
    match = Component(name, smiles or None, cas or None)
    note = Note(doubt, "identity", severity="routine" if is_sure else "caution")
    return doubted(match, "chemicals", note) if doubt else match


def _with_cas(cas: str) -> Substance | None:
    return _SULFUR if cas == _SULFUR.cas else files.with_cas(cas)


def _by_name(query: str) -> _Answer:
    if re.fullmatch(r"[0-9]+-[0-9]{2}-[0-9]", query):
        numbered = _with_cas(query)
        return numbered and _answer(numbered)
    if _SULFUR.is_called(query):
        return _answer(_SULFUR)
    found = files.with_name(query)
    other_forms.refuse_polymers_and_mixtures(query, found)
    # The handbook's names are edited, so one of them outranks any synonym.
    listed = files.in_handbook(query)
    if listed and not any(substance.is_called(query) for substance in found):
        found = [own] if (own := files.with_cas(listed)) else found
    found = [substance for substance in found if not other_forms.is_other_form(query, substance)]
    related = found or (files.with_first_word(query) if query.isalpha() else [])
    salts = [substance for substance in related if other_forms.is_salt_of(query, substance)]
    found = [substance for substance in found if substance not in salts]
    if not found and salts and (parent := other_forms.parent_smiles(salts[0])):
        return _as_parent(query, salts[0], parent)
    if not (found := found or [each for each in salts if each.is_called(query)]):
        return None
    first = found[0]
    if len({substance.inchikey.partition("-")[0] for substance in found}) > 1:
        rivals = "; ".join(map(_described, found[:5]))
        raise InputError(f"'{query}' could be: {rivals}. Give the CAS number or SMILES.")
    if len(found) == 1 and first.is_called(query):
        return _answer(first)
    is_sure = first.cas == listed or first.is_officially(query)
    doubt = f"'{query}' was taken to be {_described(first)}."
    return _answer(first, doubt, is_sure and "." not in first.smiles)


def _as_parent(query: str, salt: Substance, smiles: str) -> _Answer:
    """The neutral molecule, under its own CAS number if it has a record."""
    known = _match(_by_structure(smiles))
    parent = salt._replace(name=query, smiles=smiles, cas=(known and known.cas) or "")
    doubt = f"'{query}' was taken to be the neutral molecule {smiles}, not {_described(salt)}."
    return _answer(parent, doubt)


def _by_structure(smiles: str) -> _Answer:
    key = structure_key(smiles)
    isomers = files.with_skeleton(key)
    exact = [isomer for isomer in isomers if isomer.inchikey == key]
    if len(exact) == 1 and not (_NO_STEREOCHEMISTRY in key and _has_stereoisomers(smiles)):
        return _answer(exact[0])
    # Many entries lack their stereochemistry. One that has it, and differs, is no match.
    possible = exact or [
        isomer for isomer in isomers if _NO_STEREOCHEMISTRY in key + isomer.inchikey
    ]
    if len(possible) != 1:
        return None
    doubt = f"The SMILES was matched to {_described(possible[0])}, stereochemistry aside."
    return _answer(possible[0], doubt)


def _has_stereoisomers(smiles: str) -> bool:
    from rdkit import Chem

    return bool(len(Chem.FindPotentialStereo(Chem.Mol(molecule(smiles)))))


def _described(substance: Substance) -> str:
    return f"{substance.name:.80} ({substance.formula}, CAS {substance.cas})"


@functools.lru_cache(maxsize=4096)
def _judged(cas: str) -> Mapping[str, Property]:
    listed = _remembered(_constants, cas)
    found = {name: cited(x, "chemicals", by) for name, (x, by) in listed["values"].items()}
    found |= melting_points.judged(cas, listed["Tm"])
    if "Tm" not in found and (evidence := _remembered(melting_points.liquid_evidence, cas)):
        found["state"] = melting_points.liquid(evidence)
    Tm = found["Tm"].value if "Tm" in found else 0.0
    if "Tc" in found and found["Tc"].value <= Tm:  # Phenanthrene's is filed as 0.869 K.
        del found["Tc"]
    ceiling = found["Tc"].value if "Tc" in found else math.inf
    if not listed["boils_hot"]:
        ceiling = min(ceiling, _HIGHEST_MEASURED_TB)
    if "Tb" in found and not Tm < found["Tb"].value < ceiling:
        del found["Tb"]
    is_of_a_solid = "Tb" in found and Tm > _SOLID_ABOVE
    if is_of_a_solid and abs((listed["second_Tb"] or 0) - found["Tb"].value) >= _TB_AGREEMENT:
        found["Tb"] = attrs.evolve(found["Tb"], notes=(_DOUBTFUL_TB,))
    return found


def _constants(cas: str) -> dict[str, Any]:
    """What the tables list, before any of it is judged."""
    values: dict[str, tuple[Any, str]] = {}
    if substance := _with_cas(cas):
        values["molar_mass"] = (substance.molar_mass, "formula")
    for name, (column, sources) in _SOURCES.items():
        if listed := files.listed(cas, column, sources):
            values[name] = listed[0]
    # DIPPR's equation 105, for the density in mol/m3.
    fit = {key: files.constant(_PERRY[1], cas, key) for key in _PERRY_COLUMNS}
    if None not in fit.values():
        values["liquid_density_fit"] = (fit, _PERRY[0])
    return {
        "values": values,
        "Tm": files.listed(cas, "Tm", melting_points.SOURCES),
        "second_Tb": files.constant(_WEBBOOK[1], cas, "Tb"),
        "boils_hot": bool(substance and re.fullmatch(r"C\d*H\d*|S8", substance.formula)),
    }


@functools.lru_cache(maxsize=4096)
def _remembered(search: Callable[[str], Any], query: str) -> Any:
    """`search(query)` as plain JSON values, from the user's cache if it has been asked before."""
    key = json.dumps([_CACHE_FORMAT, _version(), search.__name__, query])
    stored = read_cache("chemicals", key)
    if stored is None:
        stored = json.dumps(search(query)).encode()
        write_cache("chemicals", key, stored)
    return json.loads(stored)


@functools.cache
def _version() -> str:
    return importlib.metadata.version("chemicals")
