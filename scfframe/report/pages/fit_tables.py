"""Fits in tables: their parameters, points, trends, inputs and sources."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from scfframe.base.document import Block, Code, Section, Table, Worded
from scfframe.base.english import listing
from scfframe.base.notes import Note
from scfframe.errors import ScfframeError
from scfframe.fitting.as_model import model_of
from scfframe.fitting.doubts import STATUS_MEANINGS, symbols
from scfframe.fitting.problem import Unknown
from scfframe.fitting.results import Fit
from scfframe.jobs.comparison.enthalpies import Trend
from scfframe.report.pages.series import Plane, fluid_names
from scfframe.report.pages.vle_inputs import fluid_inputs
from scfframe.report.pages.wording import columns_of, model_cell, rounded

_MOST_EXPLAINED = 4
_BRIEF = ("solute", "T / K", "points", "AARD / %", "CV AARD / %", "AVERR / %", "unstable points")
_UNDETERMINED = Worded("unidentifiable", "not determined")
_EFFECTIVE = (
    "An effective value, marked *, describes the solute in this model alone. It is not a "
    "property of the pure substance."
)
DEFINITIONS = (
    "AARD is the mean of |calculated − measured| / measured; CV AARD is the same with each "
    "isotherm left out in turn and predicted. AVERR is the root-mean-square error over the mean "
    "measured value. RMSE and R² are of logarithms."
)


def scores(fit: Fit) -> dict[str, Any]:
    return {
        "parameters": fit.n_parameters,
        "AARD / %": fit.aard_percent,
        "CV AARD / %": fit.cv_aard_percent,
        "AVERR / %": fit.averr_percent,
        "RMSE (log₁₀)": fit.rmse_log10,
        "adjusted R²": fit.adjusted_r2,
        "AICc": fit.aicc,
        "unstable points": len(fit.unstable_points) if fit.regression.statuses else None,
    }


def tidy(percentage: float) -> float:
    """To two decimals, so that the errors in a column line up."""
    return round(percentage, 2) + 0.0 if percentage < 1e3 else rounded(percentage)


def brief(columns: Mapping[str, Sequence[Any]], headings: Sequence[str]) -> dict[str, Any]:
    """A summary of a table of scores: those of `headings` that hold anything, rounded."""
    kept = {key: columns[key] for key in headings if key in columns}
    if not any(kept.get("unstable points", ())):
        kept.pop("unstable points", None)
    for key in kept.keys() & {"CV AARD / %", "hidden error / %", "score"}:
        if all(map(math.isnan, kept[key])):
            del kept[key]
    return {
        key: list(map(tidy, cells)) if key.endswith(("%", "AICc", "score")) else cells
        for key, cells in kept.items()
    }


def parameter_blocks(suffix: str, fits: Sequence[Fit], main: bool = False) -> list[Block]:
    """One model's equation and fitted values, and those beside what was given or estimated."""
    blocks: list[Block] = []
    if equation := fits[0].candidate.equation:
        blocks.append(Code(equation))
    blocks += parameters_table(f"parameters{suffix}", fits, main)
    listed = [
        {"T / K": fit.T, "quantity": Worded(each.name, each.meaning)}
        | {"fitted": rounded(each.value, 4), "given or estimated": rounded(each.reference, 4)}
        | {"unit": each.unit, "origin": each.reference_origin, "factor": rounded(each.factor)}
        for fit in fits
        for each in fit.regression.derived
        if each.effective or math.isfinite(each.reference)
    ]
    if listed:
        caption = "Fitted values beside the given or estimated ones, and their ratio."
        blocks.append(
            Table(f"beside-inputs{suffix}", caption, columns_of(listed, ["T / K"]), False)
        )
    return blocks


def parameters_table(name: str, fits: Sequence[Fit], main: bool = False) -> list[Block]:
    """It has a column for the solute, the model or T only if that varies."""
    listed = [_parameter_row(fit, each) for fit in fits for each in fit.regression.unknowns]
    if not listed:
        return []
    optional = ["T / K", "unit", "note", "meaning"]
    columns = columns_of(listed, optional, unless_alike=["solute", "model"])
    if len(listed) > 1 and len(set(columns.get("meaning", ()))) == 1:
        del columns["meaning"]
    whose = "" if main or "model" in columns else f" of {fits[0].title}"
    caption = f"Fitted parameters{whose}, with 95 % intervals."
    if any(fit.candidate.effective for fit in fits):
        caption += f" {_EFFECTIVE}"
    unprinted = ["standard error", "note"]
    if len(listed) > _MOST_EXPLAINED:
        unprinted.append("meaning")
    printed = [key for key in columns if key not in unprinted]
    return [Table(name, caption, columns, printed if main else False, main)]


def correlation_table(name: str, fits: Sequence[Fit]) -> list[Block]:
    """One model's correlation matrix; those of separate isotherms stand one below another."""
    symbol = symbols(fits)
    if len(symbol) < 2:
        return []
    numbers = {name: Worded(str(i), symbol[name]) for i, name in enumerate(symbol, start=1)}
    listed = [
        {"T / K": fit.T, "no.": str(numbers[name]), "parameter": Worded(name, symbol[name])}
        | dict.fromkeys(numbers.values())
        | dict(zip(map(numbers.__getitem__, fit.parameters), row.round(3) + 0.0, strict=True))
        for fit in fits
        for name, row in zip(fit.parameters, fit.correlation, strict=True)
    ]
    caption = f"The correlation matrix of {fits[0].title}."
    caption += " Near ±1, one parameter can make up for another."
    return [Table(name, caption, columns_of(listed, ["T / K"]), terminal=False)]


def points_table(name: str, fits: Sequence[Fit]) -> Table:
    listed = []
    for fit in fits:
        plane, statuses = Plane.of([fit]), fit.regression.statuses or [""] * fit.n_points
        calculated = plane.ordinate.factor * fit.predicted
        for i, fluid in enumerate(fluid_names(fit.data, without="")):
            listed.append(
                {
                    "cosolvent": fluid,
                    "T / K": fit.data.T[i],
                    plane.abscissa.heading: plane.x[i],
                    plane.ordinate.heading: plane.y[i],
                    f"calculated {plane.ordinate.heading}": calculated[i],
                    "deviation / %": tidy(100 * (calculated[i] / plane.y[i] - 1)),
                    "status": Worded(statuses[i], STATUS_MEANINGS.get(statuses[i], "")),
                }
            )
    caption = f"Each measured point, as calculated by {fits[0].title}."
    return Table(name, caption, columns_of(listed, ["cosolvent", "status"]), terminal=False)


def trends_table(name: str, fits: Sequence[Fit], trends: Sequence[Trend]) -> Table:
    listed = [
        {
            "parameter": Worded(trend.parameter, symbols(fits)[trend.parameter]),
            "line": "a + b T" if trend.enthalpy is None else "ln(P / Pa) = a + b / T",
            "a": trend.a.value,
            "standard error of a": trend.a.stderr,
            "b": trend.b.value,
            "standard error of b": trend.b.stderr,
            "R²": trend.r_squared,
        }
        for trend in trends
    ]
    caption = "Straight lines through the isotherms' values, with T in K. Their errors come from"
    caption += " the values' own, or from the scatter about the line if that is wider."
    if any(math.isnan(trend.r_squared) for trend in trends):
        caption += " Two isotherms give no R²."
    return Table(name, caption, columns_of(listed), terminal=False)


def scores_tables(fits: Sequence[Fit], main: bool = False) -> list[Block]:
    listed = [
        {"solute": fit.solute, "T / K": fit.T, "points": fit.n_points} | scores(fit) for fit in fits
    ]
    columns = columns_of(listed, ["T / K", "unstable points"], unless_alike=["solute"])
    every = Table("scores", f"All scores. {DEFINITIONS}", columns, terminal=False)
    if len(fits) == 1:
        return [every]
    return [Table("errors", "The errors of each fit.", brief(columns, _BRIEF), main, main), every]


def equations_table(fits: Sequence[Fit]) -> list[Block]:
    equations = {model_cell(fit): fit.candidate.equation for fit in fits if fit.candidate.equation}
    if not equations:
        return []
    columns = {"model": list(equations), "equation": list(equations.values())}
    caption = "The correlations. With a cosolvent, the density is still the pure solvent's."
    return [Table("equations", caption, columns, terminal=False)]


def caveats_table(name: str, fits: Sequence[Fit]) -> list[Block]:
    sharers: dict[tuple[str, Note], list[Worded]] = {}
    for fit in fits:
        for note in fit.caveats:
            sharer = model_cell(fit) if fit.T is None else Worded(f"{fit.T:g} K")
            sharers.setdefault((fit.solute, note), []).append(sharer)
    listed = [
        {"solute": solute, "caveat": note}
        | {"applies to": Worded(listing(own, 3), listing((each.words for each in own), 2))}
        for (solute, note), own in sharers.items()
    ]
    if not listed:
        return []
    columns = columns_of(listed)
    if len({fit.solute for fit in fits}) == 1:
        del columns["solute"]
    return [Table(name, "The assumptions and doubts behind these fits.", columns, terminal=False)]


def fitted_inputs(models: Sequence[Sequence[Fit]]) -> Section:
    """The properties and binary parameters of these models, each given by its fits."""
    fluids = []
    for fits in models:
        first = fits[0]
        if len(fits) == 1:
            fluids += first.candidate.with_values(np.array(first.regression.values)).fluids()
        elif first.candidate.solubility is None:
            fluids += first.candidate.fluids()
        else:
            with suppress(ScfframeError):  # The note on the file that is not saved says why.
                system = model_of(fits).system
                fluids += [] if system is None else [system.fluid]
    section = fluid_inputs(fluids)
    if any(len(fits) > 1 and fits[0].candidate.solubility is None for fits in models):
        # Each isotherm has its own binary parameters, which the table of fitted ones gives.
        return Section(section.heading, section.blocks[:1])
    return section


def citations(fits: Sequence[Fit]) -> list[str]:
    candidates = {fit.model: fit.candidate for fit in fits}.values()
    return [citation for candidate in candidates for citation in candidate.citations]


def _parameter_row(fit: Fit, unknown: Unknown) -> dict[str, Any]:
    estimate, note = fit.parameters[unknown.name], "effective value" if unknown.effective else ""
    if any(unknown.name in group for group in fit.unidentifiable):
        note = _UNDETERMINED
    digits = fit.candidate.digits
    return {
        "solute": fit.solute,
        "model": model_cell(fit),
        "T / K": fit.T,
        "parameter": Worded(unknown.name, unknown.symbol),
        # A table shows four digits of a calculated number, and all of one that is rounded.
        "value": rounded(estimate.value, digits) if digits > 4 else estimate.value,
        "standard error": estimate.stderr,
        "low": estimate.low,
        "high": estimate.high,
        "unit": estimate.unit,
        "note": note,
        "meaning": unknown.meaning,
    }
