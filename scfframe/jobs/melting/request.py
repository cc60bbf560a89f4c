"""From a study to its melting line: by its own model, or by one that melts as the solid does."""

import numpy as np
from numpy.typing import ArrayLike

from scfframe import registry
from scfframe.base import units
from scfframe.base.arrays import Floats
from scfframe.base.conditions import as_array
from scfframe.base.notes import Note
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.errors import InputError, MissingPropertyError, ScfframeError
from scfframe.fitting.least_squares import log_fit
from scfframe.fitting.terms import binary_parameters
from scfframe.interfaces import LIQUID, Binary, Component
from scfframe.jobs.melting.fit import fitted_melt
from scfframe.jobs.melting.line import traced
from scfframe.jobs.melting.measured import MeasuredMelt, measured_melt
from scfframe.jobs.melting.result import SOLID, Basis, MeltingLine
from scfframe.properties import resolve
from scfframe.properties.identity import unknown_name
from scfframe.study.spec import StudySpec, find, identity
from scfframe.thermo.system import Combination

USUAL_P = 1e6 * np.array([0.1, 2, 4, 6, 8, 10, 12, 15, 20, 25, 30])
_UPTAKES = {"co2_uptake_2MPa": 2e6, "co2_uptake_25MPa": 25e6}
_MATCHED = ("k", "l")
_NEEDED_BY = "A melting line"


def melting_line(spec: StudySpec, P: ArrayLike | None = None) -> MeltingLine:
    """With no `P`, at the study's own pressures, or else up to 30 MPa."""
    own = spec.conditions
    if P is None:
        P = USUAL_P if own.P is None else np.unique(own.P)
    pressures = as_array(P, units.PRESSURE, "P")
    asked_T = () if own.T is None else np.unique(as_array(own.T, units.TEMPERATURE, "T")).tolist()
    try:
        measured = measured_melt(spec)
        system, basis, notes = _chosen_model(spec, measured)
        fit = fitted_melt(system, measured) if measured.fixes_the_melt else None
        system = system if fit is None else fit.system
        found = traced(system, pressures.ravel())
    except ScfframeError as error:
        if spec.path is None:
            raise
        raise spec.locate(error) from error
    names = ("T", "x", "y", "status", "reason")
    return MeltingLine(
        P=pressures[()],
        **{name: getattr(found, name).reshape(pressures.shape)[()] for name in names},
        basis="fitted" if fit else basis,
        system=system,
        measured=measured,
        asked_T=asked_T,
        fit=fit,
        notes=(*measured.notes, *notes),
    )


def _chosen_model(
    spec: StudySpec, measured: MeasuredMelt
) -> tuple[SolidFluidSystem, Basis, list[Note]]:
    gas, solute, model = measured.gas, measured.solute, spec.combination
    binaries, notes = spec.binaries_among([gas, solute]), []
    origins = [known.origin for known in solute.properties.values()] + [b.origin for b in binaries]
    is_saved = spec.fitted is not None or ("fitted" in origins and model.solid.name != SOLID)
    if is_saved or model.correlation is not None:
        text = (
            "A model of the solubility says nothing of the melt, so the line is that of the "
            "substance and not of this study's model."
        )
        notes.append(Note(text, "solubility-model-not-used", solute.name, "routine"))
        model, binaries = Combination(), []
        gas, solute = _unfitted(gas), _unfitted(solute)
    elif "solid" in model.chosen or (binaries and "sublimation_pressure" in solute):
        if not measured.fixes_the_melt:
            return SolidFluidSystem(model, gas, solute, (), binaries), "own", []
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
    if binaries and not measured.fixes_the_melt and "solid" not in spec.combination.chosen:
        text = (
            "The study names no model of the solid, so this line uses its melting curve. Its "
            "solubilities use its sublimation pressure instead, and may melt elsewhere."
        )
        typed = f'For one model in both, give solid = "{SOLID}" under [model].'
        notes.append(Note(text, "solid-replaced", solute.name, typed=typed))
    if binaries or not can_estimate:
        return system, "own", notes
    solute = resolve(system.solute, dict.fromkeys(_UPTAKES, _NEEDED_BY), model.estimators)
    system = SolidFluidSystem(model, gas, solute, (), _matching_binaries(system, solute))
    return system, "estimated", notes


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

    bounds = np.array([parameter.bounds for parameter in parameters]).T
    start = np.array([[parameter.default for parameter in parameters]])
    best = log_fit(excess, np.zeros(len(x)), start, bounds)
    if not best.cost[0] < 1:
        raise InputError(
            f"{system.model.fluid_title} cannot dissolve as much CO2 in molten {solute.name} as "
            "a melt usually holds.",
            remedy="Check the solid's critical constants, or choose another equation of state.",
        )
    pair, method = (fluid.components[0].name, solute.name), "from the melt's uptake of CO2"
    values = zip(parameters, best.values[0].tolist(), strict=True)
    return [Binary(pair, each.name, value, "estimated", method) for each, value in values]
