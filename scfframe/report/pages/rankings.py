"""A comparison in tables: its leading models, all of them, and those that were not fitted."""

from collections.abc import Iterator, Sequence

from scfframe.base.document import Block, Table, Worded
from scfframe.base.english import listing
from scfframe.fitting.results import Fit
from scfframe.jobs.comparison.findings import Findings
from scfframe.jobs.comparison.ranking import LEVEL_WITHIN, Comparison
from scfframe.jobs.comparison.recommendation import Ranked, Recommendation
from scfframe.report.pages import fit_tables
from scfframe.report.pages.wording import columns_of, model_cell, tabled, transposed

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


def leaders_table(name: str, own: Findings, main: bool = False) -> list[Table]:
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


def effects_blocks(comparison: Comparison) -> list[Block]:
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
    columns = {
        "choice": names,
        "effect on the AARD / percentage points": list(map(fit_tables.tidy, effects.values())),
    }
    caption = "How much each choice matters: the median range among fits that differ in it alone."
    return [text, *tabled("axis-effects", caption, columns)]


def summary_table(every: Sequence[Findings], noun: str) -> list[Table]:
    listed, of_eos = [], ("best stable equation of state", "its AARD / %")
    for own in every:
        eos = own.eos if own.eos and own.eos.regression.statuses else None
        eos = None if eos and eos.unstable_points else eos
        listed.append(
            {
                noun: own.solute,
                "points": own.fit.n_points,
                Worded("best model", "recommended model"): model_cell(own.fit),
                "AARD / %": fit_tables.tidy(own.fit.aard_percent),
                "CV AARD / %": fit_tables.tidy(own.fit.cv_aard_percent),
                of_eos[0]: eos and model_cell(eos),
                of_eos[1]: eos and fit_tables.tidy(eos.aard_percent),
            }
        )
    columns, caption = columns_of(listed, of_eos), "AARD is the mean deviation from the data."
    return tabled(f"best-by-{noun}", caption, columns, list(columns)[:4], main=True)


def overall_tables(comparison: Comparison, noun: str) -> Iterator[Table]:
    titles = {fit.model: model_cell(fit) for fit in comparison.fits}
    best = comparison.overall_alike[:_OVERALL_ROWS]
    for name, overall in (("best-overall", best), ("overall", comparison.overall)):
        listed = [
            {"model": titles[row.model], f"{noun}s": row.n_solutes, "wins": row.wins}
            | {"mean place": round(row.mean_place, 3)}
            | {"median AARD / %": fit_tables.tidy(row.median_aard_percent)}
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
