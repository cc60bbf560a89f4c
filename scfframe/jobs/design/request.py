"""A study's whole design: its usual questions, a map, a recovery, a selectivity and experiments."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats, Texts
from scfframe.base.notes import Note, Severity, as_note
from scfframe.datasets import subjects
from scfframe.datasets.division import data_sets
from scfframe.equilibria.amounts import Scales
from scfframe.equilibria.states import States
from scfframe.errors import EstimationError, InputError
from scfframe.jobs.comparison.execution import Execution
from scfframe.jobs.comparison.plan import compare
from scfframe.jobs.comparison.ranking import Comparison
from scfframe.jobs.design.answering import OTHER_PHASES, Models, mixture
from scfframe.jobs.design.answers import Design, Experiments, State, records
from scfframe.jobs.design.experiments import Points, next_states
from scfframe.jobs.design.maps import Window, independence, selectivity, solubility_map
from scfframe.jobs.design.recovery import recovery
from scfframe.jobs.design.usual import design, measured_fluids, near
from scfframe.jobs.fit import FitResult
from scfframe.jobs.prediction.predict import predict
from scfframe.models.cosolvents import USUAL_FRACTION, rank_cosolvents
from scfframe.models.estimated import SEVERAL, by_own_names, too_much
from scfframe.models.guard import Guard
from scfframe.models.model import SolubilityModel
from scfframe.properties import identified
from scfframe.study.process_tables import DesignOptions, read_design
from scfframe.study.spec import StudySpec, asks_for_cosolvent, find
from scfframe.values.components import Component
from scfframe.values.concentration import Concentration
from scfframe.values.measurements import SolubilityData


def check_system(spec: StudySpec) -> None:
    if spec.antisolvent is not None or len(spec.solvent) > 1:
        raise InputError(
            "A design is for one supercritical solvent.",
            typed="Run `scfframe gas` on a study with an antisolvent.",
            place=spec.where,
        )


def has_model(spec: StudySpec) -> bool:
    """An equation of state that is given nothing but a structure misses by decades."""
    described = spec.solute is not None and "sublimation_pressure" in spec.component(spec.solute)
    chosen = set(spec.model.chosen if spec.model else ()) - {"predictor", "estimators"}
    return bool(spec.binaries or chosen or described)


def study_design(spec: StudySpec, source: Any, given: Mapping[str, Any]) -> Design:
    """`source` is a comparison, a fit, a study with a model, or None for this study's own.

    `given` wins over the study's [design].
    """
    check_system(spec)
    given = dict(given)
    target = given.pop("target", None)
    target = spec.conditions.target_solubility if target is None else target
    against = None if isinstance(given.get("against"), str) else given.pop("against", None)
    options = read_design({**spec.design_options, **given}, f"{spec.where}, [design]")
    is_calculable = spec.data is not None or not (spec.solute is None or spec.conditions.T is None)
    if source is None and not has_model(spec) and (options != DesignOptions() or not is_calculable):
        return experiments_alone(spec, options, target)
    plain, other = _solids(spec, spec if source is None else source, against or options.against)
    notes = _own_notes(plain.main)
    if other is not None:
        name = other.main.solute.name
        notes += [note.about(name) for note in _own_notes(other.main) if note not in notes]
    models, fluid = _in_mixture(spec, plain, options.fractions or {})
    if models.main is not plain.main:
        notes += [n for n in models.main.curve.warnings if n not in plain.main.curve.warnings]
        notes += too_much(models.main.states(300.0, 1e7, fluid))
    fluids = measured_fluids(models.measured) if options.fractions is None else [fluid]
    return _answers(spec, models, other, options, fluids, target).noting(*notes)


def _answers(
    spec: StudySpec,
    models: Models,
    other: Models | None,
    options: DesignOptions,
    fluids: list[Mapping[str, float]],
    target: Any,
) -> Design:
    T, P = _asked_at(spec, options, models.measured)
    result = design(models, T, P, fluids, target, P_range=options.P)
    fluid, own = fluids[0], models.for_fluid(fluids[0])
    amount = None if target is None else Concentration.parse(target, "The target solubility")
    answers: dict[str, Any] = {"map": solubility_map(own, Window(options, T, P, own), amount)}
    notes = []
    if options.fractions is None and asks_for_cosolvent(spec.conditions):
        text = "The design does not use the cosolvent fractions of the study's conditions."
        typed = "To ask in one mixture, give cosolvent_fraction under [design], or --with."
        severity: Severity = "caution" if models.measured is None else "routine"
        notes.append(Note(text, "unread", "[conditions] cosolvent_fraction", severity, typed=typed))
    if options.extractor and options.separator:
        answers["recovery"] = recovery(own, options.extractor, options.separator, options.units)
    if other is not None:
        other, same = _in_mixture(spec, other, fluid)
        other = other.for_fluid(same)
        mixed = _measured_together(spec, own.main.solute, other.main.solute)
        answers["selectivity"] = selectivity(own, other, Window(options, T, P, own, other), mixed)
        answers["titles"] = result.titles | {other.main.label: other.main.title}
        notes.append(independence(answers["selectivity"]))
    if options.rank_cosolvents:
        best = answers["map"].best
        usual = (best.T, best.P) if best else (float(np.median(T)), float(np.median(P)))
        state, fraction = options.extractor or usual, sum(fluid.values()) or USUAL_FRACTION
        ranking = rank_cosolvents(models.main, state[0], state[1], fraction)
        answers["cosolvent_ranking"] = ranking
        notes += ranking.notes
    is_wanted = models.measured is not None or options.rig_T or options.rig_P
    if options.experiments or (is_wanted and options.experiments is None):
        answers["experiments"], doubts = _experiments(own, options, (T, P))
        notes += doubts
    result = attrs.evolve(result, **answers, units=options.units)
    columns = result.to_columns()
    is_advised = ~np.isin(columns["question"], ["crossover", "experiment"])
    advised = [np.array(columns[name], float)[is_advised] for name in "TP"]
    states = States(models.main.solvent, [], advised)
    notes += models.main.guard.melting_notes(states, models.measured, "answers")
    return result.noting(*notes)


def _experiments(
    models: Models, options: DesignOptions, asked: Points
) -> tuple[Experiments | None, list[Note]]:
    guard, done = models.main.guard, models.measured

    def is_sound(T: Floats, P: Floats) -> Flags:
        return ~(np.isin(models.at(T, P).status, OTHER_PHASES) | guard.may_have_melted(T, P, done))

    try:
        advice, at, notes = next_states(guard, is_sound, options, asked, done, models.fractions)
        return attrs.evolve(advice, states=models.states(*at)), notes
    except InputError as error:
        return None, [Note(f"No experiments are proposed. {error.plain}", "no-experiments")]


def experiments_alone(spec: StudySpec, options: DesignOptions, target: object) -> Design:
    """With no model yet: where to measure, and what to expect there."""
    solvent = spec.component(spec.solvent[0] if spec.solvent else "CO2")
    solute = None if spec.solute is None else spec.component(spec.solute)
    done, fluid = None, options.fractions or {}
    notes: list[Note] = []
    if spec.data is not None:
        (subject, *others), warnings = subjects.subjects(spec, subjects.read(spec))
        if others:
            raise InputError("The data hold several solutes. Name one.", place=spec.where)
        solvent, solute, done = subject.solvent, subject.solute, subject.data
        notes += map(as_note, warnings)
    ranges = attrs.evolve(options, T=options.T or options.rig_T, P=options.P or options.rig_P)
    T, P = _asked_at(spec, ranges, done)
    if not np.ptp(P):
        typed = "Give it with --P LOW HIGH."
        raise InputError("One pressure is no range to plan in.", typed=typed, place=spec.where)
    cosolvents = tuple(attrs.evolve(identified(spec.component(n)), name=n) for n in fluid)
    # With no solute, there is nothing that could melt.
    guard = Guard(solvent, solute or Component("", state="liquid"), cosolvents)

    def is_sound(T: Floats, P: Floats) -> Flags:
        states = States(solvent, list(fluid), [T, P, *(np.full(len(T), x) for x in fluid.values())])
        split = guard.is_split(states) if fluid else False
        molten, doubtful = T >= guard.melting_point, guard.may_have_melted(T, P, done)
        # Where all of the range is doubtful, the prediction's own warning says so.
        return ~(molten | (doubtful & ~doubtful.all()) | split)

    advice, at, doubts = next_states(guard, is_sound, options, (T, P), done, fluid)
    result = Design(solute=guard.solute.name, solvent=solvent.name, experiments=advice)
    result = attrs.evolve(result, measured=done, units=options.units, notes=doubts)
    try:
        result = _with_prediction(result, at, spec, options, guard) if solute else result
    except (InputError, EstimationError) as refusal:
        notes.append(Note(f"No y is predicted. {refusal.plain}", "no-prediction", "", "routine"))
    asked = {
        "target": target,
        "recovery": options.extractor,
        "selectivity": options.against,
        "cosolvent": spec.cosolvent and not fluid,
        "ranking of cosolvents": options.rank_cosolvents and not result.cosolvent_ranking,
    }
    for name in filter(asked.get, asked):
        notes.append(Note(f"The {name} needs a fitted model, and is left out.", "no-model", name))
    return result.noting(*notes)


def _with_prediction(
    result: Design, at: Points, spec: StudySpec, options: DesignOptions, of: Guard
) -> Design:
    """What to expect tells how much solid to load, and how sensitive the assay must be."""
    fluid, predictor = options.fractions or {}, spec.combination.predictor
    rank, data = options.rank_cosolvents, result.measured
    found = predict(
        of.solute, of.solvent, *at, data, predictor, cosolvent_fraction=fluid, rank_cosolvents=rank
    )
    columns = {name: getattr(found, name) for name in ("T", "P", "y", "y_low", "y_high", "status")}
    columns |= Scales(of.solvent, of.solute, of.cosolvents).of(found.y, *at, fluid) | mixture(fluid)
    label, title = found.predictor.name, "a prediction from the structure"
    states = records(State, model=label, **columns)
    return attrs.evolve(
        result,
        model=label,
        titles={label: f"{title} and the points so far" if data else title},
        citations=found.citations,
        experiments=result.experiments and attrs.evolve(result.experiments, states=states),
        cosolvent_ranking=found.cosolvent_ranking,
    ).noting(*(as_note(text, "prediction", "routine") for text in found.warnings))


def _asked_at(spec: StudySpec, options: DesignOptions, data: SolubilityData | None) -> list[Floats]:
    """The conditions that lie in the range of interest, and the ends of that range."""
    found, given = [], near(spec.conditions, data)
    for name, values, ends in zip("TP", given, (options.T, options.P), strict=True):
        if ends is not None:
            values = np.unique(ends if values is None else np.append(np.clip(values, *ends), ends))
        if values is None:
            raise InputError(
                f"It has no {name} to design for.",
                typed=f"Give the range with --{name} LOW HIGH, or as {name} under [design] or "
                "[conditions].",
                place=spec.where,
            )
        found.append(values)
    return found


def _solids(spec: StudySpec, source: Any, against: Any) -> tuple[Models, Models | None]:
    """A result with two solutes is about the more soluble, and its selectivity over the other."""
    names = list(source.solutes) if isinstance(source, Comparison | FitResult) else [""]
    other = None
    if isinstance(against, str):
        match = find(spec.component(against), [Component(name) for name in names if name])
        if match is None:
            own = _about(spec, against)
            found = compare(own, *data_sets(own, subjects.read(own)), Execution())
            other = _models(attrs.evolve(found, study=own))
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
        f"The data hold {len(names)} solutes, and a design is for one.",
        typed=f'Choose it with --solute "{names[0]}" or under [system], and any second one with '
        "--against.",
        place=spec.where,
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


def _about(spec: StudySpec, solute: str | None) -> StudySpec:
    """The study of another solute in its data, without what describes its own."""
    options = attrs.evolve(spec.data_options, solute=solute, smiles=None, Tm=None)
    return attrs.evolve(spec, solute=None, data_options=options)


def _measured_together(spec: StudySpec, one: Component, other: Component) -> list[SolubilityData]:
    if spec.data is None:
        return []
    data = subjects.read(_about(spec, None)).mixed_solids

    def are(names: Texts, solid: Component) -> Flags:
        return np.isin(names, [n for n in set(names) if n and find(spec.component(n), [solid])])

    return [
        data.take(are(data.other_solid, b) & (are(data.solute, a) | (data.solute == "")))
        for a, b in ((one, other), (other, one))
    ]


def _in_mixture(
    spec: StudySpec, models: Models, fractions: Mapping[str, float]
) -> tuple[Models, Mapping[str, float]]:
    """The models with every one of these cosolvents, and the fractions by their own names."""
    known = models.main.cosolvents
    named = {(find(spec.component(n), known) or Component(n)).name: x for n, x in fractions.items()}
    if named.keys() <= {cosolvent.name for cosolvent in known}:
        return models, named
    if len(named) > 1:
        remedy = "Ask for one at a time, or measure them together."
        raise InputError(f"{SEVERAL.capitalize()}.", remedy=remedy)
    wider = models.main.with_cosolvents(named)  # Its effect is estimated from the structures.
    return Models(wider, models.eos), by_own_names(wider.cosolvents, named)


def _own_notes(model: SolubilityModel) -> list[Note]:
    notes = list(model.notes)
    if not model.has_band:
        text = "The answers have no band, since the model comes with no fit."
        typed = "Run `scfframe design` on the measurements to get one."
        notes.append(Note(text, "no-band", model.label, typed=typed))
        if model.system is not None:
            notes += model.system.warnings(np.empty(0))
    # These matter to whoever quotes a parameter, and not to one who asks for a solubility.
    return [
        note.as_routine() if note.code == "far-from-reference" else note
        for note in notes
        if note.code != "unidentifiable"
    ]
