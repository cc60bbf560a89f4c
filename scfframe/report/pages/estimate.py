"""A compound's properties with their origins, and the methods side by side."""

import functools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from scfframe.base.document import Block, Document, Figure, Section, Table
from scfframe.errors import InputError
from scfframe.properties.citations import citations
from scfframe.properties.survey import TEMPERATURES, Answer, Survey, caveats
from scfframe.report.render.page import notebook_html
from scfframe.report.render.style import Sheet
from scfframe.values.components import CURVES, Component, PressureCurve, Property

_UNITS = {
    "molar_mass": ("g/mol", 1e3),
    **dict.fromkeys(("Tb", "Tc", "Tm"), ("K", 1.0)),
    "Pc": ("MPa", 1e-6),
    "Vc": ("cm3/mol", 1e6),
    "fusion_enthalpy": ("kJ/mol", 1e-3),
    "solid_volume": ("cm3/mol", 1e6),
    **dict.fromkeys(CURVES, (f"Pa at {TEMPERATURES[1]:g} K", 1.0)),
}
_COMPARISONS = {
    "critical-constants": ("Tb", "Tc", "Pc", "Vc", "omega"),
    "melting": ("Tm", "fusion_enthalpy"),
    "pressures": ("vapour_pressure", "sublimation_pressure"),
}

_Answers = Mapping[str, Answer]
_Entry = tuple[str, str, str]
"""A method, a property, and a text about that estimate."""


def content(result: Survey) -> dict[str, Any]:
    compound = result.compound
    return {
        "name": compound.name,
        "smiles": compound.smiles,
        "cas": compound.cas,
        **_as_json(result.best),
        "methods": {method: _as_json(answer) for method, answer in result.methods.items()},
    }


def document(result: Survey, detailed: bool) -> Document:
    best, methods = result.best, result.methods
    every = [known for answer in (best, *methods.values()) for known in answer.properties.values()]
    # How a value was reached is what this page is for, so the routine notes are listed too.
    routine = [str(note) for note in result.own_notes() if note.severity == "routine"]
    sections = [
        Section("Properties", [_properties(best), *routine]),
        Section("The methods side by side", list(_comparisons(methods))),
        Section("Groups found", [_gathered("groups", "", "groups", _groups(methods))]),
    ]
    return _page(result, sections, citations(every))


def notebook_table(compound: Component) -> str:
    """The properties that a component has now. Nothing is looked up."""
    known = {k: each for k, each in compound.properties.items() if k not in ("identity", "state")}
    now = Survey(compound, Answer(known, {}))
    page = _page(now, [Section("Properties", [_properties(now.best)])], [])
    return notebook_html(attrs.evolve(page, notes=now.warnings))


def _page(result: Survey, sections: list[Section], cited: list[str]) -> Document:
    compound, origins = result.compound, [each.origin for each in result.best.properties.values()]
    names = {"given": "given", "databank": "from a databank", "estimated": "estimated"}
    counts = [f"{origins.count(key)} {words}" for key, words in names.items() if key in origins]
    sentences = [f"Properties: {', '.join(counts) or 'none yet'}."]
    if identity := list(filter(None, [compound.smiles, compound.cas and f"CAS {compound.cas}"])):
        sentences.append(f"The compound is {', '.join(identity)}.")
    return Document(f"Properties of {compound.name}", sentences, sections, cited)


def _as_json(answer: Answer) -> dict[str, Any]:
    properties = {}
    for name, found in answer.properties.items():
        value = found.value
        if isinstance(value, PressureCurve):
            value = {"T": TEMPERATURES, "P": _pressures(value), "curve": str(value)}
        properties[name] = {
            "value": value,
            "method": found.method,
            "origin": found.origin,
            "inputs": found.inputs,
            "citations": citations([found]),
            "notes": caveats(found),
            "groups": found.details.get("groups"),
        }
    return {"properties": properties, "refused": dict(answer.refused)}


def _pressures(curve: PressureCurve) -> Any:
    return np.exp(curve.ln_pressure(TEMPERATURES))


def _properties(best: Answer) -> Table:
    # Group counts have a table of their own.
    found = {k: each for k, each in best.properties.items() if not isinstance(each.value, Mapping)}
    columns = {
        "property": list(found),
        "value": [_text(_shown(name, found[name])) for name in found],
        "unit": [_UNITS.get(name, (found[name].unit,))[0] for name in found],
        "origin": [each.origin for each in found.values()],
        "method": [each.method for each in found.values()],
        "from": [each.inputs for each in found.values()],
    }
    return Table("properties", "", columns)


def _having(methods: _Answers, names: Iterable[str]) -> dict[str, Mapping[str, Property]]:
    return {method: a.properties for method, a in methods.items() if a.properties.keys() & names}


def _draw(methods: _Answers, figure: Sheet) -> None:
    rows = _having(methods, ("Tb", "Tc"))
    axes = figure.subplots()
    for name, marker in (("Tb", "o"), ("Tc", "s")):
        values = [row[name].value if name in row else np.nan for row in rows.values()]
        axes.plot(values, range(len(rows)), marker, linestyle="none")
    axes.set_yticks(range(len(rows)), list(rows))
    axes.invert_yaxis()
    axes.set_xlabel("$T$ / K")


def _comparisons(methods: _Answers) -> Iterator[Block]:
    yield (
        "A method that has its own Tb starts from it. Other inputs are from a databank "
        "or the default methods."
    )
    for stem, names in _COMPARISONS.items():
        if rows := _having(methods, names):
            columns: dict[str, Any] = {"method": list(rows)}
            for name in names:
                heading = f"{name} ({_UNITS[name][0]})" if name in _UNITS else name
                columns[heading] = [_shown(name, row.get(name)) for row in rows.values()]
            yield Table(stem, "", columns)
    if remarks := list(_remarks(methods)):
        yield _gathered("remarks", "Substitutions, doubts and refusals.", "remark", remarks)
    if _having(methods, ["Tc"]):
        caption = "Each method's boiling point (circles) and critical temperature (squares)."
        yield Figure("temperatures", caption, functools.partial(_draw, methods))


def _remarks(methods: _Answers) -> Iterator[_Entry]:
    for method, answer in methods.items():
        for name, found in answer.properties.items():
            yield from ((method, name, note) for note in found.notes if "groups" in found.details)
        yield from ((method, name, reason) for name, reason in answer.refused.items())


def _groups(methods: _Answers) -> Iterator[_Entry]:
    for method, answer in methods.items():
        for name, found in answer.properties.items():
            is_counts = isinstance(found.value, Mapping)
            if counts := found.value if is_counts else found.details.get("groups"):
                yield method, name, _text(counts)


def _gathered(stem: str, caption: str, heading: str, entries: Iterable[_Entry]) -> Table:
    """One row for each distinct text of a method, with the properties that it concerns."""
    rows: dict[tuple[str, str], list[str]] = {}
    for method, name, text in entries:
        rows.setdefault((method, text), []).append(name)
    columns = {"method": [method for method, _ in rows], "properties": list(rows.values())}
    return Table(stem, caption, {**columns, heading: [text for _, text in rows]})


def _shown(name: str, found: Property | None) -> Any:
    """A value in the unit of its heading."""
    if found is None:
        return None
    if isinstance(found.value, PressureCurve):
        try:
            return float(_pressures(found.value)[1])
        except InputError:  # A measured curve need not reach that temperature.
            return None
    return found.value * _UNITS[name][1] if name in _UNITS else found.value


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{count} × {group}" for group, count in value.items())
    return f"{value:.5g}" if isinstance(value, float) else str(value)
