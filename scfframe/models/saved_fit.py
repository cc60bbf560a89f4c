"""A model as a study file, whose [fitted] holds its measured points, uncertainty and notes."""

import hashlib
import json
import math
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args

import attrs
import numpy as np
import tomlkit

from scfframe import registry
from scfframe.base import units
from scfframe.base.notes import Note, Severity
from scfframe.base.toml_table import TomlTable, as_list, numbered
from scfframe.equilibria.states import States
from scfframe.errors import InputError, did_you_mean
from scfframe.interfaces import Binary, TemperatureFunction
from scfframe.interfaces.fluids import OwnMixing
from scfframe.models.band import FittedCurve
from scfframe.models.correlation import CorrelationCurve
from scfframe.models.curves import Curve, CurveNumbers, Shift
from scfframe.thermo.system import Combination
from scfframe.values.components import Component, Property
from scfframe.values.measurements import SolubilityData, distinct
from scfframe.values.pressure_curves import ClapeyronCurve, TabulatedCurve

FORMAT = 1
_SEALED = (("system", "model", "components", "binary", "equations"), ("fitted",))
_FITTED_COMMENT = (
    "# What the fit left uncertain, and the points that it was made from. They give the 90 % band\n"
    "# and the flag `extrapolated`. If you change the model above, delete all from here on, and\n"
    "# the checksum.\n"
)
CUT_SHORT = "cut-short"
MOST_POINTS = 2_000
"""More would pass the size limit of a study file."""
_SAME_AARD = 1e-3
_NOTE_KEYS = ("text", "code", "subject", "severity", "words", "typed")
_COLUMNS = ("T", "P", "y", "cosolvent", "cosolvent_fraction")


@attrs.frozen(eq=False, kw_only=True)
class SavedFit:
    """The keys of [fitted]. `rivals` are study files in small, read when a band is asked for."""

    title: str
    label: str
    notes: Sequence[Note]
    aard_percent: float
    scatter: float
    degrees_of_freedom: int
    deviations: Sequence[CurveNumbers]
    free: Sequence[CurveNumbers]
    measured: SolubilityData
    rivals: Sequence[Mapping[str, Any]]

    def is_of(self, curve: Curve) -> bool:
        """Whether the curve's numbers are still the fitted ones."""
        numbers, names = curve.numbers, {"", *curve.cosolvent_names}
        shifts = [*self.deviations, *self.free]
        if any(len(numbers.get(k, ())) != len(own) for shift in shifts for k, own in shift.items()):
            return False
        aard = _aard_at(curve, self.measured) if names >= set(self.measured.cosolvent) else math.nan
        return math.isclose(aard, self.aard_percent, rel_tol=_SAME_AARD, abs_tol=_SAME_AARD)


def study_of(model: FittedCurve, conditions: Mapping[str, Any]) -> dict[str, Any]:
    """The tables of its study file. With no T in `conditions`, they get the measured points."""
    names, tables = list(model.cosolvent_names), _curve_tables(model.curve)
    system = {"solvent": model.solvent.name, "solute": model.solute.name, "cosolvent": names}
    study = {"system": _filled(system), **tables, "conditions": dict(conditions)}
    if model.measured is None or (uncertainty := model.uncertainty) is None:
        return study
    points = _kept_points(model.measured)
    if "T" not in conditions:
        fractions = {name: x.tolist() for name, x in fractions_of(points, names).items()}
        states = {"T": points.T.tolist(), "P": points.P.tolist(), "cosolvent_fraction": fractions}
        study["conditions"] |= {"paired": True, **_filled(states)}
    columns = _COLUMNS if points.cosolvent_fraction.any() else _COLUMNS[:3]
    study["fitted"] = {
        "title": model.title,
        "label": model.label,
        "notes": [_written_note(note) for note in model.notes],
        "aard_percent": _aard_at(model.curve, points),
        "scatter": uncertainty.scatter,
        "degrees_of_freedom": uncertainty.degrees_of_freedom,
        "deviations": _written(uncertainty.deviations),
        "free": _written(uncertainty.free),
        "measured": {name: getattr(points, name).tolist() for name in columns},
        "rivals": [_rival(_curve_tables(rival), tables) for rival in uncertainty.rivals],
    }
    return study


def read_fitted(content: object, place: str) -> SavedFit:
    table = TomlTable(content, place, attrs.fields_dict(SavedFit))
    table.require("degrees_of_freedom")
    spare, scatter = table.get("degrees_of_freedom", int) or 0, table.quantity("scatter")
    if spare < 1 or scatter < 0:
        raise InputError(f"{place}: degrees_of_freedom and scatter must be positive.")
    deviations, free = (
        [{label: shift.quantities(label) for label in shift.content} for shift in _each(table, key)]
        for key in ("deviations", "free")
    )
    return SavedFit(
        title=table.get("title", str) or "",
        label=table.get("label", str) or "",
        notes=[Note(note) if type(note) is str else note for note in read_notes(table)],
        aard_percent=table.quantity("aard_percent"),
        measured=_measured(table.table("measured", _COLUMNS)),
        scatter=scatter,
        degrees_of_freedom=spare,
        deviations=deviations,
        free=free,
        rivals=[rival.content for rival in _each(table, "rivals")],
    )


def read_notes(table: TomlTable) -> list[Any]:
    """Its `notes`: plain sentences, or tables of `text`, `code`, `subject` and `severity`."""
    notes: list[str] = []
    for item in as_list(table.content.get("notes", [])):
        if isinstance(item, str):
            notes.append(item)
            continue
        own = TomlTable(item, table.where("notes"), _NOTE_KEYS)
        own.require("text")
        fields: dict[str, Any] = {key: own.get(key, str) for key in own.content}
        if (severity := fields.get("severity", "caution")) not in get_args(Severity):
            hint = did_you_mean(severity, get_args(Severity))
            raise InputError(f"{own.place}: '{severity}' is not a severity. {hint}")
        notes.append(Note(**fields))
    return notes


def _aard_at(curve: Curve, points: SolubilityData) -> float:
    """NaN if the curve has no value at one of them."""
    conditions = [points.T, points.P, *fractions_of(points, curve.cosolvent_names).values()]
    y = np.exp(curve.ln_y(States(curve.solvent, curve.cosolvent_names, conditions)))
    return float(100 * np.mean(np.abs(y / points.y - 1)))


def fractions_of(points: SolubilityData, cosolvents: Sequence[str]) -> dict[str, Any]:
    return {name: points.cosolvent_fraction * (points.cosolvent == name) for name in cosolvents}


def _kept_points(measured: SolubilityData) -> SolubilityData:
    """In the file's order. Of very many, an even choice that keeps each cosolvent's range."""
    points = measured.take(np.argsort(measured.row, kind="stable"))
    kept = np.arange(len(points)) % math.ceil(len(points) / MOST_POINTS) == 0
    for name in distinct(points.cosolvent):
        rows = np.flatnonzero(points.cosolvent == name)
        for column in (points.T, points.P, points.cosolvent_fraction):
            kept[rows[[column[rows].argmin(), column[rows].argmax()]]] = True
    return points.take(kept)


def damage(content: Mapping[str, Any]) -> Note | None:
    """What is amiss with a study file that was saved from a fit, by its checksum."""
    then, now = str(content.get("checksum", "")).split("-"), checksum(content).split("-")
    typed = "If you did that on purpose, delete its checksum"
    if then == [""] or then == now:
        return None
    if then[1:] != now[1:]:
        text = "This saved fit is cut short or has lost a line, so it has no band. Save it again."
        return Note(text, CUT_SHORT, "", "alarm", typed=f"{typed} and [fitted].")
    text = "The model in this file has been changed, or has lost a line, since it was fitted."
    return Note(text, "edited", typed=f"{typed}.")


def _written(shifts: Sequence[Shift]) -> list[dict[str, Any]]:
    return [
        {label: own.tolist() if len(own) > 1 else float(own[0]) for label, own in rates.items()}
        for rates in filter(None, (shift.rates for shift in shifts))
    ]


def _rival(tables: Mapping[str, Any], main: Mapping[str, Any]) -> dict[str, Any]:
    own = {name: c for name, c in tables["components"].items() if c != main["components"][name]}
    return _filled({**tables, "components": own})


def _filled(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: content for key, content in table.items() if content}


def _each(table: TomlTable, key: str) -> Iterator[TomlTable]:
    return numbered(table.get(key, list) or [], table.where(key))


def _measured(table: TomlTable) -> SolubilityData:
    T, P = table.quantities("T", units.TEMPERATURE), table.quantities("P")
    y, count = table.quantities("y", units.FRACTION), len(T)
    names, fraction = [""] * count, np.zeros(count)
    if "cosolvent" in table or "cosolvent_fraction" in table:
        names = table.get("cosolvent", list) or []
        fraction = table.quantities("cosolvent_fraction", units.FRACTION)
    if {len(P), len(y), len(names), len(fraction)} != {count}:
        raise InputError(f"{table.place}: its lists must be of one length.")
    if not all(isinstance(name, str) for name in names) or min(y.min(), P.min()) <= 0:
        raise InputError(f"{table.place}: P and y must be positive, and each cosolvent a name.")
    return SolubilityData(
        T=T,
        P=P,
        y=y,
        cosolvent=np.array(names, dtype=object),
        cosolvent_fraction=fraction,
        row=np.arange(1, count + 1),
        solvent=np.full(count, "", dtype=object),
    )


def file_text(study: Mapping[str, Any], command: str, remarks: Sequence[str] = ()) -> str:
    """With a checksum at its head, which a file that is cut short anywhere no longer matches."""
    body = tomlkit.dumps(_laid_out({key: own for key, own in study.items() if key != "fitted"}))
    if "fitted" in study:
        body += f"\n{_FITTED_COMMENT}{tomlkit.dumps({'fitted': _fitted_laid_out(study['fitted'])})}"
    comments = [f"A fitted model. Run it with: scfframe {command} THIS_FILE", *remarks]
    head = "".join(f"# {''.join(filter(str.isprintable, line))}\n" for line in comments)
    return f'{head}format = {FORMAT}\nchecksum = "{checksum(tomllib.loads(body))}"\n\n{body}'


def checksum(content: Mapping[str, Any]) -> str:
    """Of the model's values, and after a dash of [fitted]. Layout and conditions are free."""
    texts = (
        json.dumps([content.get(k) for k in keys], sort_keys=True, default=str) for keys in _SEALED
    )
    return "-".join(hashlib.sha256(text.encode()).hexdigest()[:8] for text in texts)


def _curve_tables(curve: Curve) -> dict[str, Any]:
    if (system := curve.system) is not None:
        tables = fluid_tables(system.model, system.components, system.fluid.binaries)
        if not curve.solute.is_liquid:
            tables["model"]["solid"] = registry.describe(system.model.solid)
        return tables
    assert isinstance(curve, CorrelationCurve)
    correlation = curve.correlation
    parameters = {name: _function(function) for name, function in curve.functions.items()}
    typed = getattr(correlation, "table", None)
    name = correlation.name if typed else registry.describe(correlation)
    model = {"correlation": name, "parameters": parameters}
    tables = {"model": model, "components": _components(curve.components)}
    return tables | {"equations": {correlation.name: typed}} if typed else tables


def fluid_tables(
    model: Combination, components: Sequence[Component], binaries: Sequence[Binary]
) -> dict[str, Any]:
    choices: dict[str, Any] = {"eos": registry.describe(model.eos)}
    if not isinstance(model.mixing, OwnMixing):
        choices["mixing"] = registry.describe(model.mixing)
    for key, chosen in (("estimator", model.estimators), ("solver", model.solver)):
        if chosen:
            choices[key] = [registry.describe(each) for each in chosen]
    entries = [
        {"pair": list(binary.pair), binary.name: _wrapped(_function(binary.value), binary)}
        for binary in binaries
        if binary.origin != "assumed"
    ]
    return {"model": choices, "components": _components(components), "binary": entries}


def _laid_out(study: Mapping[str, Any]) -> dict[str, Any]:
    """One line for each value, as people write study files."""
    layout: dict[str, Any] = {}
    for key, content in study.items():
        if key in ("components", "equations"):
            layout[key] = {name: _lines(table) for name, table in content.items()}
        elif key == "binary":
            layout[key] = [_lines(entry) for entry in content]
        else:
            layout[key] = _lines(content) if isinstance(content, dict) else content
    if "parameters" in study["model"]:
        layout["model"]["parameters"] = study["model"]["parameters"]
    return {key: content for key, content in layout.items() if content}


def _fitted_laid_out(table: Mapping[str, Any]) -> dict[str, Any]:
    layout = _lines({key: value for key, value in table.items() if value != []})
    for key in layout.keys() & {"notes", "deviations", "free"}:
        layout[key].multiline(True)
    layout["measured"] = _lines(table["measured"])
    if table["rivals"]:
        layout["rivals"] = [_lines(rival) for rival in table["rivals"]]
    return layout


def _lines(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _inline(value) for key, value in table.items()}


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update(_lines(value))
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    return value


def _written_note(note: str) -> str | dict[str, Any]:
    if not isinstance(note, Note):
        return note
    fields = {key: str(value) for key, value in note.to_dict().items() if value}
    if note.words == note:
        del fields["words"]
    return fields


def _components(components: Sequence[Component]) -> dict[str, Any]:
    return {component.name: _component(component) for component in components}


def _component(component: Component) -> dict[str, Any]:
    """An estimated curve is not written: it is estimated again from the values that are."""
    table: dict[str, Any] = {"smiles": component.smiles, "cas": component.cas}
    for name, known in component.properties.items():
        value = known.value
        if isinstance(value, ClapeyronCurve | TabulatedCurve):
            table[name] = _wrapped(attrs.asdict(value), known)
        elif name == "state" or (isinstance(value, dict) and name.endswith("groups")):
            table[name] = _wrapped(value, known)
        elif isinstance(value, float | int):
            number = f"{float(value)!r} {known.unit}" if known.unit else float(value)
            table[name] = _wrapped(number, known)
    return {key: value for key, value in table.items() if value is not None}


def _function(function: TemperatureFunction) -> Any:
    if function.form == "constant":
        return function.coefficients[0]
    if function.form == "table":
        return {"T": function.T, "values": function.coefficients}
    return dict(zip(("form", "a", "b"), (function.form, *function.coefficients), strict=True))


def _wrapped(value: Any, source: Property | Binary) -> Any:
    if source.origin == "given" and not source.notes:
        return value
    wrapped = {"value": value, "origin": source.origin, "method": source.method}
    if source.notes:
        wrapped["notes"] = [_written_note(note) for note in source.notes]
    return wrapped
