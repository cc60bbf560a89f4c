"""A study's whole design: its usual questions, a map, a recovery, a selectivity and experiments."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.notes import Note, as_note, gravest_first
from scfframe.base.temperature_tables import isotherms
from scfframe.calculations.amounts import Scales
from scfframe.calculations.design import Design, Models, design, experiments
from scfframe.calculations.design.answers import Experiments, State
from scfframe.calculations.design.experiments import Points
from scfframe.calculations.design.maps import INDEPENDENT_SOLIDS, selectivity, solubility_map
from scfframe.calculations.design.models import OTHER_PHASES, in_fluid, melting_point
from scfframe.calculations.design.recovery import recovery
from scfframe.calculations.prediction import predict
from scfframe.comparison.ranking import Comparison
from scfframe.errors import InputError, did_you_mean
from scfframe.fitting.outcome import FitResult
from scfframe.fitting.results import Fit
from scfframe.properties import resolve
from scfframe.study.fitted_design import measured_fluids, near
from scfframe.study.process_tables import DesignOptions, Pair, read_design
from scfframe.study.spec import StudySpec
from scfframe.study.substances import find
from scfframe.values.components import Component
from scfframe.values.concentration import Concentration

FIRST_EXPERIMENTS, _FURTHER_EXPERIMENTS = 8, 3
_T_MARGIN, _P_MARGIN = 8.0, 1.2
"""A map shows this much around the conditions, so that their edge can be seen."""
_SECOND_ISOTHERM = 20.0
_NO_POINTS: Points = np.empty(0), np.empty(0)


def check_system(spec: StudySpec) -> None:
    if spec.antisolvent is not None or len(spec.solvent) > 1:
        raise InputError(
            f"{spec.where}: design is for one supercritical solvent. Run `scfframe gas` on a "
            "study with an antisolvent."
        )


def has_model(spec: StudySpec) -> bool:
    """An equation of state that is given nothing but a structure misses by decades."""
    described = spec.solute is not None and "sublimation_pressure" in spec.component(spec.solute)
    chosen = set(spec.model.chosen if spec.model else ()) - {"predictor", "estimators"}
    return bool(spec.data is not None or spec.binaries or chosen or described)


def study_design(
    spec: StudySpec, source: Any, given: Mapping[str, Any], compared: Callable[[str], Comparison]
) -> Design:
    """`source` is a comparison, a fit, a study with a model, or None for this study's own.

    `given` wins over the study's [design]. `compared` compares models for another of its solutes.
    """
    check_system(spec)
    given = dict(given)
    target = given.pop("target", None)
    target = spec.conditions.target_solubility if target is None else target
    against = None if isinstance(given.get("against"), str) else given.pop("against", None)
    options = read_design({**spec.design_options, **given}, f"{spec.where}, [design]")
    if source is None:
        is_calculable = spec.solute is not None and spec.conditions.T is not None
        if not has_model(spec) and (options != DesignOptions() or not is_calculable):
            return _before_any_model(spec, options, target)
        source = spec
    main, other = _solids(spec, source, against or options.against, compared)
    result = _answers(spec, main, other, options, target)
    notes = [*result.warnings, *_own_notes(main), *_data_notes(source)]
    if other is not None:
        notes += [note.about(other.main.solute.name) for note in _own_notes(other)]
    return attrs.evolve(result, warnings=gravest_first(notes))


def _solids(
    spec: StudySpec, source: Any, against: Any, compared: Callable[[str], Comparison]
) -> tuple[Models, Models | None]:
    """A result with two solutes is about the more soluble, and its selectivity over the other."""
    names = list(source.solutes) if isinstance(source, Comparison | FitResult) else [""]
    other = None
    if isinstance(against, str):
        match = find(spec.component(against), [Component(name) for name in names if name])
        if match is None:
            other = _models(compared(against))
        else:
            other = _models(source, match.name)
            names = [name for name in names if name != match.name] or names
    elif against is not None:
        other = _models(against)
    elif len(names) == 2:
        usual = {fit.solute: float(np.median(fit.data.y)) for fit in source.fits}
        names.sort(key=usual.__getitem__, reverse=True)
        other = _models(source, names.pop())
    if len(names) > 1:
        raise several_solutes(spec, names)
    main = _models(source, names[0] or None)
    if other is not None and find(other.main.solute, [main.main.solute]):
        raise InputError(
            f"A selectivity needs two solids, and both are {main.main.solute.name}. Name each one."
        )
    if other is not None and not find(other.main.solvent, [main.main.solvent]):
        raise InputError("A selectivity needs both solids in the same solvent.")
    return main, other


def several_solutes(spec: StudySpec, names: list[str]) -> InputError:
    return InputError(
        f"{spec.where} holds {len(names)} solutes, and a design is for one. Choose it with "
        f'--solute "{names[0]}" or under [system], and any second one with --against.'
    )


def _models(source: Any, solute: str | None = None) -> Models:
    if isinstance(source, Comparison):
        chosen = source.recommendation(solute)
        return Models(chosen.fit.as_model(), chosen.eos.as_model() if chosen.eos else None)
    if isinstance(source, FitResult):
        return Models(source.as_model(solute))
    if not hasattr(source, "as_model"):
        raise InputError(f"A design needs a comparison, a fit or a study, not {source!r:.60}.")
    return Models(source.as_model())


def _answers(
    spec: StudySpec, models: Models, other: Models | None, options: DesignOptions, target: Any
) -> Design:
    T, P = _asked_at(spec, options, *near(spec.conditions, models.measured))
    fluids = measured_fluids(models.measured)
    if options.fractions is not None:
        fluids = [_in_own_names(spec, options.fractions, models)]
    result = design(models, T, P, fluids, target, P_range=options.P)
    fluid, own = fluids[0], models.for_fluid(fluids[0])
    amount = None if target is None else Concentration.parse(target, "The target solubility")
    window = _window(options, T, P, models)
    answers: dict[str, Any] = {"map": solubility_map(own, *window, fluid, amount)}
    notes = list(result.warnings)
    if options.extractor and options.separator:
        answers["recovery"] = recovery(own, options.extractor, options.separator, fluid)
    if other is not None:
        _in_own_names(spec, fluid, other)
        second = other.for_fluid(fluid)
        answers["selectivity"] = selectivity(own, second, *window, fluid)
        answers["titles"] = result.titles | {second.main.label: second.main.title}
        notes.append(INDEPENDENT_SOLIDS)
    count = options.experiments
    if count is None and (models.measured is not None or options.rig_T or options.rig_P):
        count = _FURTHER_EXPERIMENTS if models.measured is not None else FIRST_EXPERIMENTS
    if count:
        try:
            answers["experiments"] = _further(own, fluid, options, (T, P), count)
        except InputError as error:
            notes.append(Note(f"No experiments are proposed. {error}", "no-experiments"))
    return attrs.evolve(result, **answers, warnings=notes)


def _asked_at(
    spec: StudySpec, options: DesignOptions, T: Floats | None, P: Floats | None
) -> list[Floats]:
    """The conditions that lie in the range of interest, and the ends of that range."""
    found = []
    for name, values, ends in (("T", T, options.T), ("P", P, options.P)):
        if ends is not None:
            values = np.unique(ends if values is None else np.append(np.clip(values, *ends), ends))
        if values is None:
            raise InputError(
                f"{spec.where} has no {name}. Give the range with --{name} LOW HIGH, or as {name} "
                "under [design] or [conditions]."
            )
        found.append(values)
    return found


def _in_own_names(
    spec: StudySpec, fractions: Mapping[str, float], models: Models
) -> dict[str, float]:
    known, named = models.main.cosolvents, {}
    for name, x in fractions.items():
        if (match := find(spec.component(name), known)) is None:
            hint = did_you_mean(name, [each.name for each in known]) if known else ""
            raise InputError(
                f"The model of {models.main.solute.name} has no cosolvent '{name}'. {hint}".strip()
            )
        named[match.name] = x
    return named


def _window(options: DesignOptions, T: Floats, P: Floats, models: Models) -> tuple[Pair, Pair]:
    """Measured conditions get a margin. So does a single value, to give the map a width."""
    T_range, P_range = (
        (float(values.min()), float(values.max()))
        if np.ptp(values) and (asked or models.measured is None)
        else None
        for values, asked in ((T, options.T), (P, options.P))
    )
    coldest = T.min() - _T_MARGIN
    solvent = resolve(models.main.solvent, {}, optional=["Tc"])
    if "Tc" in solvent and T.min() > solvent["Tc"]:
        coldest = max(coldest, solvent["Tc"])
    return (
        T_range or (float(coldest), float(T.max() + _T_MARGIN)),
        P_range or (float(P.min() / _P_MARGIN), float(P.max() * _P_MARGIN)),
    )


def _further(
    models: Models,
    fluid: Mapping[str, float],
    options: DesignOptions,
    conditions: Points,
    count: int,
) -> Experiments:
    (T, P), done = conditions, _NO_POINTS
    if models.measured is not None:
        own = in_fluid(models.measured, " + ".join(fluid), sum(fluid.values()))
        done = own.T, own.P
    if options.T is None and len(isotherms(T)[0]) == 1:
        T = np.append(T, T.max() + _SECOND_ISOTHERM)

    def is_solid(T: Floats, P: Floats) -> Flags:
        return ~np.isin(models.at(T, P, fluid).status, OTHER_PHASES)

    advice = _advice(models.main.solvent, is_solid, options, (T, P), done, count)
    return attrs.evolve(advice, states=models.states(*_points(advice), fluid))


def _advice(
    solvent: Component,
    is_solid: Callable[[Floats, Floats], Flags],
    options: DesignOptions,
    conditions: Points,
    done: Points,
    count: int,
) -> Experiments:
    """A range that is not given is the rig's, and the other way round."""
    T, P = conditions
    T_range = options.T or options.rig_T or (float(T.min()), float(T.max()))
    P_range = options.P or options.rig_P or (float(P.min()), float(P.max()))
    grids = []
    for ranges in ((options.rig_T or T_range, options.rig_P or P_range), (T_range, P_range)):
        T, P = experiments.grid(*ranges)
        if not (rows := is_solid(T, P)).any():
            raise InputError("The solute melts, or the fluid splits, all over the range.")
        grids.append((T[rows], P[rows]))
    offered, wanted = grids
    advice = experiments.advise(solvent, offered, wanted, done, count)
    states = [
        State(T=T, P=P, cosolvent="", cosolvent_fraction=0.0, y=math.nan, status="no-model")
        for T, P in zip(*(column[advice.places].tolist() for column in offered), strict=True)
    ]
    return Experiments(states=states, narrowing=advice.narrowing, T_range=T_range, P_range=P_range)


def _points(advice: Experiments) -> Points:
    return np.array([s.T for s in advice.states]), np.array([s.P for s in advice.states])


def _before_any_model(spec: StudySpec, options: DesignOptions, target: Any) -> Design:
    """Only where to measure can be answered."""
    solvent = spec.component(spec.solvent[0] if spec.solvent else "CO2")
    solute = None if spec.solute is None else spec.component(spec.solute)
    ranges = attrs.evolve(options, T=options.T or options.rig_T, P=options.P or options.rig_P)
    T, P = _asked_at(spec, ranges, *near(spec.conditions, None))
    Tm = math.inf if solute is None else melting_point(resolve(solute, {}, optional=["Tm"]))
    count = options.experiments or FIRST_EXPERIMENTS
    advice = _advice(solvent, lambda T, _: T < Tm, options, (T, P), _NO_POINTS, count)
    result = Design(solvent=solvent.name, experiments=advice)
    asked = {
        "target": target,
        "recovery": options.extractor,
        "selectivity": options.against,
        "cosolvent": options.fractions or spec.cosolvent,
    }
    notes = [
        Note(f"The {name} needs measurements or a fitted model, and is left out.", "no-model", name)
        for name, value in asked.items()
        if value
    ]
    if solute is None:
        return attrs.evolve(result, warnings=notes)
    try:
        result = _with_prediction(result, advice, spec, solute, solvent)
    except InputError as refusal:
        notes.append(Note(f"No solubility is predicted. {refusal}", "no-prediction", "", "routine"))
    return attrs.evolve(result, solute=solute.name, warnings=[*notes, *result.warnings])


def _with_prediction(
    result: Design, advice: Experiments, spec: StudySpec, solute: Component, solvent: Component
) -> Design:
    """What to expect tells how much solid to load, and how sensitive the assay must be."""
    T, P = _points(advice)
    found = predict(solute, solvent, T, P, None, spec.combination.predictor)
    columns = {name: getattr(found, name) for name in ("y", "y_low", "y_high", "status")}
    columns |= Scales(solvent, solute).of(found.y, T, P, {})
    label = found.predictor.name
    states = [
        attrs.evolve(state, model=label, **{k: own.tolist()[i] for k, own in columns.items()})
        for i, state in enumerate(advice.states)
    ]
    return attrs.evolve(
        result,
        model=label,
        titles={label: "a prediction from the structure"},
        citations=found.citations,
        experiments=attrs.evolve(advice, states=states),
        warnings=[Note(text, "prediction", solute.name, "routine") for text in found.warnings],
    )


def _own_notes(models: Models) -> list[Note]:
    model = models.main
    notes = list(model.notes)
    if not model.has_band:
        text = (
            "The answers have no band, since the model comes with no fit. "
            "Run `scfframe design` on the measurements to get one."
        )
        notes.append(Note(text, "no-band", model.label))
        if model.system is not None:
            notes += model.system.warnings(np.empty(0))
    # These matter to whoever quotes a parameter, and not to one who asks for a solubility.
    return [
        Note(note, note.code, note.subject, "routine", note.words)
        if note.code == "far-from-reference"
        else note
        for note in notes
        if note.code != "unidentifiable"
    ]


def _data_notes(source: Any) -> list[Note]:
    if isinstance(source, Fit | StudySpec):
        return []
    notes = list(map(as_note, source.warnings))
    if isinstance(source, Comparison):
        notes += [note for each in source.recommendations for note in each.warnings]
    return notes
