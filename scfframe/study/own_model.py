"""A study's own model, as something to ask for solubilities."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import attrs

from scfframe.base.toml_table import TomlTable
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.errors import InputError, ScfframeError
from scfframe.models.correlation import CorrelationCurve
from scfframe.models.curves import Curve, EosCurve
from scfframe.models.model import SolubilityModel
from scfframe.models.saved_fit import CUT_SHORT
from scfframe.study.file import study_fields
from scfframe.study.spec import StudySpec
from scfframe.values.components import Component
from scfframe.values.measurements import SolubilityData


def study_model(
    spec: StudySpec, components: Sequence[Component], measured: SolubilityData | None
) -> SolubilityModel:
    """`components` run solvent, solute, cosolvents. A saved fit brings its own `measured`."""
    try:
        curve = _curve(spec, components)
        if spec.fitted is None or (spec.damage and spec.damage.code == CUT_SHORT):
            model = SolubilityModel(curve, measured)
        else:
            model = SolubilityModel.restored(curve, spec.fitted, partial(_rival, spec, curve))
    except ScfframeError as error:
        raise spec.locate(error) from error
    return attrs.evolve(model, notes=[*model.notes, spec.damage]) if spec.damage else model


def _curve(spec: StudySpec, components: Sequence[Component]) -> Curve:
    model, (solvent, solute, *cosolvents) = spec.combination, components
    if model.correlation is None:
        binaries = spec.binaries_among(components)
        return EosCurve.of(SolidFluidSystem(model, solvent, solute, cosolvents, binaries))
    correlation = spec.correlation(model.correlation)
    if not spec.correlation_parameters:
        names = ", ".join(f"{name} = ..." for name in correlation.parameters)
        raise InputError(
            f"'{correlation.name}' has no parameters yet.",
            remedy="Fit it first.",
            typed="Run `scfframe fit` with --out and use the fitted.toml that it saves, or give "
            f"parameters = {{ {names} }} under [model].",
        )
    curve = CorrelationCurve(
        components=tuple(components),
        correlation=correlation,
        parameters=spec.correlation_parameters,
    )
    return curve.completed(model.estimators)


def _rival(spec: StudySpec, main: Curve, content: Mapping[str, Any]) -> Curve:
    """A component that it does not describe is the main model's."""
    table = TomlTable(content, "[[fitted.rivals]]", ("model", "components", "binary", "equations"))
    own = StudySpec(**study_fields(table, spec.path))
    described = {component.name: component for component in (*spec.components, *own.components)}
    components = [described.get(c.name, c) for c in main.components]
    return _curve(attrs.evolve(own, components=components, path=None), components)
