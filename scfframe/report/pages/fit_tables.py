"""Fits in tables: their parameters, points, trends, inputs and sources."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from scfframe.calculations.vle import Choice
from scfframe.errors import ScfframeError
from scfframe.fitting.correlation_candidate import CorrelationCandidate
from scfframe.fitting.eos_candidate import EosCandidate
from scfframe.fitting.results import Estimate, Fit
from scfframe.fitting.trends import Trend
from scfframe.fitting.vle import BubbleCandidate
from scfframe.properties.reference_density import reference_citation
from scfframe.report.pages.vle_inputs import inputs_section
from scfframe.report.pages.wording import columns_of, fluid_name, rounded
from scfframe.report.render.document import Block, Caution, Section, Table
from scfframe.study.saving import fitted_candidate, study_text
from scfframe.study.spec import Conditions
from scfframe.values.measurements import VLEData, distinct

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
    if all(math.isnan(value) for value in kept["CV AARD / %"]):
        del kept["CV AARD / %"]
    return {
        key: list(map(tidy, cells)) if key.endswith(("%", "AICc")) else cells
        for key, cells in kept.items()
    }


def parameters_table(name: str, fits: Sequence[Fit], terminal: bool = False) -> Table:
    """It has a column for the solute, the model or T only if that varies."""
    varies = {key: len({getattr(fit, key) for fit in fits}) > 1 for key in ("solute", "model")}
    listed = [
        {key: getattr(fit, key) for key in varies if varies[key]}
        | {"T / K": fit.T, "parameter": parameter, "value": _value(fit, estimate)}
        | {"standard error": estimate.stderr, "low": estimate.low, "high": estimate.high}
        | {"unit": estimate.unit}
        | {"note": "unidentifiable" * any(parameter in group for group in fit.unidentifiable)}
        for fit in fits
        for parameter, estimate in fit.parameters.items()
    ]
    caption = "Fitted parameters" + f" of {fits[0].model}" * (not varies["model"])
    caption += ", with 95 % intervals."
    names = {name for fit in fits for name in fit.parameters}
    if any(name.endswith("_pressure:B") for name in names):
        caption += " log₁₀(P / Pa) = A − B / T."
    if any(name.endswith(":b") for name in names):
        caption += f" A binary parameter is a + b {'/ ' * (fits[0].options.form == 'inverse')}T."
    columns = columns_of(listed, ["T / K", "unit", "note"])
    return Table(name, caption, columns, terminal and [key for key in columns if key != "note"])


def correlation_table(name: str, fits: Sequence[Fit]) -> list[Block]:
    """One model's correlation matrix; those of separate isotherms stand one below another."""
    names = distinct([name for fit in fits for name in fit.parameters])
    numbers = {name: str(number) for number, name in enumerate(names, start=1)}
    listed = [
        {"T / K": fit.T, "no.": numbers[parameter], "parameter": parameter}
        | dict.fromkeys(numbers.values())
        | dict(zip(map(numbers.__getitem__, fit.parameters), row.round(3) + 0.0, strict=True))
        for fit in fits
        for parameter, row in zip(fit.parameters, fit.correlation, strict=True)
    ]
    caption = f"The correlation matrix of {fits[0].model}."
    caption += " Near ±1, one parameter can make up for another."
    return [Table(name, caption, columns_of(listed, ["T / K"]), terminal=False)] * (len(names) > 1)


def points_table(name: str, fits: Sequence[Fit]) -> Table:
    listed = []
    for fit in fits:
        data, predicted, statuses = fit.data, fit.predicted, fit.regression.statuses
        deviations = 100 * np.expm1(np.log(predicted) - fit.regression.ln_observed)
        for i in range(fit.n_points):
            row = {"T / K": data.T[i], "P / MPa": data.P[i] / 1e6}
            if isinstance(data, VLEData):
                row |= {"x": data.x[i], "calculated P / MPa": predicted[i] / 1e6}
            else:
                fluid = data.cosolvent[i] and fluid_name(
                    data.cosolvent[i], data.cosolvent_fraction[i]
                )
                row = {"cosolvent": fluid, **row, "y": data.y[i], "calculated y": predicted[i]}
            status = statuses[i] if statuses else ""
            listed.append(row | {"deviation / %": tidy(deviations[i]), "status": status})
    caption = f"Each measured point, as calculated by {fits[0].model}."
    return Table(name, caption, columns_of(listed, ["cosolvent", "status"]), terminal=False)


def trends_table(name: str, trends: Sequence[Trend], terminal: bool = False) -> Table:
    listed = [
        {
            "parameter": trend.parameter,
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
    shown = terminal and ["parameter", "line", "a", "b", "R²"]
    return Table(name, caption, columns_of(listed), shown)


def equations_table(fits: Sequence[Fit]) -> list[Block]:
    equations = {
        fit.model: fit.candidate.correlation.equation
        for fit in fits
        if isinstance(fit.candidate, CorrelationCandidate)
    }
    columns = {"model": list(equations), "equation": list(equations.values())}
    caption = "The correlations. With a cosolvent, rho is still the pure solvent's density."
    return [Table("equations", caption, columns, terminal=False)] * bool(equations)


def fitted_inputs(models: Sequence[Sequence[Fit]]) -> Section:
    """The properties and binary parameters of these models, each given by its fits."""
    choices = []
    for fits in models:
        candidate = fits[0].candidate
        if isinstance(candidate, EosCandidate):
            fitted = fitted_candidate(fits)
            fluids = [fitted.system(name).fluid for name in distinct(fitted.data.cosolvent)]
        elif isinstance(candidate, BubbleCandidate):
            values = np.array(fits[0].regression.values)
            binaries = candidate.with_values(values).binaries
            fluids = [candidate.model.bind([candidate.gas, candidate.solvent], binaries)]
        else:
            continue
        choices += [Choice(candidate.model, fluid, fits[0].model, "fitted") for fluid in fluids]
    section = inputs_section(choices)
    if any(fits[0].T and isinstance(fits[0].data, VLEData) for fits in models):
        # Each isotherm has its own binary parameters, which the table of fitted ones gives.
        return Section(section.heading, section.blocks[:1])
    return section


def saved_study(
    name: str, fits: Sequence[Fit], conditions: Conditions
) -> tuple[dict[str, str], list[Caution]]:
    """The attachment, if these are fits of an equation of state to solubilities."""
    if not isinstance(fits[0].candidate, EosCandidate):
        return {}, []
    try:
        return {name: study_text(fits, conditions)}, []
    except ScfframeError as error:
        return {}, [Caution(f"The fit of {fits[0].solute} is not saved as a study. {error}")]


def citations(fits: Sequence[Fit]) -> list[str]:
    found = []
    for candidate in {fit.model: fit.candidate for fit in fits}.values():
        found += [model.citation for model in candidate.models]
        if isinstance(candidate, CorrelationCandidate):
            found.append(reference_citation(candidate.solvent))
        elif isinstance(candidate, EosCandidate):
            found += [estimator.citation for estimator in candidate.model.estimators]
    return list(dict.fromkeys(filter(None, found)))


def _value(fit: Fit, estimate: Estimate) -> float:
    """A correlation's terms nearly cancel, so it needs six digits where a table would show four."""
    return rounded(estimate.value, 6) if fit.kind == "correlation" else estimate.value
