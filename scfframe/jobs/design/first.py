"""The design of a study that has no model yet: where to measure, and what to expect there."""

import math

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.notes import Note, as_note
from scfframe.datasets import subjects
from scfframe.equilibria.amounts import Scales
from scfframe.equilibria.states import States
from scfframe.errors import EstimationError, InputError
from scfframe.jobs.design.answers import Design, Experiments
from scfframe.jobs.design.experiments import next_states, passed_over, points_of
from scfframe.jobs.design.usual import asked_at
from scfframe.jobs.prediction.predict import predict
from scfframe.models.guard import Guard
from scfframe.properties import identified
from scfframe.study.process_tables import DesignOptions
from scfframe.study.spec import StudySpec
from scfframe.values.components import Component


def experiments_alone(spec: StudySpec, options: DesignOptions, target: object) -> Design:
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
    T, P = asked_at(spec, ranges, done)
    if not np.ptp(P):
        typed = "Give it with --P LOW HIGH."
        raise InputError("One pressure is no range to plan in.", typed=typed, place=spec.where)
    cosolvents = tuple(attrs.evolve(identified(spec.component(n)), name=n) for n in fluid)
    guard = Guard(solvent, solute or Component(""), cosolvents)

    def is_sound(T: Floats, P: Floats) -> Flags:
        states = States(solvent, list(fluid), [T, P, *(np.full(len(T), x) for x in fluid.values())])
        split = [rows for _, rows in guard.splits(states)] if fluid else []
        molten = T >= (guard.melting_point if solute else math.inf)
        doubtful = guard.may_have_melted(T, P, done) if solute else molten
        # Where all of the range is doubtful, the prediction's own warning says so.
        return np.asarray(~np.any([molten, doubtful & ~doubtful.all(), *split], axis=0))

    advice = next_states(solvent, is_sound, options, (T, P), done, fluid)
    result = Design(solvent=solvent.name, experiments=advice, measured=done, units=options.units)
    if solute is not None:
        result = attrs.evolve(result, solute=solute.name).noting(*passed_over(guard, advice, done))
        try:
            result = _with_prediction(result, advice, spec, options, guard)
        except (InputError, EstimationError) as refusal:
            notes.append(
                Note(f"No y is predicted. {refusal.plain}", "no-prediction", "", "routine")
            )
    asked = {
        "target": target,
        "recovery": options.extractor,
        "selectivity": options.against,
        "cosolvent": spec.cosolvent and not fluid,
        "ranking of cosolvents": options.rank_cosolvents and not result.cosolvent_ranking,
    }
    notes += [
        Note(f"The {name} needs a fitted model, and is left out.", "no-model", name)
        for name, value in asked.items()
        if value
    ]
    return result.noting(*notes)


def _with_prediction(
    result: Design, advice: Experiments, spec: StudySpec, options: DesignOptions, of: Guard
) -> Design:
    """What to expect tells how much solid to load, and how sensitive the assay must be."""
    (T, P), fluid = points_of(advice), dict(options.fractions or {})
    found = predict(
        of.solute,
        of.solvent,
        T,
        P,
        result.measured,
        spec.combination.predictor,
        cosolvent_fraction=fluid,
        rank_cosolvents=options.rank_cosolvents,
    )
    columns = {name: getattr(found, name) for name in ("y", "y_low", "y_high", "status")}
    columns |= Scales(of.solvent, of.solute, of.cosolvents).of(found.y, T, P, fluid)
    label, title = found.predictor.name, "a prediction from the structure"
    states = [
        attrs.evolve(state, model=label, **{k: own.tolist()[i] for k, own in columns.items()})
        for i, state in enumerate(advice.states)
    ]
    return attrs.evolve(
        result,
        model=label,
        titles={label: f"{title} and the points so far" if result.measured else title},
        citations=found.citations,
        experiments=attrs.evolve(advice, states=states),
        cosolvent_ranking=found.cosolvent_ranking,
    ).noting(*(as_note(text, "prediction", "routine") for text in found.warnings))
