"""What `scfframe compare` has to say: which model to use, and then the evidence of a fit."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from scfframe.base.document import Block, Document, Hint, Section, Table, Worded
from scfframe.base.english import counted, listing
from scfframe.fitting.results import Fit, Skipped
from scfframe.fitting.scores import POOR_PERCENT
from scfframe.jobs.comparison.findings import Findings
from scfframe.jobs.comparison.ranking import LEVEL_WITHIN, Comparison, usual_reason
from scfframe.jobs.comparison.recommendation import Ranked, Recommendation
from scfframe.report.pages import fit as shared
from scfframe.report.pages import fit_tables
from scfframe.report.pages.fit_figures import parity_figure
from scfframe.report.pages.fit_tables import tidy
from scfframe.report.pages.heat_map import estimator_table, heat_map
from scfframe.report.pages.wording import (
    columns_of,
    model_cell,
    model_name,
    percent,
    tabled,
    transposed,
)
from scfframe.report.render.json_text import rows

_FEWEST_FOR_AN_EOS = 5
_LEADING_ROWS, _OVERALL_ROWS = 5, 8
_ERRORS = ("AARD / %", "CV AARD / %", "hidden error / %")
_BRIEF = ("model", "parameters", *_ERRORS, "score", "rank", "ΔAICc", "unstable points")
_PRINTED = ("model", "AARD / %", "score", "verdict")
_AXIS_NAMES = {
    "eos": "equation of state",
    "mixing": "mixing rule",
    "solid": "solid model",
    "estimator": "property estimator",
    "parameters": "set of fitted parameters",
}
_CLEARLY_LESS = 0.8


def content(comparison: Comparison) -> dict[str, Any]:
    scores = rows(comparison.to_columns())
    return {
        "recommended": [own.to_dict() for own in comparison.recommendations],
        "ranking": [
            row | {"axes": entry.fit.candidate.axes} | shared.details_json(entry.fit)
            for row, entry in zip(scores, comparison.ranking, strict=True)
        ],
        "skipped": [
            {"solute": s.solute, "model": s.model, "reason": s.reason} for s in comparison.skipped
        ],
        "overall": [attrs.asdict(row) for row in comparison.overall],
        "axis_effects": comparison.axis_effects(),
        **shared.findings_json(comparison.findings),
    }


def document(comparison: Comparison, detailed: bool) -> Document:
    every, first = comparison.findings, comparison.findings[0]
    if len(every) == 1:
        conclusion, estimators = _of_one(comparison, first), estimator_table(comparison.fits)
        leaders = _leaders("best-models", first, main=not estimators)
        opening = Section("The leading models", [*estimators, *leaders])
    else:
        conclusion = _of_many(comparison)
        opening = Section("Recommended", _summary(every, shared.noun(first)))
    folded = _evidence(comparison) if detailed else {}
    return shared.page(comparison, list(conclusion), opening, folded)


def _evidence(comparison: Comparison) -> shared.Folded:
    every, judged = comparison.findings, comparison.recommendations[0]
    first, noun = every[0], shared.noun(every[0])
    if len(every) == 1:
        closer: list[Block] = []
        for fit in (fit for fit in first.roles if fit not in first.chosen):
            closer.append(f"{model_name(fit, True)} has {_errors(fit)}, but {judged.why_not(fit)}.")
            closer += shared.model_blocks(first, [fit])
        folded = shared.evidence(first) | {"Closer fits that are not recommended": closer}
    else:
        folded = {f"Over all {noun}s": [parity_figure(every), *_overall(comparison, noun)]}
        for own, rest in shared.by_solute(every):
            leaders = _leaders(f"best-models-{own.solute}", own)
            folded[own.solute] = [" ".join(_of_one(comparison, own)), *leaders, *rest]
    effects = [*_effects(comparison), *heat_map(comparison.fits)]
    return folded | {
        "How the model was chosen": [judged.method],
        "What matters in an equation of state": effects,
        "All models": all_models(comparison),
    }


def _of_one(comparison: Comparison, own: Findings) -> Iterator[str]:
    """The model, the reason, the equation of state beside it or why there is none, and a target."""
    judged, fitted = comparison.recommendation(own.solute), own.fit.candidate.axis_titles
    yield f"Use {own.fit.candidate.model_title}."
    yield judged.reason + (f" Fitted: {fitted['parameters']}." if fitted.get("parameters") else "")
    refused = [s for s in comparison.skipped if s.solute == own.solute and s.knows_phases]
    if eos := own.eos_beside:
        named = f"{eos.candidate.model_title}: {_errors(eos)}"
        if judged.objection(eos):
            yield f"The best stable equation of state is {named}, but {judged.why_not(eos)}."
        elif eos.aard_percent > POOR_PERCENT:
            yield f"The best stable equation of state is {named}, which is poor."
        else:
            yield f"If you need an equation of state, use {named}."
    elif own.eos is None and own.closest_eos:
        nearest = next(fit for fit in judged.by_score if fit.knows_phases)
        title, objection = nearest.candidate.model_title, judged.objection(nearest)
        yield f"No equation of state can be recommended. {title} comes nearest ({objection})."
    elif own.eos is None and refused and own.fit.n_points < _FEWEST_FOR_AN_EOS:
        yield "An equation of state needs more points."
    elif own.eos is None and refused:
        yield from _explained("No equation of state could be fitted.", refused)
    yield from filter(None, [shared.target(own)])


def _of_many(comparison: Comparison) -> Iterator[str]:
    every, best = comparison.findings, comparison.overall_alike[0]
    noun, median = shared.noun(every[0]), shared.median_aard(every)
    yield f"Use the table's model for each {noun}. Their median AARD is {median}."
    title = next(fit.title for fit in comparison.fits if fit.model == best.model)
    yield (
        f"Of the models fitted to {'all' if best.n_solutes == len(every) else 'as many as'} "
        f"{best.n_solutes:,}, {title} has the best mean place, with a median AARD of "
        f"{percent(best.median_aard_percent)}."
    )
    lacking = {own.solute for own in every if own.closest_eos is None}
    if refused := [s for s in comparison.skipped if s.solute in lacking and s.knows_phases]:
        names = listing(each.solute for each in refused)
        yield from _explained(f"No equation of state could be fitted to {names}.", refused)


def _explained(sentence: str, refused: Sequence[Skipped]) -> list[str]:
    reason = usual_reason([each for each in refused if each.solute == refused[0].solute])
    return [f"{sentence} {reason.plain}", *([Hint(reason.typed)] if reason.typed else [])]


def _errors(fit: Fit) -> str:
    return f"AARD {percent(fit.aard_percent)} with {counted(fit.n_parameters, 'parameter')}"


def _leaders(name: str, own: Findings, main: bool = False) -> list[Table]:
    """The first few curves by the rule's score, the equation of state, and the first by AICc."""
    judged, entries = own.recommendation, {entry.fit: entry for entry in own.ranking}
    assert judged is not None
    kept = dict.fromkeys([*own.chosen, own.ranking[0].fit])
    variants = set(map(_variant, kept))
    for fit in judged.by_score:
        is_new = _variant(fit) not in variants and not any(map(fit.has_curve_of, kept))
        if is_new and len(kept) < _LEADING_ROWS:
            kept[fit] = None
            variants.add(_variant(fit))
    fits = [fit for fit in judged.by_score if fit in kept]
    columns = fit_tables.brief(columns_of([_row(entries[fit], judged) for fit in fits]), _BRIEF)
    columns["model"] = [_short_name(fit, fits) for fit in fits]
    verdicts = {own.fit: "recommended", judged.eos: "equation of state"}
    columns["verdict"] = [verdicts.get(fit) or judged.objection(fit) for fit in fits]
    caption = "AARD: mean deviation from the data."
    if "score" in columns:
        caption += " Score: the error at hidden points"
        caption += "; tripled for rivals of the learnt one." if judged.learnt else "."
    return tabled(name, caption, columns, _PRINTED if main else (), main)


def all_models(comparison: Comparison) -> list[Block]:
    fits = [entry.fit for entry in comparison.ranking]
    named = {(fit.solute, fit.model): fit for fit in fits}
    listed, ties = [], []
    for entry in comparison.ranking:
        fit, twin = entry.fit, named.get((entry.fit.solute, entry.tied_with or ""))
        row = _row(entry, comparison.recommendation(fit.solute))
        listed.append({"solute": fit.solute, **row, "same curve as": twin and model_cell(twin)})
        first, second = (twin or fit).candidate, fit.candidate
        if [axis for axis in first.axes if first.axes[axis] != second.axes.get(axis)] == ["mixing"]:
            pair = " and ".join(sorted(each.axis_titles["mixing"] for each in (first, second)))
            ties.append(
                f"{pair} tie: the fitted parameters absorb their difference, so the data "
                "cannot favour either."
            )
    ranking = columns_of(listed, ["unstable points", "same curve as"], unless_alike=["solute"])
    caption = (
        "Every model, ranked by AICc, which charges for each parameter that the data determine. "
        f"The data cannot tell apart models within {LEVEL_WITHIN:g} of one another. "
    )
    equations = {model_cell(fit): fit.candidate.equation for fit in fits if fit.candidate.equation}
    correlations = "The correlations. With a cosolvent, the density is still the pure solvent's."
    skipped = [
        {"solute": each.solute, "model": Worded(each.model, each.title), "reason": each.reason}
        for each in comparison.skipped
    ]
    return [
        *dict.fromkeys(ties),
        *tabled("ranking", caption + fit_tables.DEFINITIONS, ranking),
        *tabled("equations", correlations, transposed(("model", "equation"), equations.items())),
        *fit_tables.parameters_table("all-parameters", fits),
        *fit_tables.caveats_table("caveats", fits),
        *tabled("skipped", "The models that could not be fitted.", columns_of(skipped)),
    ]


def _effects(comparison: Comparison) -> list[Block]:
    effects = comparison.axis_effects()
    if not effects:
        return []
    names = [_AXIS_NAMES.get(axis, axis) for axis in effects]
    most, *sizes = effects.values()
    text = f"The {names[0]} moves the AARD by {most:.1f} percentage points"
    others = (f"the {name} ({size:.1f})" for name, size in zip(names[1:], sizes, strict=True))
    text += f"; then {listing(others)}." if sizes else "."
    if "estimator" in effects and "eos" in effects:
        low, high = sorted([effects["estimator"], effects["eos"]])
        verb = "more than" if effects["estimator"] == high else "less than"
        if low >= _CLEARLY_LESS * high:
            verb = "about as much as"
        text += f" So the property estimator matters {verb} the equation of state."
    sizes = list(map(tidy, effects.values()))
    columns = {"choice": names, "effect on the AARD / percentage points": sizes}
    caption = "How much each choice matters: the median range among fits that differ in it alone."
    return [text, *tabled("axis-effects", caption, columns)]


def _summary(every: Sequence[Findings], noun: str) -> list[Table]:
    model, of_eos = Worded("best model", "recommended model"), "best stable equation of state"
    listed = []
    for own in every:
        is_stable = own.eos and own.eos.regression.statuses and not own.eos.unstable_points
        fit, eos = own.fit, own.eos if is_stable else None
        listed.append(
            {noun: own.solute, "points": fit.n_points, model: model_cell(fit)}
            | {"AARD / %": tidy(fit.aard_percent), "CV AARD / %": tidy(fit.cv_aard_percent)}
            | {of_eos: eos and model_cell(eos), "its AARD / %": eos and tidy(eos.aard_percent)}
        )
    columns = columns_of(listed, [of_eos, "its AARD / %"])
    caption = "AARD is the mean deviation from the data."
    return tabled(f"best-by-{noun}", caption, columns, list(columns)[:4], main=True)


def _overall(comparison: Comparison, noun: str) -> Iterator[Table]:
    titles = {fit.model: model_cell(fit) for fit in comparison.fits}
    best = comparison.overall_alike[:_OVERALL_ROWS]
    for name, overall in (("best-overall", best), ("overall", comparison.overall)):
        listed = [
            {"model": titles[row.model], f"{noun}s": row.n_solutes, "wins": row.wins}
            | {"mean place": round(row.mean_place, 3)}
            | {"median AARD / %": tidy(row.median_aard_percent)}
            for row in overall
        ]
        caption = "Models by mean place in the AICc ranking: 0 is always first, and 1 always last."
        if len({row.n_solutes for row in overall}) > 1:
            caption += f" Compare only rows that have the same {noun}s."
        yield Table(name, caption, columns_of(listed), terminal=False)


def _short_name(fit: Fit, beside: Sequence[Fit]) -> Worded:
    """An equation of state and what is fitted, with any other choice that tells it from those."""
    axes, titles = fit.candidate.axes, fit.candidate.axis_titles
    if not axes.keys() >= {"eos", "parameters"}:
        return model_cell(fit)
    named = ("eos", "parameters")
    alike = [
        f.candidate.axes for f in beside if all(f.candidate.axes.get(a) == axes[a] for a in named)
    ]
    others = [titles[axis] for axis in axes if any(own.get(axis) != axes[axis] for own in alike)]
    return Worded(fit.model, f"{', '.join([titles['eos'], *others])} ({titles['parameters']})")


def _variant(fit: Fit) -> object:
    """One row stands for the fits that differ only in their estimators."""
    return tuple(value for axis, value in fit.candidate.axes.items() if axis != "estimator") or fit


def _row(entry: Ranked, judged: Recommendation) -> dict[str, object]:
    scores = fit_tables.scores(entry.fit)
    unstable = scores.pop("unstable points")
    place = {"rank": entry.rank, "model": model_cell(entry.fit)}
    rule = {"hidden error / %": judged.hidden_error(entry.fit), "score": judged.score(entry.fit)}
    return place | scores | {"ΔAICc": entry.delta_aicc, "unstable points": unstable} | rule
