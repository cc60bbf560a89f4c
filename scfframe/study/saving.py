"""Writes fits as a study file that gives the same numbers."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from scfframe import registry
from scfframe.base.notes import gravest_first
from scfframe.base.temperature_tables import isotherms
from scfframe.errors import InputError
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.results import Fit, model_of
from scfframe.models.curves import joined_binaries
from scfframe.models.model import SolubilityModel
from scfframe.models.saved_fit import file_text, fluid_tables
from scfframe.study.spec import Conditions


def study_text(fits: Sequence[Fit], conditions: Conditions | None = None) -> str:
    """The study of one solute's `fits`, at `conditions` or else at the measured points."""
    if fits[0].candidate.solubility is None:
        return _liquid_text(fits)
    model = fits[0].as_model() if len(fits) == 1 else model_of(fits)
    conditions = conditions or Conditions()
    table = _conditions(conditions, model)
    if conditions.target_solubility is not None:
        table["target_solubility"] = conditions.target_solubility
    return model.study_text(table)


def _liquid_text(fits: Sequence[Fit]) -> str:
    """Fitted bubble pressures or expanded liquids, as a study of the measured isotherms."""
    parts = [f.candidate.with_values(np.array(f.regression.values), f.unidentifiable) for f in fits]
    fluids = [part.fluids()[0] for part in parts]
    if any(fluid.components != fluids[0].components for fluid in fluids):
        raise InputError("A property has another value on each isotherm. Fit them together.")
    own = [(np.unique(f.data.T), fluid.binaries) for f, fluid in zip(fits, fluids, strict=True)]
    gas, *solutes, solvent = components = fluids[0].components
    model = cast(FluidCandidate, parts[0]).model
    tables = fluid_tables(model, components, joined_binaries(own))
    system = {"solvent": gas.name, "cosolvent": solvent.name}
    if solutes:
        system = {"antisolvent": gas.name, "solvent": solvent.name, "solute": solutes[0].name}
        tables["model"]["solid"] = registry.describe(model.solid)
    levels = isotherms(np.concatenate([T for T, _ in own]))[0]
    study = {"system": system, **tables, "conditions": {"T": levels.tolist()}}
    every = gravest_first(note for fit in fits for note in fit.warnings)
    notes = [note.words for note in every if note.severity != "routine"]
    return file_text(study, "gas" if solutes else "vle", notes)


def _conditions(conditions: Conditions, model: SolubilityModel) -> dict[str, Any]:
    """Empty unless they are complete, and the fitted model can be calculated at them."""
    if conditions.T is None or conditions.P is None:
        return {}
    try:
        if model.system is not None:
            model.system.solid_inputs(np.ravel(conditions.T).astype(float))
    except InputError:
        return {}
    cosolvents = [component.name for component in model.cosolvents]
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
