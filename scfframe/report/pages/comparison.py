"""What `scfframe compare` has to say about one solute, and the parts that many solutes share."""

from collections import Counter
from collections.abc import Mapping, Sequence

import attrs

from scfframe.comparison import diagnostics
from scfframe.comparison.diagnostics import SolubilityCandidate
from scfframe.comparison.highlights import Highlights
from scfframe.comparison.ranking import LEVEL_WITHIN, Comparison, Ranked, Skipped
from scfframe.fitting.results import Fit
from scfframe.fitting.trends import trends
from scfframe.report.pages import fit_figures, fit_tables, measured, verdict
from scfframe.report.pages.design import UNUSED_TARGET, design_blocks
from scfframe.report.pages.heat_map import heat_map
from scfframe.report.pages.wording import columns_of, counted, listing, percent
from scfframe.report.render.document import Block, Caution, Document, Section, Table

_LEADING_ROWS = 5
_LEADERS_CAPTION = "The leading models. Fitted parameters are in brackets; CV is cross-validated."
_BRIEF = ("rank", "model", "parameters", "AARD / %", "CV AARD / %", "ΔAICc", "unstable points")


def comparison_document(comparison: Comparison, own: Highlights, detailed: bool) -> Document:
    """Unless it is `detailed`, it leaves out what costs time and a terminal does not show."""
    best, effects = own.best, comparison.axis_effects()
    candidate = best.candidate if isinstance(best.candidate, SolubilityCandidate) else None
    consistency = candidate and diagnostics.consistency(candidate)
    attachments, unsaved = saved_studies(own, "") if detailed else ({}, [])
    conclusion = [
        *verdict.solute_verdict(own),
        *verdict.ties(own.ranking),
        *verdict.axis_sentence(comparison, effects),
        *skipped_sentences(comparison),
        *(measured.outlier_caution(consistency) if consistency else ()),
        *map(Caution, comparison.warnings),
        *unsaved,
    ]
    ranking = [
        leaders_table("best-models", own, _LEADERS_CAPTION, terminal=True),
        ranking_table(own.ranking),
        *effects_table(effects),
        *heat_map(comparison.fits),
    ]
    sections, sources = [Section("Ranking", ranking)], list(comparison.fits)
    if detailed:
        derived = diagnostics.enthalpies(candidate) if candidate else {}
        sources += [fit for _, fit in derived.values() if fit]
        data = measured.data_blocks(candidate) if candidate else []
        if consistency:
            data.append(measured.consistency_figure(consistency))
            sources.append(consistency.fit)
        by_isotherm = diagnostics.isotherm_fits([entry.fit for entry in own.ranking])
        lines, temperature = trends(by_isotherm), []
        if lines:
            temperature += [
                *fit_figures.trend_figures("", by_isotherm, lines),
                fit_tables.parameters_table("isotherm-parameters", by_isotherm),
                fit_tables.trends_table("trends", lines),
                *caveats_table("isotherm-caveats", by_isotherm),
            ]
        sections += [
            Section("The best models", _best_models(own)),
            Section("The data", data),
            Section("Temperature", [*measured.enthalpy_table(derived, lines), *temperature]),
        ]
    sections.append(Section("Design questions", _design(own)))
    if detailed:
        sections += [
            Section("Inputs", _inputs(own)),
            Section("All models", all_models(comparison)),
        ]
    sections.append(Section("Caveats", _caveats(own)))
    title = f"Models of {'the solubility of ' * bool(candidate)}{best.solute}"
    return Document(title, conclusion, sections, fit_tables.citations(sources), attachments)


def leaders_table(name: str, own: Highlights, caption: str, terminal: bool = False) -> Table:
    """The first few different curves, and the highlighted fits wherever they stand."""
    leading = [entry for entry in own.ranking if not entry.tied_with][:_LEADING_ROWS]
    listed = [_row(entry) for entry in own.ranking if entry in leading or entry.fit in own.fits]
    return Table(name, caption, fit_tables.brief(columns_of(listed), _BRIEF), terminal)


def ranking_table(ranking: Sequence[Ranked]) -> Table:
    several = len({entry.fit.solute for entry in ranking}) > 1
    listed = [
        {"solute": entry.fit.solute * several, **_row(entry), "same curve as": entry.tied_with}
        for entry in ranking
    ]
    caption = (
        "Every model, ranked by AICc, which charges for each parameter that the data determine. "
        f"Within {LEVEL_WITHIN:g} of the best, the data cannot tell models apart. "
        + fit_tables.DEFINITIONS
    )
    optional = ["solute", "unstable points", "same curve as"]
    return Table("ranking", caption, columns_of(listed, optional), terminal=False)


def effects_table(effects: Mapping[str, float]) -> list[Block]:
    columns = {
        "choice": [verdict.AXIS_NAMES.get(axis, axis) for axis in effects],
        "effect on the AARD / percentage points": list(map(fit_tables.tidy, effects.values())),
    }
    caption = "How much each choice matters: the median range among fits that differ in it alone."
    return [Table("axis-effects", caption, columns, terminal=False)] * bool(effects)


def all_models(comparison: Comparison) -> list[Block]:
    fits = [entry.fit for entry in comparison.ranking]
    skipped = [
        {"solute": s.solute, "model": s.model, "reason": s.reason} for s in comparison.skipped
    ]
    caption = "The models that could not be fitted."
    return [
        *fit_tables.equations_table(fits),
        fit_tables.parameters_table("all-parameters", fits),
        *caveats_table("caveats", fits),
        *[Table("skipped", caption, columns_of(skipped), terminal=False)] * bool(skipped),
    ]


def caveats_table(name: str, fits: Sequence[Fit]) -> list[Block]:
    sharers: dict[tuple[str, str], list[str]] = {}
    for fit in fits:
        for warning in fit.warnings:
            label = fit.model if fit.T is None else f"{fit.T:g} K"
            sharers.setdefault((fit.solute, warning), []).append(label)
    several = len({fit.solute for fit in fits}) > 1
    listed = [
        {"solute": solute * several, "caveat": warning, "applies to": listing(labels, 3)}
        for (solute, warning), labels in sharers.items()
    ]
    caption = "The assumptions and doubts behind these fits."
    return [Table(name, caption, columns_of(listed, ["solute"]), terminal=False)] * bool(listed)


def skipped_sentences(comparison: Comparison) -> list[str]:
    """Solutes with no ranking, or none with an equation of state; then any other skipped fits."""
    ranked, with_eos = (
        set(comparison.solutes),
        {f.solute for f in comparison.fits if f.kind == "eos"},
    )
    unranked, without_eos, others = [], [], []
    for each in comparison.skipped:
        if each.solute not in ranked:
            unranked.append(each)
        elif each.solute not in with_eos and " + " in each.model:
            without_eos.append(each)
        else:
            others.append(each)
    # A correlation needs least, so its reason says most about a solute with no ranking.
    unranked = [each for each in unranked if " + " not in each.model] or unranked
    sentences: list[str] = [
        Caution(
            f"No {what} could be fitted to {listing((s.solute for s in own), 8)}{so}. {_why(own)}"
        )
        for what, so, own in (
            ("model", ", so there is no ranking", unranked),
            ("equation of state", "", without_eos),
        )
        if own
    ]
    if others:
        reason = _why(others).partition(". ")[0].removesuffix(".")
        count = counted(len(others), "fit")
        sentences.append(f"Skipped: {count}, listed by --out and --json. {reason}.")
    return sentences


def _why(skipped: Sequence[Skipped]) -> str:
    return f"The usual reason: {Counter(each.reason for each in skipped).most_common(1)[0][0]}"


def saved_studies(own: Highlights, suffix: str) -> tuple[dict[str, str], list[Caution]]:
    """The best stable equation of state, and the best of all if that is another."""
    chosen, soundest = {"fitted": own.best_eos}, own.soundest_eos
    if soundest and soundest is not own.best_eos and not soundest.unstable_points:
        chosen = {"fitted": soundest, "fitted-unstable": own.best_eos}
    attachments: dict[str, str] = {}
    cautions = []
    for stem, fit in chosen.items():
        if fit is not None:
            saved, failed = fit_tables.saved_study(f"{stem}{suffix}.toml", [fit], own.conditions)
            attachments |= saved
            cautions += failed
    return attachments, list(dict.fromkeys(cautions))


def _row(entry: Ranked) -> dict[str, object]:
    scores = fit_tables.scores(entry.fit)
    unstable = scores.pop("unstable points")
    place = {"rank": entry.rank, "model": entry.fit.model}
    return place | scores | {"ΔAICc": entry.delta_aicc, "unstable points": unstable}


def _best_models(own: Highlights) -> list[Block]:
    # Where one fit has several roles, the highest of them names its files.
    stems = {own.soundest_eos: "stable-eos", own.best_eos: "best-eos", own.best: "best"}
    blocks: list[Block] = [fit_figures.curves_figure(f"fit-{stems[f]}", [f]) for f in own.fits]
    blocks.append(fit_figures.parity_figure("parity", [[fit] for fit in own.fits]))
    for fit in own.fits:
        if fit.parameters:
            blocks.append(fit_tables.parameters_table(f"parameters-{stems[fit]}", [fit]))
        blocks += fit_tables.correlation_table(f"correlation-{stems[fit]}", [fit])
    return [*blocks, fit_tables.points_table("calculated", [own.best])]


def _inputs(own: Highlights) -> list[Block]:
    return [
        attrs.evolve(
            table,
            name=table.name + "-stable-eos" * (fit is not own.best_eos),
            caption=f"{table.caption.removesuffix('.')} of {fit.model}.",
        )
        for fit in own.fits
        for table in fit_tables.fitted_inputs([[fit]]).blocks
        if isinstance(table, Table)
    ]


def _design(own: Highlights) -> list[Block]:
    fit = own.soundest_eos
    if own.design is None or fit is None:
        return [UNUSED_TARGET] * (own.conditions.target_solubility is not None)
    blocks = design_blocks(own.design, fit.data)
    source = f"From the stable states of {fit.model}, whose AARD is {percent(fit.aard_percent)}."
    return [source, *blocks] if blocks else []


def _caveats(own: Highlights) -> list[Block]:
    """The conclusion has already told of unstable points and unidentifiable parameters."""
    ranks: dict[str, list[str]] = {}
    for entry in own.ranking:
        for text in entry.fit.regression.warnings if entry.fit in own.fits else ():
            ranks.setdefault(text, []).append(str(entry.rank))
    return [
        Caution(f"Rank{'s' * (len(places) > 1)} {listing(places)}: {text}")
        for text, places in ranks.items()
    ]
