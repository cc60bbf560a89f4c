"""Chooses the model of a melting line: the study's own, or one that melts as the solid does."""

from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.errors import InputError, MissingPropertyError
from scfframe.fitting.least_squares import Objective, by_differences, minimise
from scfframe.fitting.terms import binary_parameters
from scfframe.interfaces import LIQUID, Binary, Component
from scfframe.jobs.melting.measured import MeasuredMelt
from scfframe.properties import resolve
from scfframe.properties.identity import unknown_name
from scfframe.study.spec import StudySpec
from scfframe.study.substances import find, identity
from scfframe.thermo.system import Combination

Basis = Literal["estimated", "fitted", "own"]

SOLID = "melting-curve"
_UPTAKES = {"co2_uptake_2MPa": 2e6, "co2_uptake_25MPa": 25e6}
_MATCHED = ("k", "l")
_NEEDED_BY = "A melting line"


@attrs.frozen(eq=False)
class MeltModel:
    system: SolidFluidSystem
    basis: Basis
    notes: tuple[Note, ...] = ()


def chosen_model(spec: StudySpec, measured: MeasuredMelt) -> MeltModel:
    gas, solute, model = measured.gas, measured.solute, spec.combination
    binaries, notes = spec.binaries_among([gas, solute]), []
    if _describes_only_solubility(spec, solute, binaries):
        text = (
            "A model of the solubility says nothing of the melt, so the line is that of the "
            "substance and not of this study's model."
        )
        notes.append(Note(text, "solubility-model-not-used", solute.name, "routine"))
        model, binaries = Combination(), []
        gas, solute = _unfitted(gas), _unfitted(solute)
    elif "solid" in model.chosen or (binaries and "sublimation_pressure" in solute):
        if not measured.fixes_the_melt:
            return MeltModel(SolidFluidSystem(model, gas, solute, (), binaries), "own")
        if model.solid.name != SOLID:
            text = (
                f"The fit describes the solid by its melting curve, in place of "
                f"{registry.title(model.solid)}, so that it melts at its known melting point."
            )
            notes.append(Note(text, "solid-replaced", solute.name))
    solute, model = _with_melting_point(solute), model.replacing(solid=SOLID)
    if "fusion_volume" not in solute:
        solute = resolve(solute, {"solid_volume": _NEEDED_BY}, model.estimators)
    system = SolidFluidSystem(model, gas, solute, (), binaries)
    # A rule that holds an activity model predicts the uptake itself.
    is_plain = "k" in binary_parameters(model.mixing) and len(model.mixing.parts()) == 1
    can_estimate = is_plain and find(gas, [Component("CO2")])
    if is_plain and not (binaries or can_estimate or measured.fixes_the_melt):
        text = (
            f"Nothing is known of how much {gas.name} the melt takes up, so this line can be far "
            "off. Give a melting point that was measured under pressure."
        )
        notes.append(Note(text, "no-estimate", gas.name, "alarm"))
    if binaries and not measured.fixes_the_melt:
        text = (
            "The study names no model of the solid, so this line uses its melting curve. Its "
            "solubilities use its sublimation pressure instead, and may melt elsewhere."
        )
        typed = f'For one model in both, give solid = "{SOLID}" under [model].'
        notes += [Note(text, "solid-replaced", solute.name, typed=typed)] * (
            "solid" not in spec.combination.chosen
        )
    if binaries or not can_estimate:
        return MeltModel(system, "own", tuple(notes))
    solute = resolve(system.solute, dict.fromkeys(_UPTAKES, _NEEDED_BY), model.estimators)
    system = SolidFluidSystem(model, gas, solute, (), _matching_binaries(system, solute))
    return MeltModel(system, "estimated", tuple(notes))


def _describes_only_solubility(
    spec: StudySpec, solute: Component, binaries: Sequence[Binary]
) -> bool:
    model, origins = spec.combination, [known.origin for known in solute.properties.values()]
    is_fitted = "fitted" in (*origins, *(binary.origin for binary in binaries))
    is_saved = spec.fitted is not None or (is_fitted and model.solid.name != SOLID)
    return is_saved or model.correlation is not None


def _unfitted(component: Component) -> Component:
    kept = {n: p for n, p in component.properties.items() if p.origin in ("given", "databank")}
    return Component(component.name, component.smiles, component.cas, **kept)


def _with_melting_point(solute: Component) -> Component:
    """An estimated one can be wrong by far more than any gas lowers it."""
    solute = resolve(solute, {}, optional=["Tm"])
    if "Tm" in solute and solute.properties["Tm"].origin in ("given", "databank"):
        return solute
    if not (solute.smiles or solute.properties or identity(solute)):
        raise MissingPropertyError(
            unknown_name(solute.name),
            remedy="A melting line needs the molecule and its melting point.",
            typed="Those are --smiles and --Tm, or smiles and Tm under [components].",
        )
    doubts = solute.properties["identity"].notes if "identity" in solute else ()
    raise MissingPropertyError(
        " ".join([*doubts, f"The melting point of {solute.name} is not known."]),
        remedy="Give the one measured at atmospheric pressure.",
        typed='That is --Tm "153 °C", or Tm under [components].',
        name="Tm",
    )


def _matching_binaries(system: SolidFluidSystem, solute: Component) -> list[Binary]:
    """The k and l at which the melt holds the estimated amounts of the pure gas, at Tm.

    The estimated critical constants of a large molecule are too rough for any one k to serve.
    """
    fluid, x = system.fluid, np.array([solute[name] for name in _UPTAKES])
    if not ((x > 0) & (x < 1)).all():
        raise InputError(f"The uptake of CO2 by {solute.name} must be a mole fraction below 1.")
    places = [i for i, (parameter, _, _) in enumerate(fluid.slots) if parameter.name in _MATCHED]
    parameters = [fluid.slots[place][0] for place in places]

    def excess(values: Floats) -> Floats:
        T = np.full(len(values) * len(x), system.melting_point)
        P, share = (np.tile(each, len(values)) for each in (list(_UPTAKES.values()), x))
        columns = fluid.parameters(T)
        for place, column in zip(places, values.T, strict=True):
            columns[place] = np.repeat(column, len(x))
        batch = fluid.at(T, columns)
        gas = batch.phase(P, np.tile([1.0, 0.0], (len(T), 1)))
        melt = batch.phase(P, np.column_stack([share, 1 - share]), LIQUID)
        return np.asarray(np.log(share) + (melt.ln_phi - gas.ln_phi)[:, 0]).reshape(-1, len(x))

    low, high = np.array([parameter.bounds for parameter in parameters]).T
    best = minimise(
        lambda values: (excess(values), by_differences(excess, values)),
        Objective("log", np.zeros((1, len(x))), np.ones((1, len(x)))),
        np.array([[parameter.default for parameter in parameters]]),
        (low, high),
    )
    if not best.cost[0] < 1:
        raise InputError(
            f"{system.model.fluid_title} cannot dissolve as much CO2 in molten {solute.name} as "
            "a melt usually holds.",
            remedy="Check the solid's critical constants, or choose another equation of state.",
        )
    pair, method = (fluid.components[0].name, solute.name), "from the melt's uptake of CO2"
    values = zip(parameters, best.values[0].tolist(), strict=True)
    return [Binary(pair, each.name, value, "estimated", method) for each, value in values]
