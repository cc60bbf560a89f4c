"""Which substance a name, CAS number or SMILES stands for."""

import re

import attrs

from scfframe import registry
from scfframe.base.notes import Note
from scfframe.errors import InputError, MissingPropertyError
from scfframe.interfaces.molecules import (
    looks_like_smiles,
    molecule,
    neutral_drawing,
    same_skeleton,
    typed_plainly,
)
from scfframe.interfaces.properties import Databank
from scfframe.properties.slips import intended_names
from scfframe.values.components import Component, Property

_CAS = re.compile(r"([0-9]{2,7})-([0-9]{2})-([0-9])")
_ABBREVIATION = re.compile(r"(?=.*[BPSIF])[A-Z]{2,5}")
_TWO_NAMES = re.compile(r"(.+?) \((.+)\)")
_INITIALS = re.compile(r"(?!HCL|HBR|[IVX]+$)[A-Z]{2,5}")
_LABEL = re.compile(r"[A-Za-z]{1,3}")
_MASS_TOLERANCE = 0.01


def databanks() -> list[Databank]:
    return sorted(registry.available_models(Databank), key=lambda databank: databank.priority)


def identify(query: str) -> Component:
    """The substance that a name, CAS number or SMILES stands for, named as it was written.

    Text that is both a SMILES and a name is read as a SMILES. Whenever the reading is open to
    doubt, the notes of the property `identity` say what it was.
    """
    text = typed_plainly(query)
    if not (match := _read(text)):
        raise MissingPropertyError(unknown_name(text))
    return Component(query, match.smiles, match.cas, **match.properties)


def identified(component: Component) -> Component:
    """`component` with the SMILES and CAS number that it lacks, if it is a known substance.

    Its CAS number is None when no databank's values may be used for it.
    """
    name, smiles, cas = component.name, component.smiles, component.cas
    if smiles and smiles != (plainest := neutral_drawing(typed_plainly(smiles))):
        return identified(Component(name, plainest, cas, **component.properties))
    if cas:
        if not (match := _by_name(typed_plainly(cas))):
            return component
    elif smiles:
        match = _by_structure(smiles, typed_plainly(name))
    elif "Tc" in component and _LABEL.fullmatch(name.strip()) and looks_like_smiles(name.strip()):
        # A few letters that come with their own constants, such as "S", are not meant as a SMILES.
        return component
    else:
        match = _read(typed_plainly(name))
    if (cas or smiles) and (note := _misnamed(component, match)):
        doubt = Property(name, "given", "its structure", notes=(Note(note, "identity"),))
        component = component.with_properties(identity=doubt)
    if match is None:
        return component
    if conflict := _conflict(component, match):
        note = Note(f"No databank value is used for {name}: {conflict}.", "identity")
        doubt = Property("unknown", "assumed", "no match", notes=(note,))
        return Component(name, smiles, None, **{**component.properties, "identity": doubt})
    properties = {**match.properties, **component.properties}
    if smiles and "Tm" in component and "identity" not in component and "identity" in match:
        # With the user's own structure and melting point, little hangs on the match.
        doubts = match.properties["identity"]
        notes = tuple(Note(note, "identity", severity="routine") for note in doubts.notes)
        properties["identity"] = attrs.evolve(doubts, notes=notes)
    return Component(name, smiles or match.smiles, match.cas, **properties)


def unknown_name(text: str) -> str:
    """Why `text` stands for nothing, and what to write instead."""
    text = typed_plainly(text)
    if parts := _CAS.fullmatch(text):
        digits = reversed(parts[1] + parts[2])
        if sum(place * int(digit) for place, digit in enumerate(digits, 1)) % 10 != int(parts[3]):
            return f"'{text}' is not a CAS number: its check digit is wrong."
        return f"No databank has the CAS number {text}. Give the SMILES instead."
    stem, _, ending = text.rpartition(" ")
    if ending.isalpha() and (parent := _unambiguous(stem)):
        return f"{text!r:.200} is not a known name, though {parent.name} is. Give its SMILES."
    if nearest := _nearest_name(text):
        return f"{text!r:.200} is not a known name. Did you mean '{nearest}'? Or give the SMILES."
    if looks_like_smiles(re.sub(r"\d", "", text)) and (problem := _smiles_problem(text)):
        return f"{problem} Nor is it a known name."
    return f"{text!r:.200} is not a known name or a SMILES. Give its SMILES or CAS number."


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
        return _by_name(text) or _by_two_names(text)
    Component(text, text)  # Enforces the length limit before RDKit sees the text.
    if _smiles_problem(text):
        return _by_name(text)
    match = _by_structure(text) or Component(text)
    found = Component(match.name, neutral_drawing(text), match.cas, **match.properties)
    if _ABBREVIATION.fullmatch(text) and not match.cas:
        from rdkit import Chem

        raise InputError(
            f"'{text}' could be an abbreviation or a SMILES. Give the full name or the CAS number, "
            f"or write the SMILES as {Chem.MolToSmiles(molecule(text), allHsExplicit=True)}."
        )
    if not (rival := _other_reading(text)):
        return found
    known_as = f" ({match.name})" if match.cas else ""
    doubt = f"'{text}' was read as a SMILES{known_as}. If you meant {rival}, give its full name."
    note = Note(doubt, "identity")
    earlier = match.properties["identity"].notes if "identity" in match else ()
    reading = Property(match.name, "assumed", "read as a SMILES", notes=(note, *earlier))
    return found.with_properties(identity=reading)


def _by_two_names(text: str) -> Component | None:
    """Such as "Vitamin D3 (cholecalciferol)". The bracket may name a salt, so both must agree."""
    parts = _TWO_NAMES.fullmatch(text)
    if parts is None or not (first := _unambiguous(parts[1])):
        return None
    if _INITIALS.fullmatch(parts[2]) and set(parts[2]) <= set(parts[1].upper()):
        return first
    second = _unambiguous(parts[2])
    if second is None or not first.smiles or _smiles_problem(first.smiles):
        return None
    if not _is(first.smiles, second):
        raise InputError(
            f"'{text}' names two substances, {first.name} and {second.name}. Give one name, or "
            "the CAS number or SMILES."
        )
    return Component(first.name, first.smiles, first.cas)


def _other_reading(smiles: str) -> str:
    """What else a short SMILES such as CO or BPS could mean."""
    if not smiles.isalpha() or len(smiles) > 5:
        return ""
    named, symbols = _unambiguous(smiles), re.findall(r"[A-Z][a-z]?", smiles)
    formula = [f"the formula {smiles}"] if len(set(symbols)) == len(symbols) else []
    return " or ".join([*formula, *([named.name] if named and not _is(smiles, named) else [])])


def _by_name(text: str) -> Component | None:
    match = next(filter(None, (databank.identify(text) for databank in databanks())), None)
    if match is None or not (smiles := match.smiles):
        return match
    # RDKit is not loaded for a match that has its CAS number and no charge.
    if (match.cas and "+" not in smiles) or _smiles_problem(smiles):
        return match
    smiles = neutral_drawing(smiles)
    # Another databank may know the structure, and have its constants.
    known = match if match.cas else _by_structure(smiles) or match
    return Component(match.name, smiles, known.cas, **{**known.properties, **match.properties})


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
    other = match.smiles or ""
    return other == smiles or (not _smiles_problem(other) and same_skeleton(smiles, other))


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


def _nearest_name(text: str) -> str | None:
    """A name that is one slip away, unless those of two substances are."""
    named = ((name, _unambiguous(name)) for name in intended_names(text, tuple(databanks())))
    found = [(name, match) for name, match in named if match]
    if not found or len({match.cas or match.smiles for _, match in found}) > 1:
        return None
    return next((name for name, match in found if name == match.name), found[0][0])
