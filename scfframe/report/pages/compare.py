"""What `scfframe compare` has to say: which model to use, and then the evidence of a fit."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from scfframe.base.document import Block, Document, Hint, Section
from scfframe.base.english import counted, listing
from scfframe.fitting.results import Fit, Skipped
from scfframe.fitting.scores import POOR_PERCENT
from scfframe.jobs.comparison.findings import Findings
from scfframe.jobs.comparison.ranking import Comparison, usual_reason
from scfframe.report.pages import fit as shared
from scfframe.report.pages import rankings
from scfframe.report.pages.fit_figures import parity_figure
from scfframe.report.pages.heat_map import estimator_table, heat_map
from scfframe.report.pages.wording import model_name, percent
from scfframe.report.render.json_text import rows

_FEWEST_FOR_AN_EOS = 5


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
        models, points = counted(len(first.ranking), "model"), counted(first.fit.n_points, "point")
        subtitle, conclusion = f": {models} on {points}", list(_of_one(comparison, first))
        estimators = estimator_table(comparison.fits)
        leaders = rankings.leaders_table("best-models", first, main=not estimators)
        opening = Section("The leading models", [*estimators, *leaders])
    else:
        subtitle, conclusion = "", list(_of_many(comparison))
        opening = Section("Recommended", rankings.summary_table(every, shared.noun(first)))
    folded = _evidence(comparison) if detailed else {}
    return shared.page(comparison, subtitle, conclusion, opening, folded, comparison.fits)


def _evidence(comparison: Comparison) -> shared.Folded:
    every, first, judged = (
        comparison.findings,
        comparison.findings[0],
        comparison.recommendations[0],
    )
    if len(every) == 1:
        closer: list[Block] = []
        for fit in (fit for fit in first.roles if fit not in first.chosen):
            closer.append(f"{model_name(fit, True)} has {_errors(fit)}, but {judged.why_not(fit)}.")
            closer += shared.model_blocks(first, [fit])
        folded = shared.evidence(first) | {"Closer fits that are not recommended": closer}
    else:
        noun, openings = shared.noun(first), list[list[Block]]()
        folded = {
            f"Over all {noun}s": [parity_figure(every), *rankings.overall_tables(comparison, noun)]
        }
        for own in every:
            leaders = rankings.leaders_table(f"best-models-{own.solute}", own)
            openings.append([" ".join(_of_one(comparison, own)), *leaders])
        folded |= shared.by_solute(every, openings)
    effects = [*rankings.effects_blocks(comparison), *heat_map(comparison.fits)]
    return folded | {
        "How the model was chosen": [judged.method],
        "What matters in an equation of state": effects,
        "All models": rankings.all_models(comparison),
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
