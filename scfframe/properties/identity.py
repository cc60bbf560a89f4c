"""Which substance a name, CAS number or SMILES stands for."""

import difflib
import functools
import re

from scfframe import registry
from scfframe.errors import InputError, MissingPropertyError
from scfframe.interfaces.molecules import looks_like_smiles, molecule, same_skeleton
from scfframe.interfaces.properties import Databank
from scfframe.values.components import Component, Property

_CAS = re.compile(r"([0-9]{2,7})-([0-9]{2})-([0-9])")
_MASS_TOLERANCE = 0.01


def databanks() -> list[Databank]:
    return sorted(registry.available_models(Databank), key=lambda databank: databank.priority)


def identify(query: str) -> Component:
    """The substance that a name, CAS number or SMILES stands for, named as it was written.

    Text that is both a SMILES and a name is read as a SMILES. Whenever the reading is open to
    doubt, the notes of the property `identity` say what it was.
    """
    text = query.strip()
    match = _read(text)
    if match is None:
        raise MissingPropertyError(unknown_name(text))
    return Component(query, match.smiles, match.cas, **match.properties)


def identified(component: Component) -> Component:
    """`component` with the SMILES and CAS number that it lacks, if it is a known substance.

    Its CAS number is None when no databank's values may be used for it.
    """
    name, smiles, cas = component.name, component.smiles, component.cas
    if cas:
        match = _by_name(cas.strip())
        if match is None:
            return component
    elif smiles:
        match = _by_structure(smiles, name.strip())
    elif _is_label(component):
        return component
    else:
        match = _read(name.strip())
    if (cas or smiles) and (note := _misnamed(component, match)):
        doubt = Property(name, "given", "its structure", notes=(note,))
        component = component.with_properties(identity=doubt)
    if match is None:
        return component
    if conflict := _conflict(component, match):
        note = f"No databank value is used for {name}: {conflict}."
        doubt = Property("unknown", "assumed", "no match", notes=(note,))
        return Component(name, smiles, None, **{**component.properties, "identity": doubt})
    properties = {**match.properties, **component.properties}
    return Component(name, smiles or match.smiles, match.cas, **properties)


def unknown_name(text: str) -> str:
    """Why `text` stands for nothing, and what to write instead."""
    if parts := _CAS.fullmatch(text):
        digits = reversed(parts[1] + parts[2])
        if sum(place * int(digit) for place, digit in enumerate(digits, 1)) % 10 != int(parts[3]):
            return f"'{text}' is not a CAS number: its check digit is wrong."
        return f"No databank has the CAS number {text}. Give the SMILES instead."
    if nearest := _nearest_name(text, tuple(databanks())):
        return f"{text!r:.200} is not a known name. Did you mean '{nearest}'? Or give the SMILES."
    if looks_like_smiles(re.sub(r"\d", "", text)) and (problem := _smiles_problem(text)):
        return f"{problem} Nor is it a known name."
    return f"{text!r:.200} is not a known name or a SMILES. Give the SMILES or CAS number."


def _is_label(component: Component) -> bool:
    """A few letters that come with their own constants, such as "S", are not meant as a SMILES."""
    name = component.name.strip()
    return name.isalpha() and len(name) <= 3 and looks_like_smiles(name) and "Tc" in component


def _misnamed(component: Component, match: Component | None) -> str | None:
    """A note if the name is that of a known substance with another structure."""
    name = component.name.strip()
    smiles = component.smiles or (match.smiles if match else None)
    if not smiles or len(name) <= 4 or looks_like_smiles(name):
        return None
    named = _unambiguous(name)
    if named is None or not named.smiles or (match and match.cas == named.cas):
        return None
    if _smiles_problem(smiles) or _is(smiles, named):
        return None
    return (
        f"The structure given for it, {smiles}, is used, but the databanks know '{name}' as "
        f"{named.smiles}. Check the SMILES or CAS number."
    )


def _read(text: str) -> Component | None:
    if not looks_like_smiles(text):
        return _by_name(text)
    Component(text, text)  # Enforces the length limit before RDKit sees the text.
    if _smiles_problem(text):
        return _by_name(text)
    match = _by_structure(text) or Component(text)
    found = Component(match.name, text, match.cas, **match.properties)
    rival = _other_reading(text)
    if rival is None:
        return found
    known_as = f" ({match.name})" if match.cas else ""
    note = f"'{text}' was read as a SMILES{known_as}. If you meant {rival}, give its full name."
    earlier = match.properties["identity"].notes if "identity" in match else ()
    reading = Property(match.name, "assumed", "read as a SMILES", notes=(note, *earlier))
    return found.with_properties(identity=reading)


def _other_reading(smiles: str) -> str | None:
    """What else a short SMILES such as CO or BPS could mean."""
    if not smiles.isalpha() or len(smiles) > 5:
        return None
    named = _unambiguous(smiles)
    symbols = re.findall(r"[A-Z][a-z]?", smiles)
    if len(set(symbols)) == len(symbols):
        other = f" or {named.name}" if named and not _is(smiles, named) else ""
        return f"the formula {smiles}{other}"
    return named.name if named and not _is(smiles, named) else None


def _by_name(text: str) -> Component | None:
    return next(filter(None, (databank.identify(text) for databank in databanks())), None)


def _unambiguous(text: str) -> Component | None:
    try:
        return _by_name(text)
    except InputError:
        return None


def _by_structure(smiles: str, name: str = "") -> Component | None:
    molecule(smiles)
    matches = (databank.identify_structure(smiles) for databank in databanks())
    match = next(filter(None, matches), None)
    if (match is None or "identity" in match) and name and not looks_like_smiles(name):
        # A name can tell apart stereoisomers that a databank stores under one structure.
        named = _unambiguous(name)
        if named is not None and _is(smiles, named):
            return Component(named.name, named.smiles, named.cas)
    return match


def _is(smiles: str, match: Component) -> bool:
    if match.smiles == smiles:
        return True
    if not match.smiles or _smiles_problem(match.smiles):
        return False
    return same_skeleton(smiles, match.smiles)


def _conflict(component: Component, match: Component) -> str | None:
    """Why `match` cannot be the substance that the user describes."""
    if component.smiles:
        if not match.smiles or _is(component.smiles, match):
            return None
        return f"its SMILES is not that of CAS {match.cas}, {match.name}"
    if "molar_mass" not in component or not match.cas:
        return None
    records = (databank.lookup(match.cas) for databank in databanks())
    mass = next((record["molar_mass"].value for record in records if "molar_mass" in record), None)
    if mass is None or abs(component["molar_mass"] / mass - 1) <= _MASS_TOLERANCE:
        return None
    return f"its molar mass is not that of {match.name}, {mass * 1e3:.5g} g/mol"


def _smiles_problem(text: str) -> str | None:
    try:
        molecule(text)
    except InputError as error:
        return str(error)
    return None


@functools.lru_cache(maxsize=256)
def _nearest_name(text: str, sources: tuple[Databank, ...]) -> str | None:
    word = text.casefold()[:200]
    for databank in sources:
        spellings = {name.casefold(): name for name in databank.names()}
        if nearest := difflib.get_close_matches(word, spellings, n=1, cutoff=0.85):
            return spellings[nearest[0]]
    return None
