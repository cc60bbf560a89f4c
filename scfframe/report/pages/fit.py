"""What `scfframe fit` has to say."""

import functools
import math
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from scfframe.base.units import R
from scfframe.calculations.design import Design
from scfframe.comparison.diagnostics import SolubilityCandidate
from scfframe.fitting.eos_candidate import EosCandidate
from scfframe.fitting.outcome import FitResult
from scfframe.fitting.results import Estimate, Fit
from scfframe.fitting.trends import trends
from scfframe.report.pages import fit_figures, fit_tables, measured, verdict
from scfframe.report.pages.comparison import caveats_table
from scfframe.report.pages.design import UNUSED_TARGET, design_blocks, design_tables
from scfframe.report.pages.fit_json import fit_json
from scfframe.report.pages.many_solutes import MOST_DRAWN, few_cautions
from scfframe.report.pages.wording import columns_of, counted, listing, percent
from scfframe.report.render.document import Block, Caution, Document, Section, Table
from scfframe.study.fitted_design import fitted_design
from scfframe.study.spec import Conditions
from scfframe.values.measurements import VLEData

_BRIEF = ("solute", "T / K", "points", "AARD / %", "CV AARD / %", "AVERR / %", "unstable points")


def fit_document(
    result: FitResult, designs: Mapping[str, Design], conditions: Conditions, detailed: bool
) -> Document:
    """Unless it is `detailed`, it leaves out what costs time and a terminal does not show."""
    groups = {solute: result.fits_of(solute) for solute in result.solutes}
    several = len(groups) > 1
    attachments: dict[str, str] = {}
    unsaved = []
    for solute, fits in groups.items() if detailed else ():
        name = f"fitted-{solute}.toml" if several else "fitted.toml"
        saved, failed = fit_tables.saved_study(name, fits, conditions)
        attachments |= saved
        unsaved += failed
    sources, candidate = fit_tables.citations(result.fits), result.fits[0].candidate
    if detailed and not several and isinstance(candidate, SolubilityCandidate):
        sources += measured.density_citation(candidate)
    if several:
        noun = "pair" if isinstance(result.fits[0].data, VLEData) else "solute"
        subject = counted(len(groups), noun)
        conclusion, sections = _many_conclusion(groups, noun), _many(groups, designs, detailed)
    else:
        [(subject, fits)] = groups.items()
        conclusion, sections = _conclusion(fits), _one(fits, designs.get(subject), detailed)
    unused = [UNUSED_TARGET] * (conditions.target_solubility is not None and not designs)
    return Document(
        f"Fit of {subject}",
        [*conclusion, *few_cautions(result.warnings), *unsaved, *unused],
        sections,
        sources,
        attachments,
    )


def _conclusion(fits: Sequence[Fit]) -> list[str]:
    first, points = fits[0], counted(sum(fit.n_points for fit in fits), "point")
    if first.T is None:
        opening = f"{first.model} fits the {points}: {verdict.errors(first)}."
    else:
        opening = (
            f"{first.model}, fitted to {'each of ' * (len(fits) > 1)}"
            f"{counted(len(fits), 'isotherm')}, has an AARD of "
            f"{percent(fit_figures.aard_of(fits))} over the {points}."
        )
    sentences: list[str] = [opening, *map(_enthalpy_sentence, _enthalpies(fits))]
    if any(fit.unidentifiable for fit in fits):
        sentences.append(Caution(f"In this fit, {verdict.unidentifiable(fits)}"))
    if any(fit.unstable_points for fit in fits):
        remedy = "`scfframe compare` names the best model that is stable at every point."
        sentences.append(Caution(f"The fit {verdict.instability(fits)} {remedy}"))
    elif first.regression.statuses:
        sentences.insert(1, "The fit is a stable state at every point.")
    places: dict[str, list[str]] = {}
    for fit in fits:
        for warning in fit.regression.warnings:
            places.setdefault(warning, []).append(f"{fit.T or 0:g} K")
    return sentences + [
        Caution(f"At {listing(where)}: " * (len(where) < len(fits)) + warning)
        for warning, where in places.items()
    ]


def _enthalpies(fits: Sequence[Fit]) -> list[Estimate]:
    """Of sublimation, from a global fit's B or from the line through the isotherms."""
    slope = fits[0].parameters.get("sublimation_pressure:B")
    if slope is None:
        return [trend.enthalpy for trend in trends(fits) if trend.enthalpy]
    value, error, low, high = (R * math.log(10) * v for v in attrs.astuple(slope)[:4])
    return [Estimate(value, error, low, high, "J/mol")] * math.isfinite(slope.stderr)


def _enthalpy_sentence(found: Estimate) -> str:
    text = f"The fitted sublimation pressure gives an enthalpy of {found.value / 1e3:.1f} kJ/mol"
    if math.isfinite(found.stderr):
        text += f" (95 % interval {found.low / 1e3:.1f} to {found.high / 1e3:.1f})"
    return f"{text}." if found.value > 0 else Caution(f"{text}, which no real solid has.")


def _one(fits: Sequence[Fit], design: Design | None, detailed: bool) -> list[Section]:
    candidate, lines = fits[0].candidate, trends(fits)
    blocks: list[Block] = [
        *[fit_tables.parameters_table("parameters", fits, terminal=True)]
        * bool(fits[0].parameters),
        *_scores_tables(fits),
        fit_figures.curves_figure("fit", fits),
        fit_figures.parity_figure("parity", [fits]),
        *fit_tables.correlation_table("correlation", fits),
        fit_tables.points_table("calculated", fits),
    ]
    sections = [Section("The fit", blocks)]
    if lines:
        table = fit_tables.trends_table("trends", lines, terminal=True)
        sections.append(
            Section("Temperature", [table, *fit_figures.trend_figures("", fits, lines)])
        )
    data = fit_figures.joined_data(fits)
    if design is not None:
        sections.append(Section("Design questions", design_blocks(design, data)))
    if detailed and isinstance(candidate, SolubilityCandidate):
        sections.append(
            Section("The data", measured.data_blocks(attrs.evolve(candidate, data=data)))
        )
    return [*sections, fit_tables.fitted_inputs([fits])] if detailed else sections


def _scores_tables(fits: Sequence[Fit]) -> list[Block]:
    several = len({fit.solute for fit in fits}) > 1
    listed = [
        {"solute": fit.solute * several, "T / K": fit.T, "points": fit.n_points}
        | fit_tables.scores(fit)
        for fit in fits
    ]
    optional = ["solute", "T / K", "unstable points"]
    columns = columns_of(listed, optional)
    brief = fit_tables.brief(columns, _BRIEF)
    return [
        *[Table("errors", "The errors of each fit.", brief)] * (len(fits) > 1),
        Table("scores", f"All scores. {fit_tables.DEFINITIONS}", columns, terminal=False),
    ]


def _many_conclusion(groups: Mapping[str, Sequence[Fit]], noun: str) -> list[str]:
    median = statistics.median(map(fit_figures.aard_of, groups.values()))
    models = listing((fits[0].model for fits in groups.values()), 3)
    sentences: list[str] = [
        f"Over {counted(len(groups), noun)}, the median AARD of {models} is {percent(median)}."
    ]
    if loose := [name for name, fits in groups.items() if any(f.unidentifiable for f in fits)]:
        sentences.append(Caution(f"The data do not determine some parameters of {listing(loose)}."))
    if unstable := [name for name, fits in groups.items() if any(f.unstable_points for f in fits)]:
        text = f"The fit is not a stable state at some points of {listing(unstable)}."
        sentences.append(Caution(text))
    flag = "--solvent" if noun == "pair" else "--solute"
    hint = f"For the full report on one {noun}, with its caveats, add {flag} NAME."
    return [*sentences, hint]


def _many(
    groups: Mapping[str, Sequence[Fit]], designs: Mapping[str, Design], detailed: bool
) -> list[Section]:
    every = [fit for fits in groups.values() for fit in fits]
    blocks = [
        *_scores_tables(every),
        fit_tables.parameters_table("parameters", every),
        *caveats_table("caveats", every),
    ]
    sections = [Section("The fits", blocks)]
    for place, (solute, fits) in enumerate(groups.items() if detailed else ()):
        blocks = [fit_figures.curves_figure(f"fit-{solute}", fits)] if place < MOST_DRAWN else []
        if lines := trends(fits):
            blocks.append(fit_tables.trends_table(f"trends-{solute}", lines))
        if solute in designs:
            blocks += design_tables(designs[solute], solute, fits[0].model)
        sections.append(Section(solute, blocks))
    return [*sections, fit_tables.fitted_inputs(list(groups.values()))] if detailed else sections


def content(result: FitResult) -> dict[str, Any]:
    return fit_json(result, _designs(result))


def document(result: FitResult, detailed: bool) -> Document:
    return fit_document(result, _designs(result), result.study.conditions, detailed)


@functools.lru_cache(maxsize=1)
def _designs(result: FitResult) -> dict[str, Design]:
    if not isinstance(result.fits[0].candidate, EosCandidate):
        return {}
    return {s: fitted_design(result.fits_of(s), result.study.conditions) for s in result.solutes}
