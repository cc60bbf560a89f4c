"""The results in prose, led by the recommended model."""

import math
import statistics
from collections.abc import Collection

import numpy as np

from scfframe.base.english import listing
from scfframe.base.notes import as_note
from scfframe.base.temperature_tables import isotherms
from scfframe.fitting.results import Fit
from scfframe.report.pages.enthalpies import Enthalpy
from scfframe.report.pages.fit_figures import aard_of
from scfframe.report.paper.manuscript import Equation, Paragraph, Part
from scfframe.report.paper.modelling import ModelledSystem, Modelling, sources
from scfframe.report.paper.tables import (
    ENTHALPY_SYMBOLS,
    doubts,
    enthalpy_source,
    equation,
    instability,
    subject,
    units,
)
from scfframe.report.paper.text import (
    Math,
    Mention,
    Text,
    cite,
    figures,
    joined,
    series,
    text,
    typeset,
)
from scfframe.report.paper.wording import counted, model_words, percent, span

_MOST_NAMED = 3
_MOST_INTERVALS = 6
_LIMITS = {
    "poor-fit": "The fit is poor.",
    "measured-fractions-only": "The model holds only at the measured cosolvent fractions.",
    "interpolation-only": "The model is suited to interpolation only.",
}
"""By the codes of a recommendation's notes."""


def summary(modelling: Modelling) -> Paragraph:
    """The section opens with its conclusion."""
    first = modelling.first
    if not modelling.is_single:
        errors = [aard_of(own.lead) for own in modelling.systems]
        words = (
            "The {} is described by {} with average absolute relative deviations (AARD) of {}~%, "
            "and a median of {}."
        )
        models = model_words(modelling, first.lead)
        if modelling.is_comparison:
            models = text("the model recommended for each {}", modelling.noun)
        elif first.lead[0].kind != "correlation":
            models = text("an equation of state")
        median = percent(statistics.median(errors))
        return Paragraph(text(words, subject(modelling), models, span(errors, ".1f"), median))
    lead = first.lead
    words = "The {} is described by {}"
    if modelling.is_comparison and len(modelling.result.fits) > 1:
        words = "For the {}, the recommended model is {}"
    opening = text(words, subject(modelling), model_words(modelling, lead, cited=True))
    fitted = counted(sum(fit.n_parameters for fit in lead), "fitted parameter")
    return Paragraph(
        text(
            "{}. With {}, it reproduces the {} points with an average absolute relative deviation "
            "(AARD) of {}.",
            opening,
            fitted,
            f"{len(first.plane.y):,}",
            percent(aard_of(lead)),
        )
    )


def measurements(modelling: Modelling, present: Collection[str]) -> Paragraph:
    every = [own.plane.candidate.data for own in modelling.systems]
    T = np.concatenate([data.T for data in every])
    ranges = text("at {}~K", span(T, ".5g"))
    if all(hasattr(data, "P") for data in every):
        ranges += text(" and {}~MPa", span(np.concatenate([d.P for d in every]) / 1e6, ".4g"))
    words = text(
        "{} gives the {} measurements, {}.", Mention("measurements"), f"{len(T):,}", ranges
    )
    if modelling.first.solubility:
        y = np.concatenate([data.y for data in every])
        words += text(" The mole fraction $y$ ranges from {}.", span(y, ".2e"))
        if cosolvents := [name for data in every for name in data.cosolvent if name]:
            count = str(len(cosolvents))
            words += text(
                " Of the points, {} were measured with {}.", count, listing(cosolvents, 6, "or")
            )
    if "density" in present:
        shown = " {} shows them against the pressure, and {} against the density of the solvent."
        words += text(shown, Mention("fit"), Mention("density"))
    result = modelling.result
    lost = {each.solute for each in getattr(result, "skipped", ())} - set(result.solutes)
    if lost or any(as_note(note).code == "not-fitted" for note in result.warnings):
        words += text(" Further measurements could not be fitted, and are left out.")
    return Paragraph(words)


def leading_model(modelling: Modelling, own: ModelledSystem) -> list[Part]:
    """Of a single system."""
    lead, first = own.lead, own.lead[0]
    table = Mention("correlations" if first.kind == "correlation" else "equations of state")
    role = "recommended" if modelling.is_comparison else "fitted"
    parts: list[Part] = []
    sentences: list[Text] = []
    if first.kind == "correlation" and isinstance(form := equation(first)[0], Math):
        opening = text("The {} model is {},", role, model_words(modelling, lead))
        parts += [Paragraph(opening), Equation("model", form)]
        if units(first):
            sentences.append(text("with {}.", units(first)))
    sentences.append(
        text(
            "{} compares the {} model with the data, and {} gives its parameters.",
            Mention("fit"),
            role,
            table,
        )
    )
    if has_intervals(own):
        sentences.append(_intervals(first))
    if math.isfinite(first.cv_aard_percent):
        words = "An isotherm that is left out of the fit is predicted with an AARD of {}."
        sentences.append(text(words, percent(first.cv_aard_percent)))
    sentences += _limits(own)
    sentences.append(text("{} shows the deviation of each point.", Mention("parity")))
    return [*parts, Paragraph(joined(sentences), continues=bool(parts))]


def other_models(modelling: Modelling, own: ModelledSystem) -> list[Part]:
    if own.findings is None:
        return []
    lead, sentences = own.lead[0], []
    others = sorted(set(modelling.correlations) - {lead}, key=modelling.labels.__getitem__)
    if others:
        sentences.append(
            text(
                "The {} an AARD of {}~% ({}).",
                ("other " if lead.kind == "correlation" else "")
                + ("correlations give" if len(others) > 1 else "correlation gives"),
                span([fit.aard_percent for fit in others], ".1f"),
                Mention("correlations"),
            )
        )
    for kind in (modelling.correlations, modelling.equations_of_state):
        fit = min(kind, key=lambda fit: fit.aard_percent, default=lead)
        is_closer = round(fit.aard_percent, 1) < round(lead.aard_percent, 1)
        if is_closer and fit is not own.eos_beside and (objection := _objection(own, fit)):
            words = "Among the equations of state, {} reaches {}, but {}."
            if fit.kind == "correlation":
                words = "The closest is {}, with {}, but {}."
            error = percent(fit.aard_percent)
            sentences.append(text(words, model_words(modelling, [fit]), error, objection))
    if eos := own.eos_beside:
        sentences.append(
            text(
                "The preferred equation of state among those that are stable at every point ({}) "
                "is {}, with an AARD of {} for {} ({}).",
                Mention("equations of state"),
                model_words(modelling, [eos]),
                percent(eos.aard_percent),
                counted(eos.n_parameters, "parameter"),
                Mention("equation-of-state"),
            )
        )
    elif modelling.equations_of_state and lead.kind == "correlation":
        words = "No equation of state is stable at every point ({}), so none is recommended."
        sentences.append(text(words, Mention("equations of state")))
    elif not modelling.equations_of_state and any(
        each.kind == "eos" for each in getattr(modelling.result, "skipped", ())
    ):
        sentences.append(text("No equation of state could be fitted."))
    return [Paragraph(joined(sentences))] if sentences else []


def several(modelling: Modelling, present: Collection[str]) -> list[Part]:
    """In place of the paragraphs on a single system."""
    tables = (
        text("{}", Mention(n)) for n in ("correlations", "equations of state") if n in present
    )
    sentences = [
        text(
            "The parameters are given in {}, and {} compares the calculated and measured values.",
            series(tables),
            Mention("parity"),
        )
    ]
    for place, own in enumerate(modelling.systems if modelling.first.detailed else (), start=1):
        sentences.append(
            text(
                "For {}, {} gives an AARD of {} ({}).",
                own.name,
                model_words(modelling, own.lead),
                percent(aard_of(own.lead)),
                Mention(f"fit-{place}"),
            )
        )
        sentences += _limits(own)
    unstable = sum(any(fit.unstable_points for fit in own.lead) for own in modelling.systems)
    if unstable and not modelling.first.detailed:
        words = "For {}, the fit is not the model's stable state at every point."
        sentences.append(text(words, counted(unstable, modelling.noun)))
    return [Paragraph(joined(sentences))]


def consistency(own: ModelledSystem) -> list[Part]:
    found = own.consistency
    if found is None:
        return []
    data = found.fit.data
    words = (
        "In the test of Méndez-Santiago and Teja{}, self-consistent isotherms fall on one straight "
        "line ({}). The {} deviate from it by an AARD of {}."
    )
    if len(isotherms(data.T)[0]) == 1:
        words = (
            "With one isotherm, the test of Méndez-Santiago and Teja{} shows only whether it is "
            "straight ({}). The {} deviate from the line by an AARD of {}."
        )
    points = "points" if len(data) == len(own.plane.y) else "cosolvent-free points"
    error = percent(found.fit.aard_percent)
    sentences = [text(words, cite(*sources(found.fit)), Mention("consistency"), points, error)]
    if count := int(found.outliers.sum()):
        far = data.take(found.outliers)
        places = (f"{T:g} K and {P / 1e6:g} MPa" for T, P in zip(far.T, far.P, strict=True))
        sentences.append(
            text(
                "A test of the studentised residuals at the 5~% level finds {} ({}), kept in "
                "every fit.",
                counted(count, "outlier"),
                "; ".join(list(places)[:_MOST_NAMED])
                + ("; and others" if count > _MOST_NAMED else ""),
            )
        )
    else:
        sentences.append(text("No single point stands out as an outlier."))
    if own.straight_lines:
        titles = listing(fit.title for fit in own.straight_lines.values())
        words = "{} shows the data in the coordinates in which the {} correlations are linear."
        sentences.append(text(words, Mention("straight-lines"), titles))
    return [Paragraph(joined(sentences))]


def enthalpies(modelling: Modelling) -> list[Part]:
    every = [each for own in modelling.systems for each in own.enthalpies]
    if not modelling.first.solubility:
        return []
    if not every:
        words = "No enthalpy is reported, since the data do not determine one."
        return [Paragraph(text(words))]
    kept = [each for own in modelling.systems for each in own.enthalpies if own.reports(each)]
    sentences = []
    if kept:
        sentences.append(
            text(
                "The temperature dependence of the fitted models gives apparent enthalpies ({}), "
                "which are not calorimetric values.",
                Mention("enthalpies"),
            )
        )
    if any(each.fits[0] not in modelling.labels for each in kept):
        is_mixed = any(own.solubility and own.solubility.cosolvents for own in modelling.systems)
        words = "Those from a correlation rest on an unweighted least-squares fit in ln~$y${}."
        sentences.append(text(words, " to the cosolvent-free points" if is_mixed else ""))
    if modelling.is_single and kept:
        sentences.append(text("The fits give {}.", series(_enthalpy(modelling, e) for e in kept)))
    if any(
        each.estimate.value < 0 and each.kind in ("sublimation", "vaporisation") for each in kept
    ):
        words = "A negative enthalpy of vaporisation or sublimation has no physical meaning."
        sentences.append(text(words))
    loose = [each for each in every if each not in kept]
    if loose and modelling.is_single:
        names = series(
            text(f"{ENTHALPY_SYMBOLS[e.kind]} from {{}}", enthalpy_source(modelling, e))
            for e in loose
        )
        sentences.append(text("The data do not determine {} closely enough to report.", names))
    elif loose:
        sentences.append(text("Values that the data do not determine closely are left out."))
    return [Paragraph(joined(sentences))]


def _enthalpy(modelling: Modelling, found: Enthalpy) -> Text:
    value, reach = found.estimate.value, found.estimate.high - found.estimate.value
    source = modelling.label(found.fits[0]) if found.fits[0] in modelling.labels else ""
    return text(
        f"{ENTHALPY_SYMBOLS[found.kind]}~=~{{}}~±~{{}}~kJ~mol⁻¹ ({{}})",
        figures(f"{value / 1e3:z.1f}"),
        f"{reach / 1e3:.1f}",
        f"model {source}" if source else found.source.words,
    )


def has_intervals(own: ModelledSystem) -> bool:
    """Whether the text gives those of the parameters, as it does for a small correlation."""
    [fit, *others] = own.lead
    if others or fit.kind != "correlation" or fit.n_parameters > _MOST_INTERVALS:
        return False
    every = fit.parameters.values()
    return all(1e-9 * abs(each.value) < each.high - each.value < math.inf for each in every)


def _intervals(fit: Fit) -> Text:
    values = (
        text("{}~=~{}", typeset(unknown.symbol), _plus_minus(found.value, found.high - found.value))
        for unknown, found in zip(fit.regression.unknowns, fit.parameters.values(), strict=True)
    )
    return text("With their 95~% confidence intervals, these are {}.", series(values))


def _plus_minus(value: float, reach: float) -> Text:
    """Both end at the second digit of `reach`."""
    power = math.floor(math.log10(max(abs(value), reach)))
    power = 0 if -3 <= power <= 4 else power
    value, reach = value / 10**power, reach / 10**power
    decimals = 1 - math.floor(math.log10(reach))
    both = (figures(f"{round(x, decimals):z.{max(decimals, 0)}f}") for x in (value, reach))
    pair = text("{}~±~{}", *both)
    return text("({}){}", pair, figures(f"e{power}")) if power else pair


def _limits(own: ModelledSystem) -> list[Text]:
    lead, sentences = own.lead, []
    if any(fit.unstable_points for fit in lead):
        words = "The fitted solution is not the model's stable state {}, so it only interpolates."
        sentences.append(text(words, instability(lead)))
    levels = isotherms(own.plane.candidate.data.T)[0]
    if len(levels) == 1:
        words = "As one isotherm was measured, the model holds only at {}~K."
        sentences.append(text(words, f"{levels[0]:.5g}"))
    if any(fit.unidentifiable for fit in lead):
        sentences.append(text("The data do not determine all of its parameters separately."))
    sentences += dict.fromkeys(doubt for fit in lead for doubt in doubts(fit))
    notes = own.findings.recommendation.warnings if own.findings else ()
    return sentences + [text(_LIMITS[note.code]) for note in notes if note.code in _LIMITS]


def _objection(own: ModelledSystem, fit: Fit) -> str:
    if fit.unstable_points:
        return f"it is not stable {instability([fit])}"
    if fit.n_parameters > own.lead[0].n_parameters and not doubts(fit):
        return f"it needs {counted(fit.n_parameters, 'parameter')}"
    objection = own.findings.recommendation.objection(fit) if own.findings else ""
    return objection and f"it was passed over ({objection})"
