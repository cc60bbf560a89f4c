"""A study's gas-antisolvent curves, calibrated to whatever solubilities it holds."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from scfframe.base import limits, units
from scfframe.base.arrays import Floats
from scfframe.base.conditions import as_array
from scfframe.base.notes import Note
from scfframe.equilibria.amounts import in_liquid, molar_mass
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.equilibria.vle import Choice, temperatures
from scfframe.errors import EstimationError, InputError, MissingPropertyError, ScfframeError
from scfframe.jobs.antisolvent.caveats import all_notes
from scfframe.jobs.antisolvent.interactions import calibrate, uncalibrated
from scfframe.jobs.antisolvent.one_solvent import Request, solvent_curve, with_solute
from scfframe.jobs.antisolvent.results import GasCurve, GasResult, InLiquid
from scfframe.jobs.antisolvent.rules import keeping_the_pair
from scfframe.jobs.antisolvent.solubilities import Measured, in_unit_of, measurements
from scfframe.jobs.prediction.predict import predict
from scfframe.study.fluid_phases import chosen_model
from scfframe.study.spec import StudySpec, identity
from scfframe.thermo.system import fluid_warnings
from scfframe.values.components import Component
from scfframe.values.concentration import Concentration
from scfframe.values.measurements import SolubilityData

_MAX_POINTS = 10_000
_USUAL_YIELD = 0.9
# Where a predictor has most of its data, at densities like that of the liquid antisolvent.
_PREDICTED_T, _PREDICTED_P = (308.0, 338.0), np.array([12e6, 16e6, 20e6])


def gas(spec: StudySpec) -> GasResult:
    """Every solvent at every temperature. The study's `P` or `x` chooses the points to list."""
    antisolvent, request = _request(spec)
    pairs = [chosen_model(spec, [antisolvent, solvent]) for solvent in spec.solvent]
    curves = [solvent_curve(pair, T, request) for pair in pairs for T in request.T.tolist()]
    result = GasResult(
        antisolvent=pairs[0].fluid.components[0].name,
        curves=curves,
        listed=request.P is not None or request.x is not None,
        notes=[note for pair in pairs for note in (*pair.warnings(request.T), *pair.accuracy())],
    )
    if spec.solute is not None:
        measured = measurements(spec)
        if measured.solute.is_liquid:
            text = f"{measured.solute.name} is a liquid, and only a solid is precipitated here."
            raise InputError(text, place=spec.where)
        try:
            triples = [chosen_model(spec, [antisolvent, measured.solute, s]) for s in spec.solvent]
            result = _with_solute(spec, result, triples, measured, request)
        except ScfframeError as error:
            raise _refusal(error, spec, measured.solute) from None
    return attrs.evolve(result, notes=all_notes(result))


def _request(spec: StudySpec) -> tuple[str | Component, Request]:
    conditions = spec.conditions
    if spec.antisolvent is None or not spec.solvent or spec.cosolvent:
        raise InputError(
            "A gas study needs antisolvent and solvent, and no cosolvent.",
            typed='Under [system], give antisolvent = "CO2" and one solvent or a list of them.',
            place=spec.where,
        )
    if conditions.P is not None and conditions.x is not None:
        raise InputError(f"{spec.where}: give either P or x under [conditions], or neither.")
    charge, wanted = conditions.initial_concentration, conditions.target_yield
    given = {"A starting solution": charge, "A yield": wanted}
    given["A measured solubility"] = spec.measured or spec.data
    for what, value in given.items():
        if spec.solute is None and value is not None:
            raise InputError(
                f"{what} needs a solute.", typed="Name it under [system].", place=spec.where
            )
    T = temperatures(*spec.grid({"T": None}))
    listed = {}
    for name, dimension in (("P", units.PRESSURE), ("x", units.FRACTION)):
        if (values := getattr(conditions, name)) is not None:
            listed[name] = as_array(values, dimension, name).ravel()
            limits.enforce(f"Values of {name}", len(listed[name]), _MAX_POINTS, "Use fewer.")
    where = f"{spec.where}, initial_concentration"
    amount = None if charge is None else Concentration.parse(charge, where)
    return spec.antisolvent, Request(T, _share(wanted, spec.where), amount, **listed)


def _share(wanted: float | str | None, place: str) -> float:
    if wanted is None:
        return _USUAL_YIELD
    number, unit = units.split(wanted, units.NUMBER, "The target yield")
    share = number / 100 if unit == "%" else number
    if unit not in ("", "%") or not 0 < share < 1:
        raise InputError(
            f"The target yield, {wanted}, is not a share between 0 and 1.",
            remedy='Write it as 0.9 or as "90 %".',
            place=place,
        )
    return share


def _refusal(error: ScfframeError, spec: StudySpec, solute: Component) -> ScfframeError:
    """It says which study it is about, and that of a salt what a salt needs."""
    if not (isinstance(error, MissingPropertyError) and "." in "".join(identity(solute))):
        return error if error.place else spec.locate(error)
    return MissingPropertyError(
        f"{solute.name} is a salt or a hydrate. Its precipitation is calculated from a "
        "critical point, which can be estimated only for one neutral molecule.",
        remedy="Leave out the solute to rank the solvents by their expansion alone. Or name "
        "the free acid or base as a stand-in, with this form's own melting point and its "
        "measured solubilities, in each liquid and in the antisolvent.",
        typed="Or give its Tc, Pc, omega, Tm, fusion_enthalpy and solid_volume under [components].",
        place=spec.where,
        name=error.name,
    )


def _with_solute(
    spec: StudySpec, result: GasResult, triples: list[Choice], measured: Measured, request: Request
) -> GasResult:
    """With no measurement at all, the model stays as it is."""
    is_measured, doubts = len(measured.liquids) or len(measured.in_gas), list[Note]()
    if is_measured and not len(measured.in_gas) and uncalibrated(triples[0]).gas.source == "none":
        measured, doubts = _predicted(spec, triples[0].fluid.components[0], measured, request.T)
    curves, solubilities = list[GasCurve](), list[InLiquid]()
    calibrations, notes = [], [*measured.warnings, *result.notes]
    for choice in triples:
        calibration = uncalibrated(choice)
        own = [curve for curve in result.curves if curve.solvent == calibration.solvent]
        has_both_ends = calibration.solvent in measured.liquids.solvent and len(measured.in_gas)
        if has_both_ends and not spec.binaries:
            choice = keeping_the_pair(own[0].choice, choice)
        if is_measured:
            choice, calibration = calibrate(choice, measured, request.T)
        gas, solute, solvent = choice.fluid.components
        system = SolidFluidSystem(choice.model, gas, solute, [solvent], choice.fluid.binaries)
        choice = attrs.evolve(choice, fluid=system.fluid)
        own = [with_solute(curve, choice, system, request) for curve in own]
        notes += _model_notes(own[0].choice, choice, system, request)
        solubilities += _solubilities(own, system, measured, request)
        calibrations.append(calibration)
        curves += own
    is_used = any(each.gas.source != "expanded" for each in calibrations)
    return attrs.evolve(
        result,
        solute=measured.solute.name,
        curves=curves,
        target_yield=request.target_yield,
        charge=request.charge.text.replace("y =", "x =") if request.charge else "",
        calibrations=calibrations,
        solubilities=solubilities,
        units=measured.units,
        notes=[*doubts, *notes] if is_used else notes,
    )


def _solubilities(
    curves: Sequence[GasCurve], system: SolidFluidSystem, measured: Measured, request: Request
) -> Iterator[InLiquid]:
    """In the pure liquid: as measured, and as the model has it at the start of each curve."""
    _, solute, solvent = system.fluid.components
    is_weighed = np.isfinite(molar_mass(solute) * molar_mass(solvent))
    usual = Concentration.parse("1 g/kg" if is_weighed else 0.1, "")
    given = measured.amounts.get(solvent.name)
    shared = request.charge or next(iter(measured.amounts.values()), usual)
    points = measured.liquids
    points = points.take((points.solvent == solvent.name) & (points.x_gas == 0))
    for T, x in zip(points.T.tolist(), points.x_solute.tolist(), strict=True):
        amount = in_unit_of(given or shared, x, solute, solvent, T)
        yield InLiquid(solvent.name, T, x, *amount, measured=True)
    for curve in curves:
        x = float(curve.deciding.curve["x_solute"][0])
        amount = in_unit_of(shared, x, solute, solvent, curve.T)
        yield InLiquid(solvent.name, curve.T, x, *amount, measured=False)


def _model_notes(
    pair: Choice, triple: Choice, system: SolidFluidSystem, request: Request
) -> Iterator[Note]:
    _, solute, solvent = system.fluid.components
    yield from triple.warnings(request.T)
    known = fluid_warnings(system.fluid)
    yield from (note for note in system.warnings(request.T) if note not in known)
    curve = solute.properties.get("sublimation_pressure")
    if "sublimation_pressure" in system.solid_properties and curve and curve.origin == "estimated":
        text = (
            f"The sublimation pressure of {solute.name} is an estimate, whose error passes "
            "straight into the solubility."
        )
        typed = 'In a liquid, solid = "fusion" does not need it.'
        yield Note(text, "estimated-sublimation", solute.name, typed=typed)
    if triple.label != pair.label:
        text = (
            f"{solvent.name} is calculated with one model alone and another with the solute, so "
            "part of any difference between its two curves is the models'."
        )
        yield Note(text, "two-models", solvent.name, "routine")
        yield from triple.accuracy() if triple.error_percent != pair.error_percent else ()
    if request.charge is not None:
        for T in request.T.tolist():
            yield from in_liquid(request.charge, solute, solvent, T)[1]


def _predicted(
    spec: StudySpec, antisolvent: Component, measured: Measured, T: Floats
) -> tuple[Measured, list[Note]]:
    solute, levels = measured.solute, np.unique(np.clip(T, *_PREDICTED_T))[:, None]
    try:
        found = predict(solute, antisolvent, levels, _PREDICTED_P, None, spec.combination.predictor)
        is_solid = found.status == "ok"
        reason = "" if is_solid.any() else "It has melted where the predictor holds."
    except (InputError, EstimationError) as refusal:
        reason = refusal.cause
    if reason:
        text = (
            f"The solubility of {solute.name} in {antisolvent.name} is neither measured nor "
            f"predicted, so the highest yields rest on the bare model. {reason}"
        )
        return measured, [Note(text, "gas-end-assumed", solute.name)]
    T, P, y = (column[is_solid] for column in (found.T, found.P, found.y))
    factor = float(np.median(y / found.y_low[is_solid]))
    text = (
        f"The solubility in {antisolvent.name} is predicted from the structure, within a factor "
        f"of {factor:.2g}. It sets how much stays dissolved at the end, so one measured value "
        "makes the highest yield surer."
    )
    notes = [Note(text, "gas-end-predicted", solute.name)]
    notes += [Note(warning, "prediction", solute.name, "routine") for warning in found.warnings]
    gas = np.full(len(T), antisolvent.name, dtype=object)
    in_gas = SolubilityData(T=T, P=P, y=y, solvent=gas, cosolvent_fraction=0 * T)
    return attrs.evolve(measured, in_gas=in_gas, gas_source="predicted"), notes
