"""What a comparison shows, in plain words."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from scfframe.base.temperature_tables import isotherms
from scfframe.comparison.highlights import Highlights
from scfframe.comparison.ranking import LEVEL_WITHIN, Comparison, Ranked
from scfframe.fitting.eos_candidate import EosCandidate
from scfframe.fitting.results import Fit
from scfframe.fitting.terms import VARYING
from scfframe.report.pages.wording import STATUS_MEANINGS, counted, listing, percent
from scfframe.report.render.document import Caution

AXIS_NAMES = {
    "eos": "equation of state",
    "mixing": "mixing rule",
    "solid": "solid model",
    "estimator": "property estimator",
    "parameters": "set of fitted parameters",
}
_CLEARLY_LESS = 0.8
_POOR_AARD = 30.0


def solute_verdict(own: Highlights) -> list[str]:
    best = own.best
    opening = (
        f"Of {counted(len(own.ranking), 'model')} fitted to {counted(best.n_points, 'point')}, "
        f"the best by AICc is {best.model}: {errors(best)}."
    )
    if len(own.ranking) == 1:
        opening = f"Only {best.model} could be fitted: {errors(best)}."
    verdict: list[str] = [" ".join(filter(None, [opening, _rivals(own.ranking)]))]
    verdict += [*_equation_of_state(own), *_prediction(own)]
    if best.aard_percent > _POOR_AARD:
        verdict.append(Caution("Even the best model fits poorly. Check the data and their units."))
    doubts: dict[str, list[str]] = {}
    for fit in own.fits:
        if fit.unidentifiable:
            doubts.setdefault(unidentifiable([fit]), []).append(fit.model)
    return verdict + [Caution(f"In {listing(models)}, {text}") for text, models in doubts.items()]


def errors(fit: Fit) -> str:
    text = f"AARD {percent(fit.aard_percent)} with {counted(fit.n_parameters, 'fitted parameter')}"
    if math.isnan(fit.cv_aard_percent):
        return text
    return f"{text}, and {percent(fit.cv_aard_percent)} on an isotherm that is left out"


def unidentifiable(fits: Sequence[Fit]) -> str:
    """The rest of a sentence."""
    groups = dict.fromkeys(tuple(group) for fit in fits for group in fit.unidentifiable)
    named = "; ".join(listing(group, 6) for group in list(groups)[:3])
    return (
        f"the data do not determine {named}{'; and more' * (len(groups) > 3)}. Other values fit "
        "equally well, so do not report these or extrapolate with them."
    )


def instability(fits: Sequence[Fit]) -> str:
    """The rest of a sentence about one model, given by its fits."""
    statuses = Counter(status for fit in fits for status in fit.unstable_points.values())
    meanings = (STATUS_MEANINGS.get(status, status) for status, _ in statuses.most_common())
    reasons = listing(meanings, word="or")
    text = (
        f"is not a stable state at {statuses.total():,} of "
        f"{sum(fit.n_points for fit in fits):,} points, where {reasons}."
    )
    fitted_curve = any("_pressure" in name for fit in fits for name in fit.parameters)
    if fitted_curve and any(_melts_too_soon(fit) for fit in fits):
        text += " The fitted sublimation pressure is too high for the model's own liquid."
    return text


def ties(ranking: Sequence[Ranked]) -> list[str]:
    """About the models that give the very same curve."""
    by_name = {(entry.fit.solute, entry.fit.model): entry.fit for entry in ranking}
    rules, others = [], []
    for entry in (entry for entry in ranking if entry.tied_with):
        first, second = by_name[entry.fit.solute, entry.tied_with or ""], entry.fit
        a, b = first.candidate.axes, second.candidate.axes
        changed = [key for key in a if a[key] != b[key]] if a and b else []
        if not changed:
            others.append(f"{first.model} = {second.model}")
        elif len(changed) == 1:
            [axis] = changed
            names = sorted([a[axis], b[axis]])
            if axis == "mixing" and "k" in a["parameters"].replace(VARYING, "").split(", "):
                rules.append(" and ".join(names))
            else:
                others.append(f"{AXIS_NAMES.get(axis, axis)} {' = '.join(map(repr, names))}")
    sentences = [
        f"The {pair} rules tie when k is fitted: k absorbs their "
        "difference, so the data cannot favour either."
        for pair in dict.fromkeys(rules)
    ]
    if named := list(dict.fromkeys(others)):
        scope = " for some solutes" * (len({entry.fit.solute for entry in ranking}) > 1)
        sentences.append(
            f"{'Other' if rules else 'Some'} fits give the same curve{scope}, and share a rank. "
            "With the rest of the model alike, these pairs tie in places: "
            f"{'; '.join(named[:3])}{'; and more' * (len(named) > 3)}."
        )
    return [" ".join(sentences)] * bool(sentences)


def axis_sentence(comparison: Comparison, effects: Mapping[str, float]) -> list[str]:
    if not effects:
        return []
    (first, most), *others = ((AXIS_NAMES.get(key, key), size) for key, size in effects.items())
    text = f"The {first} moves the AARD {'most, ' * bool(others)}by {most:.1f} percentage points"
    if others:
        text += f"; then {listing(f'the {name} ({size:.1f})' for name, size in others)}"
    text += "."
    if "estimator" in effects and "eos" in effects:
        low, high = sorted([effects["estimator"], effects["eos"]])
        verb = "more than" if effects["estimator"] == high else "less than"
        verb = "about as much as" if low >= _CLEARLY_LESS * high else verb
        text += f" So the property estimator matters {verb} the equation of state."
    elif "estimator" not in effects:
        text += _unvaried_estimates(comparison)
    return [text]


def _unvaried_estimates(comparison: Comparison) -> str:
    solutes = [f.candidate.solute for f in comparison.fits if isinstance(f.candidate, EosCandidate)]
    estimated = [
        name
        for solute in solutes
        for name, known in solute.properties.items()
        if known.origin == "estimated" and not name.endswith("groups")
    ]
    if estimated:
        return f" The estimator of {listing(estimated)} was not varied."
    return " No property was estimated, so the estimator plays no part." * bool(solutes)


def _rivals(ranking: Sequence[Ranked]) -> str:
    others = [entry for entry in ranking[1:] if entry.rank > 1]
    level = [e.fit.model for e in others if e.delta_aicc <= LEVEL_WITHIN and not e.tied_with]
    same = [entry.fit.model for entry in ranking[1:] if entry.rank == 1]
    sentences = [f"The very same curve comes from {listing(same, 3)}."] * bool(same)
    if level:
        sentences.append(f"The data cannot tell it from {listing(level)}.")
    elif others:
        runner_up = others[0]
        sentences.append(
            f"Next is {runner_up.fit.model}, {runner_up.delta_aicc:.1f} behind in AICc."
        )
    return " ".join(sentences)


def _prediction(own: Highlights) -> list[str]:
    best = own.best
    if len(isotherms(best.data.T)[0]) == 1:
        return ["With one isotherm, nothing is cross-validated and no effect of T is known."]
    checked = [entry.fit for entry in own.ranking if math.isfinite(entry.fit.cv_aard_percent)]
    if not checked:
        return ["No model can predict one of these isotherms from the rest."]
    safest = min(checked, key=lambda fit: round(fit.cv_aard_percent, 3))
    doubt = ", though not from stable states" * bool(safest.unstable_points)
    text = f"{safest.model} ({percent(safest.cv_aard_percent)}{doubt})"
    if math.isnan(best.cv_aard_percent):
        return [
            f"{best.model} cannot predict an isotherm from the rest. The best at that is {text}."
        ]
    if safest.cv_aard_percent < _CLEARLY_LESS * best.cv_aard_percent:
        return [f"An isotherm that is left out is predicted best by {text}."]
    return []


def _equation_of_state(own: Highlights) -> list[str]:
    best, soundest = own.best_eos, own.soundest_eos
    if best is None or soundest is None:
        return []
    named = f"The best equation of state is {best.model}: {errors(best)}."
    verdict: list[str] = [] if best is own.best else [named]
    whose = "The best model's fit" if best is own.best else "That fit"
    if not best.regression.statuses:
        return verdict
    if not best.unstable_points:
        return [*verdict, f"{whose} is a stable state at every point."]
    verdict.append(Caution(f"{whose} {instability([best])}"))
    if not soundest.unstable_points:
        stable = f"The best equation of state that is stable at every point is {soundest.model}"
        return [*verdict, f"{stable}: {errors(soundest)}."]
    text = "No equation of state is stable at every point."
    if soundest is not best:
        text += (
            f" The nearest is {soundest.model}, unstable at {len(soundest.unstable_points):,}: "
            f"{errors(soundest)}."
        )
    return [*verdict, Caution(text)]


def _melts_too_soon(fit: Fit) -> bool:
    """Whether the model has no solid at a temperature below any known melting point."""
    if not isinstance(fit.candidate, EosCandidate):
        return False
    known = fit.candidate.solute.properties.get("Tm")
    Tm = known.value if known and known.origin != "estimated" else math.inf
    return any(s == "no-solid" and fit.data.T[i] < Tm for i, s in fit.unstable_points.items())
