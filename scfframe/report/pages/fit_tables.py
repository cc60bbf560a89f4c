"""Fits in tables: their parameters, points, trends, enthalpies, inputs and sources."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from scfframe.base.document import Block, Code, Table, Worded
from scfframe.base.english import listing
from scfframe.errors import ScfframeError
from scfframe.fitting.results import Fit, model_of
from scfframe.fitting.scores import STATUS_MEANINGS, symbols
from scfframe.jobs.comparison.diagnostics import Diagnostics
from scfframe.jobs.comparison.enthalpies import CLOSE_ENOUGH, WIDEST_SHARE, Enthalpy
from scfframe.jobs.comparison.findings import Findings
from scfframe.report.pages.series import Plane, Series, fluid_names
from scfframe.report.pages.vle_inputs import fluid_tables
from scfframe.report.pages.wording import columns_of, filled, model_cell, rounded, tabled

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
    kept = filled({key: columns[key] for key in headings if key in columns}, "ΔAICc")
    if not any(kept.get("unstable points", ())):
        kept.pop("unstable points", None)
    return {
        key: list(map(tidy, cells)) if key.endswith(("%", "AICc", "score")) else cells
        for key, cells in kept.items()
    }


def parameter_blocks(suffix: str, fits: Sequence[Fit], main: bool = False) -> list[Block]:
    """One model's equation and fitted values, and those beside what was given or estimated."""
    listed = [
        {"T / K": fit.T, "quantity": Worded(each.name, each.meaning)}
        | {"fitted": rounded(each.value, 4), "given or estimated": rounded(each.reference, 4)}
        | {"unit": each.unit, "origin": each.reference_origin, "factor": rounded(each.factor)}
        for fit in fits
        for each in fit.regression.derived
        if each.effective or math.isfinite(each.reference)
    ]
    caption = "Fitted values beside the given or estimated ones, and their ratio."
    beside = tabled(f"beside-inputs{suffix}", caption, columns_of(listed, ["T / K"]))
    fitted = parameters_table(f"parameters{suffix}", fits, main)
    return [Code(fits[0].candidate.equation), *fitted, *beside]


def parameters_table(name: str, fits: Sequence[Fit], main: bool = False) -> list[Table]:
    """It has a column for the solute, the model or T only if that varies."""
    listed = []
    for fit in fits:
        for unknown in fit.regression.unknowns:
            found, digits = fit.parameters[unknown.name], fit.candidate.digits
            # A table shows four digits of a calculated number, and all of one that is rounded.
            value = rounded(found.value, digits) if digits > 4 else found.value
            is_loose = any(unknown.name in group for group in fit.unidentifiable)
            note = _UNDETERMINED if is_loose else "effective value" * unknown.effective
            listed.append(
                {"solute": fit.solute, "model": model_cell(fit), "T / K": fit.T}
                | {"parameter": Worded(unknown.name, unknown.symbol), "value": value}
                | {"standard error": found.stderr, "low": found.low, "high": found.high}
                | {"unit": found.unit, "note": note, "meaning": unknown.meaning}
            )
    alike = ["solute", "model", "meaning"] if len(listed) > 1 else ["solute", "model"]
    columns = columns_of(listed, ["T / K", "unit", "note", "meaning"], unless_alike=alike)
    whose = "" if main or "model" in columns else f" of {fits[0].title}"
    caption = f"Fitted parameters{whose}, with 95 % intervals."
    if any(fit.candidate.effective for fit in fits):
        caption += f" {_EFFECTIVE}"
    hidden = ["standard error", "note", *(["meaning"] if len(listed) > _MOST_EXPLAINED else [])]
    return tabled(name, caption, columns, [k for k in columns if main and k not in hidden], main)


def correlation_table(name: str, fits: Sequence[Fit]) -> list[Table]:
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
    return tabled(name, caption, columns_of(listed, ["T / K"]))


def points_table(fits: Sequence[Fit]) -> list[Table]:
    plane, statuses = Plane(fits), [each for fit in fits for each in fit.regression.statuses]
    columns = {
        "cosolvent": fluid_names(plane.data, without=""),
        "T / K": plane.data.T,
        plane.abscissa.heading: plane.x,
        plane.ordinate.heading: plane.y,
        f"calculated {plane.ordinate.heading}": plane.calculated,
        "deviation / %": list(map(tidy, 100 * (plane.calculated / plane.y - 1))),
        "status": [Worded(each, STATUS_MEANINGS.get(each, "")) for each in statuses],
    }
    caption = f"Each measured point, as calculated by {fits[0].title}."
    return tabled("calculated", caption, filled(columns))


def measurements_table(measured: Diagnostics) -> list[Table]:
    data, mass = measured.candidate.data, measured.mass_per_volume
    columns: dict[str, Any] = {"T / K": data.T, "P / MPa": data.P / 1e6, "y": data.y}
    columns["uncertainty of y"] = data.y_uncertainty
    caption = f"The measured mole fractions y of {measured.candidate.subject}."
    if measured.density is not None:
        columns["ρ / kg m⁻³"] = measured.density
        caption += " ρ is the pure solvent's density."
    if mass is not None:
        columns["S / g L⁻¹"] = mass
        caption += " S is the solute's mass in a litre of fluid of that molar density."
    if data.cosolvent_fraction.any():
        fluid = {"cosolvent": data.cosolvent, "cosolvent / mol %": 100 * data.cosolvent_fraction}
        columns = fluid | columns
    if np.isfinite(measured.enhancement).any():
        columns["enhancement"] = list(map(rounded, measured.enhancement.tolist()))
        caption += (
            " The enhancement is y over the cosolvent-free y at the same T and P, "
            "interpolated along the measured isotherm where need be."
        )
    if Series(data).sources:
        columns["source"] = data.source
    return tabled("measurements", caption, filled(columns))


def offsets_table(name: str, own: Findings) -> list[Table]:
    listed = [
        {"source": each.source, "points": each.points, "factor": rounded(each.factor)}
        | {"low": rounded(each.low), "high": rounded(each.high)}
        for each in own.offsets
    ]
    caption = "How many times as high as the curve each source lies, with 90 % intervals."
    return tabled(name, caption, columns_of(listed))


def trends_table(name: str, own: Findings) -> list[Table]:
    listed = [
        {
            "parameter": Worded(trend.parameter, symbols(own.isotherm_fits)[trend.parameter]),
            "line": "a + b T" if trend.enthalpy is None else "ln(P / Pa) = a + b / T",
            "a": trend.a.value,
            "standard error of a": trend.a.stderr,
            "b": trend.b.value,
            "standard error of b": trend.b.stderr,
            "R²": trend.r_squared,
        }
        for trend in own.trends
    ]
    caption = "Straight lines through the isotherms' values, with T in K. Their errors come from"
    caption += " the values' own, or from the scatter about the line if that is wider."
    if any(math.isnan(trend.r_squared) for trend in own.trends):
        caption += " Two isotherms give no R²."
    return tabled(name, caption, columns_of(listed))


def enthalpy_blocks(every: Sequence[Enthalpy]) -> list[Block]:
    listed = []
    for each in (each for each in every if each.is_determined):
        found, known = each.estimate, each.reference if math.isfinite(each.reference) else None
        value, low, high = (round(J / 1e3, 1) for J in (found.value, found.low, found.high))
        listed.append(
            {"enthalpy": each.kind, "ΔH / kJ mol⁻¹": value, "low": low, "high": high}
            | {"from": each.source, "given or estimated": known and round(known / 1e3, 1)}
            | {"origin": each.reference_origin, "factor": known and rounded(found.value / known)}
        )
    caption = (
        "Apparent enthalpies, with 95 % intervals. They are slopes of fitted models against "
        "1/T, not calorimetric values. The correlations are fitted to cosolvent-free points."
    )
    columns = columns_of(listed, ["given or estimated", "origin", "factor"])
    blocks: list[Block] = [*tabled("enthalpies", caption, columns)]
    if loose := [f"{e.kind}, from {e.source.words}" for e in every if not e.is_determined]:
        within = f"±{100 * WIDEST_SHARE:g} % or ±{CLOSE_ENOUGH / 1e3:g} kJ/mol"
        blocks.append(f"Left out, as the data do not fix them to {within}: {'; '.join(loose)}.")
    return blocks


def scores_tables(fits: Sequence[Fit], main: bool = False) -> list[Table]:
    listed = [
        {"solute": fit.solute, "T / K": fit.T, "points": fit.n_points} | scores(fit) for fit in fits
    ]
    columns = columns_of(listed, ["T / K", "unstable points"], unless_alike=["solute"])
    every = Table("scores", f"All scores. {DEFINITIONS}", columns, terminal=False)
    if len(fits) == 1:
        return [every]
    return [Table("errors", "The errors of each fit.", brief(columns, _BRIEF), main, main), every]


def caveats_table(name: str, fits: Sequence[Fit]) -> list[Table]:
    sharers: dict[tuple[str, str], list[Worded]] = {}
    for fit in fits:
        for note in fit.caveats:
            sharer = model_cell(fit) if fit.T is None else Worded(f"{fit.T:g} K")
            sharers.setdefault((fit.solute, note), []).append(sharer)
    is_mixed = len({fit.solute for fit in fits}) > 1
    listed = [
        {"solute": solute * is_mixed, "caveat": note}
        | {"applies to": Worded(listing(own, 3), listing((each.words for each in own), 2))}
        for (solute, note), own in sharers.items()
    ]
    caption = "The assumptions and doubts behind these fits."
    return tabled(name, caption, columns_of(listed, ["solute"]))


def input_tables(models: Sequence[Sequence[Fit]]) -> list[Table]:
    """The properties and binary parameters of these models, each given by its fits."""
    fluids = []
    for first, *others in models:
        if not others:
            fluids += first.candidate.with_values(np.array(first.regression.values)).fluids()
        elif first.candidate.solubility is None:
            fluids += first.candidate.fluids()
        else:
            with suppress(ScfframeError):  # The note on the file that is not saved says why.
                system = model_of([first, *others]).system
                fluids += [] if system is None else [system.fluid]
    tables = fluid_tables(fluids)
    # Each isotherm may have its own binary parameters, which the table of fitted ones gives.
    is_split = any(len(fits) > 1 and fits[0].candidate.solubility is None for fits in models)
    return tables[:1] if is_split else tables
