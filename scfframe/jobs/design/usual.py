"""Asks the questions that every fit gets: crossovers, cosolvent sweeps and any target."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scfframe.base import units
from scfframe.base.arrays import spread
from scfframe.base.conditions import as_array
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import isotherms
from scfframe.errors import ScfframeError
from scfframe.fitting.results import Fit, model_of
from scfframe.jobs.design import search
from scfframe.jobs.design.answering import Models
from scfframe.jobs.design.answers import Crossover, Design, Dissolved, Range, Sweep, Threshold
from scfframe.models.model import SolubilityModel
from scfframe.properties import looked_up
from scfframe.study.spec import Conditions
from scfframe.values.concentration import Concentration
from scfframe.values.measurements import SolubilityData

_SEARCH_UP_TO = 50e6
_MOST_ISOTHERMS, _MOST_PRESSURES, _MOST_FLUIDS = 8, 5, 6
_WITHIN_SCATTER = 0.1
"""In ln y. A point this near the target falls on either side of it by chance."""


def fitted_design(fits: Sequence[Fit], conditions: Conditions, eos: Fit | None = None) -> Design:
    """For one solute's `fits`, in the measured fluids, at `conditions` or else the measured ones.

    `eos` answers what a correlation cannot. If the model cannot be calculated there, the result
    holds nothing but a warning.
    """
    try:
        main = fits[0].as_model() if len(fits) == 1 else model_of(fits)
        models = Models(main, eos.as_model() if eos else None)
        T, P = near(conditions, main.measured)
        return design(models, T, P, measured_fluids(main.measured), conditions.target_solubility)
    except ScfframeError as error:
        text = f"The design questions were not answered. {error.plain}"
        return Design(solute=fits[0].solute, model=fits[0].model, notes=[Note(text, "no-design")])


def design(
    model: Models | SolubilityModel,
    T: ArrayLike,
    P: ArrayLike,
    fluids: Sequence[Mapping[str, float]] = ({},),
    target: float | str | None = None,
    *,
    sweep: bool = True,
    P_range: Range | None = None,
) -> Design:
    """Answer every question near these conditions, or near an even choice of them if many.

    With no `P_range`, pressures are searched from the solvent's critical pressure to 50 MPa, and
    over all of `P`.
    """
    models = model if isinstance(model, Models) else Models(model)
    main, eos = models.main, models.eos
    given = np.unique(as_array(P, units.PRESSURE, "P")).tolist()
    every_level = isotherms(np.unique(as_array(T, units.TEMPERATURE, "T")))[0]
    levels, pressures = spread(every_level, _MOST_ISOTHERMS), spread(given, _MOST_PRESSURES)
    in_fluids = [models.for_fluid(fluids[i]) for i in spread(range(len(fluids)), _MOST_FLUIDS)]
    top = max(given[-1], _SEARCH_UP_TO)
    span = P_range or (min(given[0], looked_up(main.solvent, "Pc", math.inf)), top)
    amount = None if target is None else Concentration.parse(target, "The target solubility")
    crossings: list[Crossover] = []
    sweeps: list[Sweep] = []
    least_pressures: list[Threshold] = []
    least_cosolvents: list[Threshold] = []
    for own in in_fluids:
        crossings += search.crossovers(own, levels, span) if len(levels) > 1 else []
        least_pressures += search.least_pressure(own, amount, levels, span) if amount else []
    # The lower one lies next to the critical point, and matters only to those who work there.
    crossings = [each for each in crossings if each.kind == "upper" or each.P >= given[0]]
    unfollowed = []
    for name in (cosolvent.name for cosolvent in main.cosolvents):
        if (follower := models.for_cosolvent(name)) is None:
            unfollowed.append(name)
            continue
        if sweep:
            sweeps += search.cosolvent_sweeps(follower, name, levels, given[len(given) // 2])
        if amount:
            least_cosolvents += search.least_cosolvent(follower, amount, name, levels, pressures)
    can_cross = len(levels) > 1 and (
        bool(crossings) or np.isfinite(in_fluids[0].at(levels, np.mean(span)).y).sum() > 1
    )
    is_one_y = amount and not amount.per_volume
    result = Design(
        solute=main.solute.name,
        solvent=main.solvent.name,
        model=main.label,
        eos_model=eos.label if eos else None,
        T=levels.tolist(),
        P_range=span,
        target=float(models.wanted(amount, levels[0], given[0])) if is_one_y else None,
        target_text=amount.text if amount else "",
        crossovers=crossings,
        can_cross=bool(can_cross),
        sweeps=sweeps,
        least_pressures=least_pressures,
        least_cosolvents=least_cosolvents,
        measured=main.measured,
        titles={each.label: each.title for each in (main, eos) if each},
        citations=[part.citation for each in (main, eos) if each for part in each.curve.models],
    )
    return result.noting(*_warnings(models, result, unfollowed))


def near(conditions: Conditions, measured: SolubilityData | None) -> list[Any]:
    """The temperatures and the pressures to ask at; None for those that nothing gives."""
    usual = (None, None) if measured is None else (measured.T, measured.P)
    both = zip((conditions.T, conditions.P), usual, strict=True)
    return [other if own is None else np.ravel(own) for own, other in both]


def measured_fluids(measured: SolubilityData | None) -> list[Mapping[str, float]]:
    """Each solvent mixture once, the pure solvent first."""
    if measured is None:
        return [{}]
    pairs = zip(measured.cosolvent, measured.cosolvent_fraction.tolist(), strict=True)
    ordered = sorted(dict.fromkeys(pairs), key=lambda pair: bool(pair[0]))
    return [{name: x} if name else {} for name, x in ordered]


def _warnings(models: Models, result: Design, unfollowed: Sequence[str]) -> list[Note]:
    thresholds = [*result.least_pressures, *result.least_cosolvents]
    answers: list[Dissolved] = [*result.crossovers, *thresholds]
    used = {each.model for each in answers} | {each.model for each in result.sweeps}
    notes = _contradictions(thresholds, result.target_text)
    for model in (models.main, models.eos):
        if model and model.label in used and (loose := _unidentifiable(model)):
            whose = "The answers" if model is models.main else "The equation of state's answers"
            text = (
                f"{whose} rest on unidentifiable parameters ({', '.join(loose)}). Away from the "
                "measured conditions, equally good fits can differ many times over."
            )
            notes.append(Note(text, "unidentifiable", model.label))
    if unfollowed:
        text = (
            f"{models.main.title} holds at the measured fractions of {', '.join(unfollowed)} "
            "alone. To vary a fraction, fit an equation of state."
        )
        notes.append(Note(text, "no-sweep", models.main.label, "routine"))
    if beyond := list(dict.fromkeys(s.cosolvent for s in result.sweeps if s.extrapolated.any())):
        text = f"The sweeps of {', '.join(beyond)} go beyond the data."
        notes.append(Note(text, "extrapolated", "sweeps", "routine"))
    if outside := sum(bool(answer.extrapolated) for answer in answers):
        text = f"Outside the measured conditions: {outside} of {len(answers)} answers."
        notes.append(Note(text, "extrapolated", "answers", "routine"))
    return notes


def _unidentifiable(model: SolubilityModel) -> list[str]:
    """A fit says so itself, and a saved one on its binary parameters."""
    names = [note.subject for note in model.notes if note.code == "unidentifiable"]
    if not names and model.system:
        for binary in model.system.fluid.binaries:
            if any(getattr(note, "code", "") == "unidentifiable" for note in binary.notes):
                names.append(binary.label)
    return list(dict.fromkeys(names))


def _contradictions(thresholds: Sequence[Threshold], target: str) -> list[Note]:
    """One note, on the gravest. Each answer holds its own point."""
    found = [
        (each.status == "not-reached", abs(math.log(point.y / point.y_target)), each, point)
        for each in thresholds
        if (point := each.contradicted_by)
    ]
    if not found:
        return []
    missed, gap, answer, point = max(found, key=lambda entry: entry[:2])
    state = f"{point.T:g} K and {point.P / 1e6:g} MPa"
    if point.cosolvent_fraction:
        state += f" with {100 * point.cosolvent_fraction:.3g} mol % {answer.cosolvent}"
    if missed:
        clash = f"reaches {target}, although the model does not"
    elif point.y >= point.y_target:
        clash = f"reaches {target} sooner than the model does"
    else:
        clash = f"falls short of {target}, which the model reaches there"
    text = f"An answer contradicts a measured point: y = {point.y:.3g} at {state} {clash}."
    if len(found) > 1:
        text += f" In all, {len(found)} of {len(thresholds)} answers contradict one."
    is_grave = missed or gap > _WITHIN_SCATTER
    return [Note(text, "contradicted", target, "caution" if is_grave else "routine")]
