"""What `scfframe compare` has to say about several solutes, or several pairs of fluids."""

import statistics
from collections.abc import Sequence

from scfframe.comparison.highlights import Highlights
from scfframe.comparison.ranking import Comparison, Overall
from scfframe.report.pages import comparison as parts
from scfframe.report.pages import fit_figures, fit_tables, verdict
from scfframe.report.pages.design import design_tables
from scfframe.report.pages.heat_map import heat_map
from scfframe.report.pages.wording import columns_of, counted, listing, percent
from scfframe.report.render.document import Block, Caution, Document, Section, Table
from scfframe.values.measurements import VLEData

MOST_DRAWN = 6
_LEADING_ROWS = 8
_MOST_PRINTED = 20


def many_solutes_document(
    comparison: Comparison, every: Sequence[Highlights], detailed: bool
) -> Document:
    """Unless it is `detailed`, it leaves out what costs time and a terminal does not show."""
    is_vle = isinstance(every[0].best.data, VLEData)
    noun, flag = ("pair", "--solvent") if is_vle else ("solute", "--solute")
    effects, overall = comparison.axis_effects(), comparison.overall
    hint = f"For the full report on one {noun}, with its caveats, add {flag} NAME."
    if detailed and len(every) > MOST_DRAWN:
        hint = f"Only the first {MOST_DRAWN} {noun}s have a figure here. {hint}"
    conclusion = [
        *_overall_verdict(overall, every, noun),
        *verdict.ties(comparison.ranking),
        *verdict.axis_sentence(comparison, effects),
        *parts.skipped_sentences(comparison),
        *few_cautions(comparison.warnings),
        hint,
    ]
    ranking = [
        _overall_table("best-overall", overall[:_LEADING_ROWS], noun, terminal=True),
        _summary_table(every, noun),
        _overall_table("overall", overall, noun, terminal=False),
        *parts.effects_table(effects),
        *heat_map(comparison.fits),
    ]
    sections = [Section("Overall", ranking)]
    attachments: dict[str, str] = {}
    for place, own in enumerate(every if detailed else ()):
        saved, unsaved = parts.saved_studies(own, f"-{own.best.solute}")
        attachments |= saved
        sections.append(Section(own.best.solute, [*_short(own, place < MOST_DRAWN), *unsaved]))
    if detailed:
        blocks = [parts.ranking_table(comparison.ranking), *parts.all_models(comparison)]
        sections.append(Section("All models", blocks))
    title = f"Models of {'' if is_vle else 'the solubility of '}{counted(len(every), noun)}"
    return Document(title, conclusion, sections, fit_tables.citations(comparison.fits), attachments)


def few_cautions(warnings: Sequence[str]) -> list[Caution]:
    """A large file can draw hundreds, which would bury the conclusion."""
    most = _MOST_PRINTED // 4
    if len(warnings) <= most + 1:
        return list(map(Caution, warnings))
    rest = f"There are {len(warnings) - most:,} more warnings, which --json and result.json list."
    return [*map(Caution, warnings[:most]), Caution(rest)]


def _overall_verdict(
    overall: Sequence[Overall], every: Sequence[Highlights], noun: str
) -> list[str]:
    def record(row: Overall) -> str:
        return (
            f"{row.model}: first for {row.wins:,} of its {counted(row.n_solutes, noun)}, with a "
            f"median AARD of {percent(row.median_aard_percent)}."
        )

    text = f"Over {counted(len(every), noun)}, the best mean place by AICc goes to "
    text += record(overall[0])
    first_eos = next((row for row in overall if row.kind == "eos"), overall[0])
    if first_eos is not overall[0]:
        text += f" Among the equations of state it goes to {record(first_eos)}"
    median = percent(statistics.median(own.best.aard_percent for own in every))
    fits = [own.best_eos for own in every if own.best_eos]
    if fits and any(own.best.kind != "eos" for own in every):
        of_eos = percent(statistics.median(fit.aard_percent for fit in fits))
        median += f", or {of_eos} with equations of state alone"
    sentences: list[str] = [
        text,
        f"With the best choice for each {noun}, the median AARD is {median}.",
    ]
    if unstable := sum(bool(fit.unstable_points) for fit in fits):
        lost = sum(bool(own.soundest_eos and own.soundest_eos.unstable_points) for own in every)
        text = (
            f"For {unstable:,} of {counted(len(fits), noun)}, the best equation of state's fit is "
            f"not a stable state at every point. For {unstable - lost:,} of those, another's is."
        )
        sentences.append(Caution(text))
    if loose := [own.best.solute for own in every if any(f.unidentifiable for f in own.fits)]:
        text = (
            f"A leading model has parameters that the data do not determine for {listing(loose)}."
        )
        sentences.append(Caution(text))
    return sentences


def _overall_table(name: str, overall: Sequence[Overall], noun: str, terminal: bool) -> Table:
    listed = [
        {
            "model": row.model,
            f"{noun}s": row.n_solutes,
            "wins": row.wins,
            "mean place": round(row.mean_place, 3),
            "median AARD / %": fit_tables.tidy(row.median_aard_percent),
        }
        for row in overall
    ]
    caption = f"{'The leading models' if terminal else 'Every model'}, by mean place: 0 is always "
    return Table(name, caption + "first, and 1 always last.", columns_of(listed), terminal)


def _summary_table(every: Sequence[Highlights], noun: str) -> Table:
    listed = []
    for own in every:
        sound = own.soundest_eos
        stable = (
            sound if sound and sound.regression.statuses and not sound.unstable_points else None
        )
        listed.append(
            {
                noun: own.best.solute,
                "points": own.best.n_points,
                "best model": own.best.model,
                "AARD / %": fit_tables.tidy(own.best.aard_percent),
                "CV AARD / %": fit_tables.tidy(own.best.cv_aard_percent),
                "best stable equation of state": stable and stable.model,
                "its AARD / %": stable and fit_tables.tidy(stable.aard_percent),
            }
        )
    columns = columns_of(listed, ["best stable equation of state", "its AARD / %"])
    shown = len(every) <= _MOST_PRINTED and list(columns)[:5]
    return Table(f"best-by-{noun}", f"The best model for each {noun}.", columns, shown)


def _short(own: Highlights, drawn: bool) -> list[Block]:
    name, fit = own.best.solute, own.soundest_eos
    said = verdict.solute_verdict(own)
    blocks: list[Block] = [
        parts.leaders_table(f"best-models-{name}", own, " ".join(map(str, said)))
    ]
    if drawn:
        blocks.append(fit_figures.curves_figure(f"fit-{name}", [own.best]))
    if fit and own.design:
        blocks += design_tables(own.design, name, fit.model)
    return blocks
