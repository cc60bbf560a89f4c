"""The results in prose. Each paragraph comes as its sentences."""

import itertools
import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from scfframe.base.document import Block, Equation
from scfframe.base.english import listing
from scfframe.base.prose import Math, Mention, Text, figures, joined, series, text
from scfframe.base.temperature_tables import isotherms
from scfframe.fitting.results import Fit
from scfframe.fitting.scores import aard_of
from scfframe.jobs.comparison.enthalpies import Enthalpy
from scfframe.jobs.comparison.findings import Findings
from scfframe.report.pages.wording import substance
from scfframe.report.paper.modelling import Modelling, sources, table_of
from scfframe.report.paper.models import doubts, form_of, instability
from scfframe.report.paper.tables import ENTHALPY_SYMBOLS, enhancements, enthalpy_source
from scfframe.report.paper.wording import mixture_name, percent, span, spelt, substances

_MOST_NAMED, _MOST_MIXTURES = 3, 6
_TO_VAPOUR = ("vaporisation", "sublimation")
_LIMITS = {
    "poor-fit": "The fit is poor.",
    "measured-fractions-only": "The model holds only at the measured cosolvent fractions.",
    "untested-fraction": "The data do not test the dependence on the amount of cosolvent.",
}
"""By the codes of the notes on the leading model."""


def opening(modelling: Modelling) -> list[Text]:
    """The section opens with its conclusion."""
    return [joined(_summary(modelling)), joined(_measurements(modelling))]


def discussion(modelling: Modelling) -> list[Block]:
    own, blocks = modelling.first, list[Block]()
    paragraphs = [_several(modelling)]
    if modelling.is_single:
        blocks = _leading_model(modelling, own)
        paragraphs = [each(modelling, own) for each in (_consistency, _other_models, _crossover)]
    return [*blocks, *map(joined, [*paragraphs, _enhancement(modelling), _enthalpies(modelling)])]


def _summary(modelling: Modelling) -> Iterator[str]:
    first, subject = modelling.first, modelling.subject
    if not modelling.is_single:
        errors = [aard_of(own.lead) for own in modelling.systems]
        models = "an equation of state" if first.fit.knows_phases else modelling.words(first.lead)
        models = f"the model recommended for each {modelling.noun}" if first.ranking else models
        words = "The {} is described by {} with average absolute relative deviations (AARD) of "
        median = percent(statistics.median(errors))
        yield text(
            words + "{}~%, and a median of {}.", subject, models, span(errors, ".1f"), median
        )
        return
    words = "For the {}, the recommended model is {}."
    if len(first.ranking) < 2:
        words = "The {} is described by {}."
    yield text(words, subject, modelling.words(first.lead, cited=True))
    it = f"With {_parameters(first.lead)}, it" if first.fit.n_parameters else "It"
    error = f"an average absolute relative deviation (AARD) of {percent(aard_of(first.lead))}"
    yield f"{it} reproduces the {spelt(len(first.candidate.data), 'point')} with {error}."
    if math.isfinite(hidden := modelling.hidden_error(first.fit)):
        yield f"Points hidden from the fit are predicted with an error of {percent(hidden)}."
    if math.isfinite(left_out := first.fit.cv_aard_percent) and np.ptp(first.fit.data.T) > 1:
        yield f"A whole isotherm that is left out is predicted with an AARD of {percent(left_out)}."


def _measurements(modelling: Modelling) -> Iterator[str]:
    every, result = [own.candidate.data for own in modelling.systems], modelling.result
    T = np.concatenate([data.T for data in every])
    count = spelt(len(T), "measurement")
    opening = text("{} gives the {}, at {}~K", Mention("measurements"), count, span(T, ".5g"))
    if all(hasattr(data, "P") for data in every):
        opening += text(" and {}~MPa", span(np.concatenate([d.P for d in every]) / 1e6, ".4g"))
    yield opening + "."
    if measured := modelling.first.measured:
        y = np.concatenate([data.y for data in every])
        yield text("The mole fraction $y$ is {}.", span(y, ".2e"))
        if names := [name for data in every for name in data.cosolvent if name]:
            share = "All" if len(names) == len(y) else f"Of the points, {len(names):,}"
            yield f"{share} were measured with {substances(names, 'or')}."
        if modelling.is_single and measured.density is not None:
            words = "{} shows the data against the pressure, and {} against the solvent's density."
            yield text(words, Mention("fit"), Mention("density"))
    rows = result.study.reading().left_out if result.study and result.study.data is not None else ()
    # What follows a semicolon is advice to the author.
    if reasons := Counter(each.reason.partition(";")[0] for each in rows):
        listed = _some([f"{spelt(n, 'row')}: {why}" for why, n in reasons.most_common()])
        yield f"Some of the data were left out of every fit ({listed})."
    lost = {each.solute for each in getattr(result, "skipped", ())}
    lost -= {own.solute for own in modelling.systems}
    if lost or any(note.code == "not-fitted" for note in result.warnings):
        yield "Further measurements could not be fitted, and are left out."


def _leading_model(modelling: Modelling, own: Findings) -> list[Block]:
    (form, units), table = form_of(own.fit), Mention(table_of(own.fit))
    words = "The parameters of the {} model are in {} ({}). {} compares it with the data, and {} "
    words += "shows the deviation of each point."
    rows = modelling.rows(own.lead)
    where = text(words, modelling.role, table, rows, Mention("fit"), Mention("parity"))
    if not isinstance(form, Math):
        return [joined([where, *_limits(own)])]
    lead_in = text("The {} model is {},", modelling.role, modelling.words(own.lead))
    rest = joined([units and text("with {}.", units), where, *_limits(own)])
    return [lead_in, Equation("model", form), rest]


def _several(modelling: Modelling) -> Iterator[str]:
    """In place of the paragraphs on a single system."""
    words = "The parameters are given in {}, and {} compares the calculated and measured values."
    yield text(
        words, series(Text(Mention(table_of(fit))) for fit in modelling.labels), Mention("parity")
    )
    for place, own in enumerate(modelling.systems if modelling.is_detailed else (), start=1):
        model, errors = modelling.words(own.lead), _errors(modelling, own.fit)
        if own.lead[1:]:
            errors = f"an AARD of {percent(aard_of(own.lead))}"
        name, figure = substance(own.solute), Mention(f"fit-{place}")
        yield text("For {}, {} gives {} ({}).", name, model, errors, figure)
        yield from _limits(own)
    unstable = sum(any(fit.unstable_points for fit in own.lead) for own in modelling.systems)
    if unstable and not modelling.is_detailed:
        count = spelt(unstable, modelling.noun)
        yield f"For {count}, the fit is not the model's stable state at every point."


def _limits(own: Findings) -> Iterator[str]:
    if any(fit.unstable_points for fit in own.lead):
        where = instability(own.lead)
        yield f"The fit is not the model's stable state {where}, so it only interpolates."
    if len(levels := isotherms(own.candidate.data.T)[0]) == 1:
        words = "As one isotherm was measured, the model holds only at {}~K."
        if own.fit.candidate.has_prior:
            words = "As only {}~K was measured, the effect of temperature is that of the prior."
        yield text(words, f"{levels[0]:.5g}")
    if offsets := own.fit.regression.offsets:
        factors = listing((f"{each.factor:.2f} ({each.source})" for each in offsets), 6)
        yield f"The sources of the data lie above or below the curve by factors of {factors}."
        yield "The calculated values, and so the AARD, allow for these."
    if any(fit.unidentifiable for fit in own.lead):
        yield "The data do not determine all of its parameters separately."
    yield from dict.fromkeys(doubt for fit in own.lead for doubt in doubts(fit))
    yield from (_LIMITS[note.code] for note in own.notes_on(own.lead) if note.code in _LIMITS)


def _consistency(modelling: Modelling, own: Findings) -> Iterator[str]:
    if own.measured is None or (found := own.consistency) is None:
        return
    data, figure = found.fit.data, Mention("consistency")
    words = "In the test of Méndez-Santiago and Teja{}, self-consistent isotherms fall on one "
    words += "straight line ({}). The {} deviate from it by an AARD of {}."
    if len(isotherms(data.T)[0]) == 1:
        words = "With one isotherm, the test of Méndez-Santiago and Teja{} shows only whether it "
        words += "is straight ({}). The {} deviate from the line by an AARD of {}."
    points = "points" if len(data) == len(own.candidate.data) else "cosolvent-free points"
    yield text(words, sources(found.fit), figure, points, percent(found.fit.aard_percent))
    far = zip(data.T[found.outliers], data.P[found.outliers], strict=True)
    if places := [f"{T:g} K and {P / 1e6:g} MPa" for T, P in far]:
        outliers = f"{spelt(len(places), 'outlier')} ({_some(places)})"
        words = "A test of the studentised residuals at the 5~% level finds {}, kept in every fit."
        yield text(words, outliers)
    else:
        yield "No single point stands out as an outlier."
    if not modelling.is_brief and (lines := own.measured.straight_lines):
        words = "{} shows the data in the coordinates in which the {} correlations are linear."
        yield text(words, Mention("straight-lines"), listing(fit.title for fit in lines.values()))


def _other_models(modelling: Modelling, own: Findings) -> Iterator[str]:
    """How they do, and why none of them is recommended."""
    if own.recommendation is None:
        return
    measures: dict[str, Callable[[Fit], float]] = {
        "is closer to the points": lambda fit: fit.aard_percent,
        "has a lower test error": modelling.hidden_error,
    }
    lead, passed_over = own.fit, dict[Fit, str]()
    kinds = {
        "correlation": [fit for fit in modelling.correlations if not modelling.is_partial(fit)],
        "equation-of-state model": modelling.equations_of_state,
    }
    for noun, fits in kinds.items():
        if errors := [fit.aard_percent for fit in fits if fit is not lead]:
            which = f"{'other ' * (lead in fits)}tabulated {noun}"
            which += "s give" if errors[1:] else " gives"
            yield text("The {} an AARD of {}~% over all points.", which, span(errors, ".1f"))
        for merit, error in measures.items():
            if better := [fit for fit in fits if round(error(fit), 1) < round(error(lead), 1)]:
                passed_over.setdefault(min(better, key=error), merit)
    for fit, merit in passed_over.items():
        why = own.recommendation.why_not(fit)
        words = "With {}, {} {} than the recommended model, but {}."
        yield text(words, _errors(modelling, fit), modelling.words([fit]), merit, why)
    loose = min((f.aard_percent for f in modelling.ranked if f.is_degenerate), default=math.inf)
    if loose < lead.aard_percent:
        yield f"Fits with undetermined parameters, which are not tabulated, reach {percent(loose)}."
    if eos := own.eos_beside:
        words = "Where an equation of state is needed, the choice is {}, with {} ({})."
        figure = Mention("parity" if modelling.is_brief else "equation-of-state")
        yield text(words, modelling.words([eos]), _errors(modelling, eos), figure)
    elif modelling.equations_of_state and not lead.knows_phases:
        words = "No equation of state ({}) is both stable at every point and physically sound."
        yield text(words, Mention("equations of state"))
    elif not own.closest_eos and any(each.knows_phases for each in modelling.result.skipped):
        yield "No equation of state could be fitted."


def _crossover(modelling: Modelling, own: Findings) -> Iterator[str]:
    if own.design is None or len(own.design.T) < 2:
        return
    upper = [c for c in own.design.crossovers if c.kind == "upper" and not c.extrapolated]
    whose, places = f"isotherms of the {modelling.role} model", []
    for mixture, found in itertools.groupby(upper, lambda c: (c.cosolvent, c.cosolvent_fraction)):
        within = f" with {mixture_name(*mixture)}" if own.candidate.components[2:] else ""
        places.append(text("at {}~MPa{}", span([c.P / 1e6 for c in found], ".1f"), within))
    if not places:
        yield f"The {whose} have no upper crossover within the measured range."
        return
    yield (
        f"Neighbouring {whose} cross {series(places[:_MOST_MIXTURES])}. Below this crossover "
        "pressure, heating lowers the solubility, because the solvent loses density. Above it, the "
        "rise in the solute's vapour pressure prevails, and heating raises the solubility."
    )


def _enhancement(modelling: Modelling) -> Iterator[str]:
    if not (found := [each for own in modelling.systems for each in enhancements(own)]):
        return
    every = np.concatenate([e for *_, e in found])
    words = "With cosolvent, the solubility is {} times that in the pure solvent at the same "
    words += "temperature and pressure ({})."
    yield text(words, span(every, "#.2g" if every.max() < 10 else ".3g"), Mention("enhancement"))
    if not modelling.is_single:
        return
    mixture, T, P, e = max(found, key=lambda each: each[3].max())
    words = "The enhancement is greatest with {} at {}~K and {}~MPa"
    trends = {np.sign(e[-1] - e[0]) for *_, e in found if len(e) > 1}
    if trends in ({1}, {-1}):
        end = "lowest" if trends == {-1} else "highest"
        words += f", and on every isotherm it is larger at the {end} pressure than at the other end"
    yield text(f"{words}.", mixture_name(*mixture), f"{T:.5g}", f"{P[e.argmax()] / 1e6:.4g}")
    means = {m: np.concatenate([e for own, *_, e in found if own == m]).mean() for m, *_ in found}
    if 1 < len(means) <= _MOST_MIXTURES:
        order = sorted(means, key=means.__getitem__, reverse=True)
        yield f"Its mean is {series(f'{means[m]:.1f} with {mixture_name(*m)}' for m in order)}."


def _enthalpies(modelling: Modelling) -> Iterator[str]:
    every = [each for own in modelling.systems for each in own.enthalpies]
    if not (kept := [each for each in every if each.is_determined]):
        if modelling.first.solubility:
            yield "No enthalpy is reported, since the data do not determine one."
        return
    words = "The temperature dependence of the fitted models gives apparent enthalpies ({}), "
    yield text(words + "which are not calorimetric values.", Mention("enthalpies"))
    if any(not each.fits[0].knows_phases for each in kept):
        words = "Those from a correlation rest on an unweighted least-squares fit in ln~$y${}."
        yield text(words, " to the cosolvent-free points" * modelling.has_cosolvent)
    if modelling.is_single:
        values = series(_enthalpy(modelling, each) for each in kept)
        yield text("With their 95~% intervals, they are {}.", values)
        every_model = (each for each in modelling.enthalpies(modelling.first) if each.is_determined)
        yield from _agreement([each for each in every_model if each.kind in _TO_VAPOUR])
    if any(each.estimate.value < 0 and each.kind in _TO_VAPOUR for each in kept):
        yield "A negative enthalpy of vaporisation or sublimation has no physical meaning."
    loose = [each for each in every if not each.is_determined]
    if loose and modelling.is_single:
        names = (ENTHALPY_SYMBOLS[e.kind] + " from " + enthalpy_source(modelling, e) for e in loose)
        yield text("The data do not determine {} closely enough to report.", series(names))
    elif loose:
        yield "Values that the data do not determine closely are left out."


def _enthalpy(modelling: Modelling, found: Enthalpy) -> Text:
    label = found.fits[0].knows_phases and modelling.labels.get(found.fits[0])
    value, reach = figures(f"{found.estimate.value / 1e3:z.1f}"), f"{_reach(found) / 1e3:.1f}"
    source = f"model {label}" if label else found.source.words
    return text("{}~=~({}~±~{})~kJ~mol⁻¹ ({})", ENTHALPY_SYMBOLS[found.kind], value, reach, source)


def _agreement(alike: list[Enthalpy]) -> Iterator[str]:
    """Of several models' estimates of the heat that takes the solute into the vapour."""
    if alike[1:]:
        low, high = (pick(alike, key=lambda each: each.estimate.value) for pick in (min, max))
        words = "The models' estimates of {}, which is the heat that takes the solute into the "
        names = joined(dict.fromkeys(ENTHALPY_SYMBOLS[each.kind] for each in alike), " or ")
        ends = span([low.estimate.value / 1e3, high.estimate.value / 1e3], ".1f")
        yield text(words + "vapour, run from {}~kJ~mol⁻¹.", names, ends)
        if high.estimate.value - low.estimate.value > math.hypot(_reach(low), _reach(high)):
            yield "They disagree beyond their intervals, so each should be quoted with its model."
        else:
            yield "They agree within their intervals."
    if known := next((each for each in alike if math.isfinite(each.reference)), None):
        is_within = any(e.estimate.low <= known.reference <= e.estimate.high for e in alike)
        words = "The {} sublimation pressure implies {}~kJ~mol⁻¹{}."
        outside = "" if is_within else ", which is outside every interval"
        origin = known.reference_origin.replace("databank", "literature")
        yield text(words, origin, f"{known.reference / 1e3:.1f}", outside)


def _reach(found: Enthalpy) -> float:
    return found.estimate.high - found.estimate.value


def _some(items: Sequence[str]) -> str:
    return "; ".join(items[:_MOST_NAMED]) + "; and others" * (len(items) > _MOST_NAMED)


def _parameters(fits: Sequence[Fit]) -> str:
    noun = "effective parameter" if fits[0].candidate.has_prior else "fitted parameter"
    return spelt(sum(fit.n_parameters for fit in fits), noun)


def _errors(modelling: Modelling, fit: Fit) -> str:
    checks = {"test error": modelling.hidden_error(fit), "CV AARD": fit.cv_aard_percent}
    checked = (f" ({name} {percent(e)})" for name, e in checks.items() if math.isfinite(e))
    return f"an AARD of {percent(fit.aard_percent)}{next(checked, '')} for {_parameters([fit])}"
