"""Writes a fit as a study file that gives the same numbers."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
import tomlkit

from scfframe import registry
from scfframe.errors import InputError
from scfframe.fitting.eos_candidate import EosCandidate
from scfframe.fitting.results import Fit
from scfframe.fitting.terms import BinaryTerm
from scfframe.interfaces import Binary, TemperatureFunction
from scfframe.study.file import FORMAT
from scfframe.study.spec import Conditions
from scfframe.values.components import Component, Property
from scfframe.values.curves import ClapeyronCurve, TabulatedCurve

_HEADER = "# A fitted model. Run it with: scfframe solubility THIS_FILE\n"
_MAX_LISTED = 2_000
"""Measured points written as conditions. More would pass the size limit of a study file."""


def fitted_candidate(fits: Sequence[Fit]) -> EosCandidate:
    """One solute's model with its fitted values; those of separate isotherms become tables."""
    parts = [_with_values(fit) for fit in fits]
    if fits[0].T is None:
        return parts[0]
    measured = [np.unique(part.data.T) for part in parts]
    columns: dict[str, list[tuple[Binary, float]]] = {}
    for part, temperatures in zip(parts, measured, strict=True):
        for binary in part.binaries[: sum(isinstance(term, BinaryTerm) for term in part.terms)]:
            columns.setdefault(binary.label, []).extend((binary, T) for T in temperatures)
    binaries = [_tabulated(column) for column in columns.values()]
    solute, T = parts[0].solute, np.concatenate(measured)
    for term in parts[0].terms:
        if not isinstance(term, BinaryTerm):
            pressures = [P for part in parts for P in part.solute[term.name].P]
            curve = attrs.evolve(solute.properties[term.name], value=TabulatedCurve(T, pressures))
            solute = solute.with_properties(**{term.name: curve})
    names = attrs.fields_dict(type(parts[0].data))
    data = {name: np.concatenate([getattr(part.data, name) for part in parts]) for name in names}
    return attrs.evolve(
        parts[0],
        solute=solute,
        binaries=(*binaries, *_eos_candidate(fits[0]).binaries),
        data=type(parts[0].data)(**data),
    )


def study_text(fits: Sequence[Fit], conditions: Conditions | None = None) -> str:
    """The study of one solute's `fits`, at `conditions` or else at the measured points."""
    fitted = fitted_candidate(fits)
    model, cosolvents = fitted.model, [component.name for component in fitted.cosolvents]
    components = (fitted.solvent, fitted.solute, *fitted.cosolvents)
    used = model.bind(components, fitted.binaries).binaries
    document: dict[str, Any] = {
        "format": FORMAT,
        "system": {"solvent": fitted.solvent.name, "solute": fitted.solute.name}
        | ({"cosolvent": cosolvents} if cosolvents else {}),
        "model": {
            "eos": registry.describe(model.eos),
            "mixing": registry.describe(model.mixing),
            "solid": registry.describe(model.solid),
            "estimator": [registry.describe(estimator) for estimator in model.estimators],
        },
        "conditions": _conditions(conditions, fitted) or _measured_points(fitted),
        "components": {component.name: _component(component) for component in components},
        "binary": [
            {"pair": list(binary.pair), binary.name: _wrapped(_function(binary.value), binary)}
            for binary in used
            if binary.origin != "assumed"
        ],
    }
    if conditions is not None and conditions.target_solubility is not None:
        document["conditions"]["target_solubility"] = conditions.target_solubility
    return _HEADER + tomlkit.dumps(_laid_out(document))


def _laid_out(document: dict[str, Any]) -> dict[str, Any]:
    """One line for each value, as people write study files."""

    def inline(value: Any) -> Any:
        if not isinstance(value, dict | list | tuple):
            return value
        if isinstance(value, dict):
            table = tomlkit.inline_table()
            table.update(lines(value))
            return table
        array = tomlkit.array()
        array.extend(map(inline, value))
        return array

    def lines(table: dict[str, Any]) -> dict[str, Any]:
        return {key: inline(value) for key, value in table.items()}

    binaries = [lines(entry) for entry in document["binary"]]
    return {
        "format": document["format"],
        **{name: lines(document[name]) for name in ("system", "model")},
        "components": {name: lines(table) for name, table in document["components"].items()},
        **({"binary": binaries} if binaries else {}),
        "conditions": lines(document["conditions"]),
    }


def _eos_candidate(fit: Fit) -> EosCandidate:
    if not isinstance(fit.candidate, EosCandidate):
        raise InputError("Only an equation of state fitted to solubilities is saved as a study.")
    return fit.candidate


def _with_values(fit: Fit) -> EosCandidate:
    """The doubts about a value go with it, so that whatever is calculated from it shows them."""
    candidate = _eos_candidate(fit)
    fitted = candidate.with_values(np.array(fit.regression.values))
    doubts = {
        name.removesuffix(":a").removesuffix(":b"): (
            f"It is unidentifiable ({', '.join(group)}): other values fit the data equally well, "
            "and give other results away from the measured cosolvent fractions and conditions.",
        )
        for group in fit.unidentifiable
        for name in group
    }
    terms = [term for term in candidate.terms if isinstance(term, BinaryTerm)]
    own = [
        attrs.evolve(binary, notes=doubts.get(term.name, ()))
        for term, binary in zip(terms, fitted.binaries, strict=False)
    ]
    return attrs.evolve(fitted, binaries=(*own, *candidate.binaries))


def _tabulated(column: Sequence[tuple[Binary, float]]) -> Binary:
    values = [binary.value.coefficients[0] for binary, _ in column]
    table = TemperatureFunction(values, "table", [T for _, T in column])
    notes = tuple(dict.fromkeys(note for binary, _ in column for note in binary.notes))
    return attrs.evolve(column[0][0], value=table, notes=notes)


def _conditions(conditions: Conditions | None, fitted: EosCandidate) -> dict[str, Any]:
    """Empty unless they are complete, and the fitted model can be calculated at them."""
    if conditions is None or conditions.T is None or conditions.P is None:
        return {}
    try:
        fitted.system().solid_inputs(np.ravel(conditions.T).astype(float))
    except InputError:
        return {}
    cosolvents = [component.name for component in fitted.cosolvents]
    table: dict[str, Any] = {"T": _axis(conditions.T), "P": _axis(conditions.P)}
    fractions = conditions.cosolvent_fraction
    if isinstance(fractions, dict) and fractions.keys() <= set(cosolvents):
        table["cosolvent_fraction"] = {name: _axis(axis) for name, axis in fractions.items()}
    elif fractions is not None and not isinstance(fractions, dict) and len(cosolvents) == 1:
        table["cosolvent_fraction"] = _axis(fractions)
    elif cosolvents or fractions is not None:
        return {}
    return table | {"paired": conditions.paired}


def _axis(values: Any) -> Any:
    axis = np.ravel(values).astype(float)
    if len(axis) > 3 and np.array_equal(axis, np.linspace(axis[0], axis[-1], len(axis))):
        return {"from": float(axis[0]), "to": float(axis[-1]), "points": len(axis)}
    return axis.tolist()


def _measured_points(fitted: EosCandidate) -> dict[str, Any]:
    data = fitted.data.take(np.argsort(fitted.data.row, kind="stable")[:_MAX_LISTED])
    table = {"paired": True, "T": data.T.tolist(), "P": data.P.tolist()}
    fractions = {
        c.name: np.where(data.cosolvent == c.name, data.cosolvent_fraction, 0.0).tolist()
        for c in fitted.cosolvents
    }
    return table | ({"cosolvent_fraction": fractions} if fractions else {})


def _component(component: Component) -> dict[str, Any]:
    """An estimated curve is not written: it is estimated again from the values that are."""
    table: dict[str, Any] = {"smiles": component.smiles, "cas": component.cas}
    for name, known in component.properties.items():
        value = known.value
        if isinstance(value, ClapeyronCurve | TabulatedCurve):
            table[name] = _wrapped(attrs.asdict(value), known)
        elif isinstance(value, dict) and name.endswith("groups"):
            table[name] = _wrapped(value, known)
        elif isinstance(value, float | int):
            table[name] = _wrapped(float(value), known)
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
    return wrapped | ({"notes": list(source.notes)} if source.notes else {})
