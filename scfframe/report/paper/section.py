"""Puts the section together."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.document import Block, Document, Figure, Section
from scfframe.base.english import listing
from scfframe.base.prose import Mention, Text, series
from scfframe.fitting.results import Fit
from scfframe.interfaces import Correlation
from scfframe.report.pages import fit_figures
from scfframe.report.pages.series import Plane
from scfframe.report.paper import results, tables
from scfframe.report.paper.methods import methods
from scfframe.report.paper.modelling import Modelling, sources
from scfframe.report.paper.models import model_tables, models_behind, parameters_sheet
from scfframe.report.render.style import Sheet

_PARITY = (
    "Calculated against measured values (left), and the relative deviations, "
    "(calculated − measured)/measured (right)."
)


def paper_of(result: Any, brief: bool = False) -> Document:
    """Of a comparison or a fit."""
    modelling = Modelling(result, brief)
    listed = [*tables.measurements_table(modelling), *model_tables(modelling)]
    listed += [*tables.enhancement_table(modelling), *tables.enthalpies_table(modelling)]
    opening, has_inputs = results.opening(modelling), any(t.name == "inputs" for t in listed)
    sections = [
        Section("Methods", methods(modelling, has_inputs)),
        Section("Results and discussion", results.discussion(modelling)),
    ]
    prose = [*opening, *(block for section in sections for block in section.blocks)]
    leads = dict(_figures(modelling))
    figures = _as_mentioned(list(leads), prose)
    twins = [
        _linear(each, f"figure-{n}-{each.name}-linear", Plane(leads[each]))
        for n, each in enumerate(figures, start=1)
        if leads[each] and Plane(leads[each]).ordinate.logarithmic
    ]
    return Document(
        f"Modelling of the {modelling.first.candidate.observable.name}",
        opening,
        [*sections, Section("", [*_as_mentioned(listed, prose), *figures])],
        notes=result.warnings,
        remarks=_remarks(modelling),
        extras=[*tables.model_sheet(modelling), *parameters_sheet(modelling), *twins],
    )


def _figures(modelling: Modelling) -> Iterator[tuple[Figure, Sequence[Fit]]]:
    """Each with its fits, if it is offered with a linear axis too."""

    def curves(name: str, fits: Sequence[Fit]) -> Figure:
        words, by_density = modelling.words(fits), name == "density"
        return fit_figures.curves_figure(name, fits, words, name == "fit", by_density=by_density)

    yield attrs.evolve(fit_figures.parity_figure(modelling.systems), caption=_PARITY), ()
    if not modelling.is_single:
        for n, own in enumerate(modelling.systems if modelling.is_detailed else (), start=1):
            yield curves(f"fit-{n}", own.lead), own.lead
        return
    own = modelling.first
    yield curves("fit", own.lead), own.lead
    if measured := own.measured:
        if measured.density is not None:
            yield curves("density", own.lead), own.lead
        yield from ((each, ()) for each in fit_figures.consistency_figures(measured))
        if not modelling.is_brief and measured.straight_lines:
            pairs = zip("abc", measured.straight_lines.values(), strict=False)
            panels = series(Text(f"({letter}) {fit.title}", sources(fit)) for letter, fit in pairs)
            yield fit_figures.lines_figure(measured, panels), ()
    if own.eos_beside and not modelling.is_brief:
        yield curves("equation-of-state", [own.eos_beside]), ()


def _linear(figure: Figure, name: str, plane: Plane) -> Figure:
    def draw(sheet: Sheet) -> None:
        figure.draw(sheet)
        for axes in sheet.axes:
            axes.set(yscale="linear", ylim=(0, 1.15 * (plane.y + np.nan_to_num(plane.error)).max()))

    return Figure(name, figure.caption, draw, figure.size)


def _as_mentioned(exhibits: Sequence[Any], prose: Sequence[Block]) -> list[Any]:
    """In the order in which a journal numbers them."""
    pieces = (piece for block in prose if isinstance(block, Text) for piece in block.pieces)
    order = [piece.name for piece in pieces if isinstance(piece, Mention)]
    order += [each.name for each in exhibits]
    return sorted(exhibits, key=lambda each: order.index(each.name))


def _remarks(modelling: Modelling) -> list[str]:
    """What the result's own notes, which concern its leading model, do not say of the tables."""
    known = [each.known for _, each in modelling.inputs]
    models = [model for fit in modelling.listed for model in fit.candidate.models]
    models += [model for each in known for model in models_behind(each)]
    caveats = {caveat: model for model in models for caveat in model.caveats}
    said = " ".join(modelling.result.warnings)
    caveats = {caveat: model for caveat, model in caveats.items() if caveat not in said}
    unchecked = [
        model
        for caveat, model in caveats.items()
        if isinstance(model, Correlation) and getattr(caveat, "code", "") == "unchecked"
    ]
    remarks = ["Add how you measured, and open each source before you cite it."]
    if given := [each.meaning for _, each in modelling.inputs if each.known.origin == "given"]:
        remarks.append(f"Cite your source for each input marked Given: {listing(given, 6)}.")
    if unchecked:
        remarks.append(
            "These correlations are in their commonly quoted forms, which were not checked against "
            f"the original publications: {listing(map(registry.title, unchecked), 99)}."
        )
    remarks += [caveat for caveat, model in caveats.items() if model not in unchecked]
    said += " ".join(remarks)
    for _, each in modelling.inputs if modelling.is_detailed else ():
        whose = f"Inputs of {listing(each.of)}"
        remarks += [f"{whose}: {note}" for note in each.known.notes if note not in said]
    return list(dict.fromkeys(remarks))
