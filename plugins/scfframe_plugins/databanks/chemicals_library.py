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
    Property,
    molecule,
    name_key,
    read_cache,
    structure_key,
    write_cache,
)
from scfframe_plugins.databanks import chemicals_files as files
from scfframe_plugins.databanks.chemicals_files import Substance

_REFERENCE = ("reference equation of state", "Misc/heos_constants.tsv")
_IUPAC = ("IUPAC critical review", "Critical Properties/IUPACOrganicCriticalProps.tsv")
_MATHEWS = ("Mathews 1972", "Critical Properties/Mathews1972InorganicCriticalProps.tsv")
_CRC = ("CRC Handbook", "Misc/Physical Constants of Organic Compounds.csv")
_CRC_INORGANIC = ("CRC Handbook", "Misc/Physical Constants of Inorganic Compounds.csv")
_CRC_FUSION = ("CRC Handbook", "Phase Change/CRC Handbook Heat of Fusion.tsv")
_NOTEBOOK = ("Open Notebook melting points", "Phase Change/OpenNotebook Melting Points.tsv")
_COMMON = ("CAS Common Chemistry", "Misc/common_chemistry_data.tsv")
_WEBBOOK = ("NIST WebBook", "Misc/webbook_constants.tsv")
_PERRY = ("Perry's Handbook", "Density/Perry Parameters 105.tsv")
_SOURCES = {
    "Tc": ("Tc", (_REFERENCE, _IUPAC, _MATHEWS)),
    "Pc": ("Pc", (_REFERENCE, _IUPAC, _MATHEWS)),
    "Vc": ("Vc", (_REFERENCE, _IUPAC, _MATHEWS)),
    "omega": ("omega", (_REFERENCE,)),
    "Tb": ("Tb", (_REFERENCE, _CRC, _CRC_INORGANIC)),
    "Tm": ("Tm", (_CRC, _CRC_INORGANIC, _NOTEBOOK, _COMMON)),
    "fusion_enthalpy": ("Hfus", (_CRC_FUSION, _WEBBOOK)),
}
_CACHE_FORMAT = 3
"""Raise it whenever a change here alters an answer."""
_SHORTEST_NAME = 3
_NO_STEREOCHEMISTRY = "UHFFFAOYSA"
_SALT = re.compile(
    r"(sodium|potassium|calcium|magnesium|salt|hydrate|hydro(chlor|brom)ide|hcl|[mt][eo]sylate)\b"
)
_SOLID_ABOVE = 330.0
_TB_AGREEMENT = 10.0
_DOUBTFUL_TB = (
    "Tb is from one source, which lists a few solids' boiling points at reduced pressure. "
    "Compare it with the estimates of `scfframe estimate`."
)
_HIGHEST_MEASURED_TB = 660.0
"""In K. Above it, organic compounds other than hydrocarbons decompose before they boil."""


@attrs.frozen
class Chemicals(Databank):
    """Names, structures and measured constants of 70,000 substances, from `chemicals`."""

    name = "chemicals"
    citation = "Bell and contributors, Chemicals, https://github.com/CalebBell/chemicals"
    priority = 50

    def identify(self, query: str) -> Component | None:
        if re.fullmatch(r"[0-9]+-[0-9]{2}-[0-9]", query):
            row = _remembered(files.with_cas, query)
            return None if row is None else _match(Substance(*row))
        if len(query) < _SHORTEST_NAME or not query.isprintable():
            return None
        found = [Substance(*row) for row in _remembered(files.with_name, query)]
        found = [substance for substance in found if not _is_other_form(query, substance)]
        if not found:
            return None
        first = found[0]
        if len({substance.inchikey.partition("-")[0] for substance in found}) > 1:
            listed = "; ".join(map(_described, found[:5]))
            raise InputError(f"'{query}' could be: {listed}. Give the CAS number or SMILES.")
        if len(found) == 1 and first.is_called(query):
            return _match(first)
        return _match(first, f"'{query}' was taken to be {_described(first)}.")

    def identify_structure(self, smiles: str) -> Component | None:
        key = structure_key(smiles)
        isomers = [Substance(*row) for row in _remembered(files.with_skeleton, key)]
        exact = [isomer for isomer in isomers if isomer.inchikey == key]
        if len(exact) == 1 and not (_NO_STEREOCHEMISTRY in key and _has_stereoisomers(smiles)):
            return _match(exact[0])
        # Many entries lack their stereochemistry. One that has it, and differs, is no match.
        possible = exact or [
            isomer for isomer in isomers if _NO_STEREOCHEMISTRY in key + isomer.inchikey
        ]
        if len(possible) != 1:
            return None
        doubt = f"The SMILES was matched to {_described(possible[0])}, stereochemistry aside."
        return _match(possible[0], doubt)

    def lookup(self, cas: str) -> Mapping[str, Property]:
        found = {
            name: Property(value, "databank", f"chemicals: {source}")
            for name, (value, source) in _remembered(_constants, cas).items()
        }
        if fit := _remembered(_liquid_density_fit, cas):
            found["liquid_density_fit"] = Property(fit, "databank", f"chemicals: {_PERRY[0]}")
        solid = "Tm" in found and found["Tm"].value > _SOLID_ABOVE
        if solid and "Tb" in found and not _remembered(_second_boiling_point_agrees, cas):
            found["Tb"] = attrs.evolve(found["Tb"], notes=(_DOUBTFUL_TB,))
        return found

    def names(self) -> Iterable[str]:
        return files.common_names()


def _match(substance: Substance, doubt: str = "") -> Component:
    match = Component(substance.name, substance.smiles or None, substance.cas)
    if not doubt:
        return match
    return match.with_properties(
        identity=Property(substance.name, "databank", "chemicals", notes=(doubt,))
    )


def _has_stereoisomers(smiles: str) -> bool:
    from rdkit import Chem

    return bool(len(Chem.FindPotentialStereo(Chem.Mol(molecule(smiles)))))


def _is_other_form(query: str, substance: Substance) -> bool:
    """Whether a synonym names a salt, hydrate or ester of the substance that it is filed under."""
    if substance.is_called(query):
        return False
    *words, last = query.casefold().split()
    if words and name_key(" ".join(words)) == name_key(substance.name):
        return True
    return "." not in substance.smiles and bool(words) and bool(_SALT.search(f"{words[0]} {last}"))


def _described(substance: Substance) -> str:
    return f"{substance.name:.80} ({substance.formula}, CAS {substance.cas})"


def _constants(cas: str) -> dict[str, tuple[float, str]]:
    found = {}
    if substance := files.with_cas(cas):
        found["molar_mass"] = (substance.molar_mass, "formula")
    for name, (column, sources) in _SOURCES.items():
        for source, file in sources:
            value = files.constant(file, cas, column)
            if value is not None and (value > 0 or name == "omega"):
                found[name] = (value, source)
                break
    melting = found["Tm"][0] if "Tm" in found else 0.0
    if "Tc" in found and found["Tc"][0] <= melting:  # Phenanthrene's is filed as 0.869 K.
        del found["Tc"]
    ceiling = found["Tc"][0] if "Tc" in found else math.inf
    if not (substance and re.fullmatch(r"C\d*H\d*", substance.formula)):
        ceiling = min(ceiling, _HIGHEST_MEASURED_TB)
    if "Tb" in found and not melting < found["Tb"][0] < ceiling:
        del found["Tb"]
    return found


def _liquid_density_fit(cas: str) -> dict[str, float | None]:
    """DIPPR's equation 105, for the density in mol/m3."""
    columns = ("C1", "C2", "C3", "C4", "Tmin", "Tmax")
    fit = {column: files.constant(_PERRY[1], cas, column) for column in columns}
    return {} if None in fit.values() else fit


def _second_boiling_point_agrees(cas: str) -> bool:
    second = files.constant(_WEBBOOK[1], cas, "Tb")
    return second is not None and abs(second - _constants(cas)["Tb"][0]) < _TB_AGREEMENT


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
