"""The page of a fit, and all of it that a comparison shares."""

import math
import statistics
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from scfframe.base.document import Block, Code, Document, Figure, Hint, Section
from scfframe.base.english import counted, listing
from scfframe.fitting.results import Fit
from scfframe.fitting.scores import aard_of
from scfframe.jobs.comparison.enthalpies import implied_by
from scfframe.jobs.comparison.findings import Findings, FittingResult
from scfframe.jobs.comparison.ranking import SCORES, Comparison
from scfframe.report.pages import fit_figures as figures
from scfframe.report.pages import fit_tables as tables
from scfframe.report.pages.design import design_blocks, design_json, design_tables, target_sentence
from scfframe.report.pages.wording import model_name, percent
from scfframe.report.render import style

Folded = dict[str, Sequence[Block]]
"""Sections that a terminal leaves out, by their headings."""


def content(result: FittingResult | Fit) -> dict[str, Any]:
    every: Sequence[Findings] = result.findings
    fits = [
        {"T": fit.T, **{name: getattr(fit, name) for name in SCORES}}
        | {"n_unstable": len(fit.unstable_points), **details_json(fit)}
        | {"correlation": fit.correlation, "unstable_points": _unstable_points(fit)}
        for own in every
        for fit in own.lead
    ]
    trends = [{"solute": own.solute, **attrs.asdict(line)} for own in every for line in own.trends]
    return {"fits": fits, "trends": trends, **findings_json(every)}


def findings_json(every: Sequence[Findings]) -> dict[str, Any]:
    designs = [
        {"solute": own.solute, "model": own.fit.model, **design_json(own.design)}
        for own in every
        if own.design
    ]
    sources = [{"solute": own.solute, **attrs.asdict(e)} for own in every for e in own.offsets]
    return {"design": designs, "sources": sources}


def details_json(fit: Fit) -> dict[str, Any]:
    parameters = {name: attrs.asdict(value) for name, value in fit.parameters.items()}
    return {"parameters": parameters, "unidentifiable": fit.unidentifiable, "warnings": fit.caveats}


def document(result: FittingResult | Fit, detailed: bool) -> Document:
    """Unless it is `detailed`, it leaves out what costs time and a terminal does not show."""
    every: Sequence[Findings] = result.findings
    first, fits = every[0], [fit for own in every for fit in own.lead]
    if len(every) == 1:
        conclusion = [*_verdict(fits), target(first)]
        opening = Section("Scores and deviations", [*_lead(first), *tables.scores_tables(fits)])
        folded = evidence(first) if detailed else {}
    else:
        titles, over = listing((fit.title for fit in fits), 2), counted(len(every), noun(first))
        conclusion = [f"{titles}: median AARD {median_aard(every)} over {over}."]
        blocks: list[Block] = [*tables.scores_tables(fits, True), figures.parity_figure(every)]
        blocks += tables.parameters_table("parameters", fits)
        opening, folded = Section("The fits", blocks + tables.caveats_table("caveats", fits)), {}
        if detailed:
            for own, rest in by_solute(every):
                folded[own.solute] = [*tables.trends_table(f"trends-{own.solute}", own), *rest]
            folded["Inputs"] = tables.input_tables([own.lead for own in every])
    return page(result, conclusion, opening, folded)


def page(
    result: FittingResult | Fit, conclusion: list[str], opening: Section, folded: Folded
) -> Document:
    """With `folded` sections it is a report, which has the saved models too."""
    every: Sequence[Findings] = result.findings
    first, is_one = every[0], len(every) == 1
    subject = first.solute if is_one else counted(len(every), noun(first))
    if not first.ranking:
        subject += ": one model"
    elif is_one:
        models, points = counted(len(first.ranking), "model"), counted(first.fit.n_points, "point")
        subject += f": {models} on {points}"
    fits = result.fits if isinstance(result, Comparison) else [own.fit for own in every]
    citations = _citations(fits)
    if not is_one:
        flag = "--solute" if first.solubility else "--solvent"
        conclusion.append(Hint(f"For the full report on one {noun(first)}, add {flag} NAME."))
    elif folded and (measured := first.measured):
        citations.append(measured.density_citation)
        citations.append(measured.published.citation if measured.published else "")
        further = [fit for each in first.enthalpies for fit in each.fits]
        further += [measured.consistency.fit] if measured.consistency else []
        citations += _citations(further)
    attachments = {
        f"{stem}.toml" if is_one else f"{stem}-{own.solute}.toml": text
        for own in (every if folded else ())
        for stem, text in own.saved_studies.items()
    }
    file = f"{'recommended' if first.ranking else 'fitted'}{'' if is_one else '-NAME'}.toml"

    def paper(brief: bool) -> Document:
        from scfframe.report.paper.section import paper_of

        return paper_of(result, brief)

    return Document(
        f"{first.candidate.observable.name.capitalize()} of {subject}",
        [*conclusion, *_next_step(first.fit, file, is_saved=bool(folded))],
        [opening, *(Section(heading, own, terminal=False) for heading, own in folded.items())],
        citations,
        attachments,
        paper=paper,
        one_screen=True,
    )


def evidence(own: Findings) -> Folded:
    """On a single solute."""
    folded: Folded = {}
    if own.recommendation:
        folded["The recommended model: parameters and deviations"] = _lead(own)
    if eos := own.eos_beside:
        saved = Hint(f"--out saves {eos.title} as fitted.toml.")
        folded["The equation of state"] = [saved, *eos.caveats, *model_blocks(own, [eos])]
    if own.design:
        folded["Design questions"] = design_blocks(own.design, own.candidate.data)
    if offsets := tables.offsets_table("source-offsets", own):
        folded["The sources"] = [figures.sources_figure(own), *offsets]
    if measured := own.measured:
        P, density = measured.candidate.data.P, measured.density
        drawn: list[Block] = [figures.data_figure(measured, "pressure", P / 1e6, style.P_LABEL)]
        if density is not None:
            drawn.append(figures.data_figure(measured, "density", density, style.DENSITY_LABEL))
        drawn += figures.consistency_figures(measured)
        folded["The measurements"] = [*drawn, *tables.measurements_table(measured)]
    heading = "Enthalpies and trends" if own.solubility else "Trends"
    folded[f"{heading} with temperature"] = _temperature(own)
    inputs = [] if own.roles else tables.input_tables([own.lead])
    for fit, role in own.roles.items():
        for table in tables.input_tables([[fit]]):
            name = table.name if fit is own.closest_eos else f"{table.name}-{role}"
            caption = f"{table.caption} For {fit.title}."
            inputs.append(attrs.evolve(table, name=name, caption=caption))
    return folded | {"Properties used, and their origins": inputs}


def by_solute(every: Sequence[Findings]) -> Iterator[tuple[Findings, list[Block]]]:
    """The short evidence on each of several solutes."""
    for place, own in enumerate(every):
        drawn = [_curves(f"fit-{own.solute}", own, own.lead)] if place < figures.MOST_DRAWN else []
        answers = design_tables(own.design, own.solute, own.fit.title) if own.design else []
        yield own, [*drawn, *tables.offsets_table(f"source-offsets-{own.solute}", own), *answers]


def model_blocks(own: Findings, fits: Sequence[Fit]) -> list[Block]:
    suffix, main = f"-{own.roles[fits[0]]}" if own.roles else "", fits[0] is own.fit
    return [
        *tables.parameter_blocks(suffix, fits, main=not own.roles),
        _curves(f"fit{suffix}", own, fits, main),
        *tables.correlation_table(f"correlation{suffix}", fits),
    ]


def target(own: Findings) -> str:
    is_asked = own.conditions.target_solubility is not None
    return target_sentence(own.design) if is_asked and own.design else ""


def noun(own: Findings) -> str:
    return "solute" if own.solubility else "pair"


def median_aard(every: Sequence[Findings]) -> str:
    return percent(statistics.median(aard_of(own.lead) for own in every))


def _citations(fits: Sequence[Fit]) -> list[str]:
    candidates = {fit.model: fit.candidate for fit in fits}.values()
    return [citation for candidate in candidates for citation in candidate.citations]


def _curves(name: str, own: Findings, fits: Sequence[Fit], main: bool = False) -> Figure:
    model = f"{model_name(fits[0])}, to an AARD of {percent(aard_of(fits))}"
    measured = own.measured if fits[0] is own.fit else None
    return figures.curves_figure(name, fits, model, main, measured)


def _lead(own: Findings) -> list[Block]:
    parity = figures.parity_figure([own])
    return [*model_blocks(own, own.lead), parity, *tables.points_table(own.lead)]


def _temperature(own: Findings) -> list[Block]:
    fits, are_rivals = own.isotherm_fits, own.recommendation is not None
    of_isotherms = implied_by(fits) if own.solubility and are_rivals else []
    blocks = tables.enthalpy_blocks([*own.enthalpies, *of_isotherms])
    if own.solubility and not blocks:
        blocks = ["The data determine no enthalpy: that takes two isotherms in the pure solvent."]
    if own.trends:
        blocks += [*figures.trend_figures(fits, own.trends), *tables.trends_table("trends", own)]
    if own.trends and are_rivals:
        blocks += tables.parameters_table("isotherm-parameters", fits)
        blocks += tables.caveats_table("isotherm-caveats", fits)
    return blocks


def _verdict(fits: Sequence[Fit]) -> list[str]:
    first, is_stable = fits[0], not any(fit.unstable_points for fit in fits)
    points = counted(sum(fit.n_points for fit in fits), "point")
    if first.T is not None:
        points += ", isotherm by isotherm"
    headline = f"{model_name(first, True)}: AARD {percent(aard_of(fits))} over {points}."
    hint = Hint("For a model that is stable at every point, run `scfframe compare`.")
    return [headline, " ".join(_merits(fits, is_stable)), "" if is_stable else hint]


def _merits(fits: Sequence[Fit], is_stable: bool) -> Iterator[str]:
    first = fits[0]
    if math.isfinite(first.cv_aard_percent):
        yield f"It predicts an isotherm that is left out to {percent(first.cv_aard_percent)}."
    if is_stable and first.regression.statuses:
        yield "It is a stable state at every point."
    for each in first.regression.derived:
        if each.name == "sublimation_pressure" and math.isfinite(each.factor) and first.T is None:
            yield (
                f"The fitted {each.meaning} is {each.value:.3g} {each.unit}, {each.factor:.3g} "
                f"times the {each.reference_origin} {each.reference:.3g} {each.unit}."
            )
    for found in implied_by(fits):
        name = "total enthalpy" if found.kind == "total" else f"enthalpy of {found.kind}"
        value, _, low, high = (each / 1e3 for each in attrs.astuple(found.estimate)[:4])
        text = f"The implied {name} is {value:.1f} kJ/mol (95 % interval {low:.1f} to {high:.1f})"
        if math.isfinite(found.reference):
            factor = found.estimate.value / found.reference
            text += f", {factor:.2f} times the {found.reference_origin} {found.reference / 1e3:.1f}"
        text += "." if value > 0 or found.kind == "total" else ", which no real solid has."
        left_out = f"The data do not determine the {name}, so it is left out."
        yield text if found.is_determined else left_out


def _next_step(fit: Fit, file: str, is_saved: bool) -> list[str]:
    if not is_saved:
        words = f"Next: --report DIR, or .report(DIR) in Python, writes the report and {file}."
        return [Hint(words)]
    if fit.candidate.solubility is None:
        command = f"scfframe {'vle' if len(fit.candidate.components) == 2 else 'gas'} {file}"
    else:
        T, P = statistics.median_low(fit.data.T), statistics.median_low(fit.data.P) / 1e6
        command = f'scfframe solubility {file} --T "{T:.5g} K" --P "{P:.3g} MPa"'
    hint = Hint("Next, calculate with the saved model. In the report's folder, run:")
    return [hint, Code(command)]


def _unstable_points(fit: Fit) -> list[dict[str, Any]]:
    data = fit.data
    return [
        {"row": data.row[place], "T": data.T[place], "P": data.P[place], "status": status}
        for place, status in fit.unstable_points.items()
    ]
