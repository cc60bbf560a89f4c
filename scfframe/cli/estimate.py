"""`scfframe estimate`: a compound's properties with their origins, and the methods side by side."""

import argparse
import functools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from scfframe import registry
from scfframe.cli.command import Outcome
from scfframe.interfaces.properties import PropertyEstimator
from scfframe.properties import identify, survey
from scfframe.report.render.document import Block, Caution, Document, Section, Table
from scfframe.values.components import Component, PressureCurve, Property

_TEMPERATURES = np.array([308.15, 318.15, 328.15])
"""Where a curve is tabulated. A table shows the middle one."""
_SHOWN_AT = f"at {_TEMPERATURES[1]:g} K"
_UNITS = {
    "molar_mass": ("g/mol", 1e3),
    "Tb": ("K", 1.0),
    "Tc": ("K", 1.0),
    "Pc": ("MPa", 1e-6),
    "Vc": ("cm3/mol", 1e6),
    "Tm": ("K", 1.0),
    "fusion_enthalpy": ("kJ/mol", 1e-3),
    "solid_volume": ("cm3/mol", 1e6),
    "vapour_pressure": (f"Pa {_SHOWN_AT}", 1.0),
    "sublimation_pressure": (f"Pa {_SHOWN_AT}", 1.0),
}
_COMPARISONS = {
    "critical-constants": ("Tb", "Tc", "Pc", "Vc", "omega"),
    "melting": ("Tm", "fusion_enthalpy"),
    "pressures": ("vapour_pressure", "sublimation_pressure"),
}

_Answers = Mapping[str, survey.Answer]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("compound", metavar="NAME_OR_SMILES", help="a name, CAS number or SMILES")
    parser.add_argument(
        "--estimator",
        action="append",
        default=[],
        metavar="NAME",
        help="take what it provides from this estimator, even where a databank has a value; "
        "repeat it to list several, in order of preference",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    estimators = [registry.get(PropertyEstimator, name) for name in arguments.estimator]
    compound = identify(arguments.compound)
    best = survey.best(compound, estimators)
    methods = functools.cache(lambda: survey.by_method(compound, [*best.properties, *best.refused]))
    return Outcome(
        json=lambda: {
            "name": compound.name,
            "smiles": compound.smiles,
            "cas": compound.cas,
            "warnings": _identity_notes(compound),
            **_as_json(best),
            "methods": {method: _as_json(answer) for method, answer in methods().items()},
        },
        document=lambda: _document(compound, best, methods()),
    )


def _identity_notes(compound: Component) -> tuple[str, ...]:
    return compound.properties["identity"].notes if "identity" in compound else ()


def _as_json(answer: survey.Answer) -> dict[str, Any]:
    properties = {}
    for name, found in answer.properties.items():
        value = found.value
        if isinstance(value, PressureCurve):
            value = {"T": _TEMPERATURES, "P": _pressures(value), "curve": str(value)}
        properties[name] = {
            "value": value,
            "method": found.method,
            "origin": found.origin,
            "inputs": found.inputs,
            "notes": _notes(found),
            "groups": found.details.get("groups"),
        }
    return {"properties": properties, "refused": dict(answer.refused)}


def _pressures(curve: PressureCurve) -> Any:
    return np.exp(curve.ln_pressure(_TEMPERATURES))


def _notes(found: Property) -> tuple[str, ...]:
    is_curve = isinstance(found.value, PressureCurve)
    return (*found.notes, *(found.value.warnings(_TEMPERATURES) if is_curve else ()))


def _document(compound: Component, best: survey.Answer, methods: _Answers) -> Document:
    origins = [found.origin for found in best.properties.values()]
    identity = ", ".join(filter(None, [compound.smiles, compound.cas and f"CAS {compound.cas}"]))
    used = {found.method for answer in methods.values() for found in answer.properties.values()}
    return Document(
        f"Properties of {compound.name}",
        [
            f"{identity}: {origins.count('databank')} properties are from a databank and "
            f"{origins.count('estimated')} are estimated.",
            *map(Caution, _identity_notes(compound)),
        ],
        [
            Section("Properties", [_properties(best), *_cautions(best)]),
            Section("The methods side by side", list(_comparisons(methods))),
            Section("Groups found", [_groups(methods)]),
        ],
        [
            e.citation
            for e in registry.available_models(PropertyEstimator)
            if e.name in used and e.citation
        ],
    )


def _properties(best: survey.Answer) -> Table:
    # Group counts have a table of their own.
    found = {key: each for key, each in best.properties.items() if not _is_counts(each)}
    columns = {
        "property": list(found),
        "value": [_text(_shown(name, found[name])) for name in found],
        "unit": [_UNITS.get(name, ("",))[0] for name in found],
        "origin": [each.origin for each in found.values()],
        "method": [each.method for each in found.values()],
        "from": [each.inputs for each in found.values()],
    }
    return Table("properties", "", columns)


def _is_counts(found: Property) -> bool:
    return isinstance(found.value, Mapping)


def _cautions(best: survey.Answer) -> list[Block]:
    """Each note once, with the properties that it concerns."""
    concerned: dict[str, list[str]] = {}
    for name, found in best.properties.items():
        for note in _notes(found):
            concerned.setdefault(note, []).append(name)
    for name, reason in best.refused.items():
        concerned.setdefault(f"no value. {reason}", []).append(name)
    return [Caution(f"{', '.join(names)}: {note}") for note, names in concerned.items()]


def _comparisons(methods: _Answers) -> Iterator[Block]:
    yield (
        "A method that has its own Tb starts from it. Other inputs are from a databank "
        "or the default methods."
    )
    for stem, names in _COMPARISONS.items():
        rows = {
            method: answer.properties
            for method, answer in methods.items()
            if answer.properties.keys() & set(names)
        }
        if rows:
            columns: dict[str, Any] = {"method": list(rows)}
            for name in names:
                heading = f"{name} ({_UNITS[name][0]})" if name in _UNITS else name
                columns[heading] = [_shown(name, row.get(name)) for row in rows.values()]
            yield Table(stem, "", columns)
    remarks: dict[tuple[str, str], list[str]] = {}
    for method, answer in methods.items():
        for name, found in answer.properties.items():
            for note in found.notes if "groups" in found.details else ():
                remarks.setdefault((method, note), []).append(name)
        for name, reason in answer.refused.items():
            remarks.setdefault((method, reason), []).append(name)
    if remarks:
        columns = {
            "method": [method for method, _ in remarks],
            "properties": list(remarks.values()),
            "remark": [remark for _, remark in remarks],
        }
        yield Table("remarks", "Substitutions, doubts and refusals.", columns)


def _groups(methods: _Answers) -> Table:
    """One row for each distinct set of groups: a method may need others for one property."""
    used: dict[tuple[str, str], list[str]] = {}
    for method, answer in methods.items():
        for name, found in answer.properties.items():
            if counts := found.value if _is_counts(found) else found.details.get("groups"):
                used.setdefault((method, _text(counts)), []).append(name)
    columns = {
        "method": [method for method, _ in used],
        "properties": list(used.values()),
        "groups": [groups for _, groups in used],
    }
    return Table("groups", "", columns)


def _shown(name: str, found: Property | None) -> Any:
    """A value in the unit of its heading."""
    if found is None:
        return None
    if isinstance(found.value, PressureCurve):
        return float(_pressures(found.value)[1])
    return found.value * _UNITS[name][1] if name in _UNITS else found.value


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{count} × {group}" for group, count in value.items())
    return f"{value:.5g}" if isinstance(value, float) else str(value)
