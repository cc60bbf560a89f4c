"""The measured solubilities in a report: their table, plots, consistency and enthalpies."""

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.temperature_tables import isotherms
from scfframe.comparison.diagnostics import Consistency, SolubilityCandidate
from scfframe.errors import ScfframeError
from scfframe.fitting.results import Estimate, Fit
from scfframe.fitting.trends import Trend
from scfframe.properties import identified, resolve
from scfframe.properties.reference_density import reference_citation, reference_density
from scfframe.report.pages.series import Series
from scfframe.report.pages.wording import columns_of, counted, listing, rounded
from scfframe.report.render import style
from scfframe.report.render.document import Block, Caution, Figure, Table
from scfframe.report.render.panels import (
    DENSITY_LABEL,
    P_LABEL,
    Y_LABEL,
    legend,
    panel_size,
    panels,
)
from scfframe.values.measurements import SolubilityData

if TYPE_CHECKING:
    import matplotlib.figure

_SAME_PRESSURE = 0.01


def data_blocks(candidate: SolubilityCandidate) -> list[Block]:
    data, series = candidate.data, Series(candidate.data)
    columns: dict[str, Any] = {"T / K": data.T, "P / MPa": data.P / 1e6, "y": data.y}
    caption = f"The measured mole fractions y of {candidate.subject}."
    planes = {"pressure": (data.P / 1e6, P_LABEL)}
    if np.isfinite(data.y_uncertainty).any():
        columns["uncertainty of y"] = data.y_uncertainty
    if (density := _density(candidate)) is not None:
        columns["ρ / kg m⁻³"] = density
        caption += " ρ is the pure solvent's density."
        planes["density"] = (density, DENSITY_LABEL)
        if (ratio := _mass_ratio(candidate)) is not None:
            columns["S / g L⁻¹"] = data.y / (1 - data.y) * ratio * density
            caption += " S is the solute's mass in a litre of fluid of that molar density."
    if data.cosolvent_fraction.any():
        fluid = {"cosolvent": data.cosolvent, "cosolvent / mol %": 100 * data.cosolvent_fraction}
        columns = fluid | columns
        factors = enhancement(data, data.P if density is None else density)
        if np.isfinite(factors).any():
            columns["enhancement"] = [rounded(factor) for factor in factors.tolist()]
            caption += (
                " The enhancement is y over the cosolvent-free y at the same T and P, "
                "interpolated along the measured isotherm where need be."
            )
    figures = [
        Figure(
            f"solubility-against-{name}",
            f"The measured solubility against {name}.{series.omissions}",
            functools.partial(_draw_data, series, x, data.y, label),
            panel_size(len(series.fluids)),
        )
        for name, (x, label) in planes.items()
    ]
    return [Table("measurements", caption, columns, terminal=False), *figures]


def density_citation(candidate: SolubilityCandidate) -> list[str]:
    """The source of the densities in `data_blocks`, if it has any."""
    if _density(candidate) is None:
        return []
    return [reference_citation(identified(candidate.solvent))]


def enhancement(data: SolubilityData, along: Floats) -> Floats:
    """y over the cosolvent-free y, whose logarithm is interpolated in that of `along`."""
    factors, index = np.full(len(data), np.nan), isotherms(data.T)[1]
    free = data.cosolvent == ""
    for level in np.unique(index[free]):
        base, own = free & (index == level), ~free & (index == level)
        nodes, repeat = np.unique(np.log(along[base]), return_inverse=True)
        ln_y = np.bincount(repeat, np.log(data.y[base])) / np.bincount(repeat)
        low, high = data.P[base].min(), data.P[base].max()
        own &= (data.P >= low * (1 - _SAME_PRESSURE)) & (data.P <= high * (1 + _SAME_PRESSURE))
        factors[own] = data.y[own] / np.exp(np.interp(np.log(along[own]), nodes, ln_y))
    return factors


def outlier_caution(found: Consistency) -> list[Caution]:
    data = found.fit.data.take(found.outliers)
    ratios = data.y / found.fit.predicted[found.outliers]
    places = (
        f"{ratio:.2g} times the line at {T:g} K, {P / 1e6:g} MPa"
        for ratio, T, P in zip(ratios, data.T, data.P, strict=True)
    )
    text = (
        f"Far off the Méndez-Santiago-Teja line: {counted(len(data), 'point')}, kept in every fit "
        f"({listing(places, 3)}). Check for a slip, though the line "
        "itself often fails at the lowest densities."
    )
    return [Caution(text)] * bool(len(data))


def consistency_figure(found: Consistency) -> Figure:
    caption = (
        "The Méndez-Santiago-Teja test of the cosolvent-free points: consistent isotherms fall on "
        "one line. "
    )
    if len(isotherms(found.fit.data.T)[0]) == 1:
        caption += "With one isotherm, C is taken as 0 and only its straightness is tested. "
    caption += "Outliers are ringed." if found.outliers.any() else "No point is an outlier."
    return Figure("consistency", caption, functools.partial(_draw_consistency, found))


def enthalpy_table(
    derived: Mapping[str, tuple[Estimate, Fit | None]], trends: Sequence[Trend]
) -> list[Block]:
    found = [
        (kind, estimate, fit.model if fit else "total − vaporisation")
        for kind, (estimate, fit) in derived.items()
    ]
    found += [("sublimation", t.enthalpy, "the Clapeyron line") for t in trends if t.enthalpy]
    listed = [
        {
            "enthalpy": kind,
            "ΔH / kJ mol⁻¹": round(estimate.value / 1e3, 1),
            "low": round(estimate.low / 1e3, 1),
            "high": round(estimate.high / 1e3, 1),
            "from": source,
        }
        for kind, estimate, source in found
    ]
    caption = (
        "Apparent enthalpies, with 95 % intervals. They are slopes of fitted models against 1/T, "
        "not calorimetric values. The correlations are fitted to the cosolvent-free points."
    )
    if any(trend.enthalpy for trend in trends):
        caption += " That of sublimation trades against the slope of k."
    return [Table("enthalpies", caption, columns_of(listed), terminal=False)] * bool(listed)


def _density(candidate: SolubilityCandidate) -> Floats | None:
    try:
        solvent = identified(candidate.solvent)
        return reference_density(solvent, candidate.data.T, candidate.data.P)
    except ScfframeError:  # The correlations are listed as skipped, with this reason.
        return None


def _mass_ratio(candidate: SolubilityCandidate) -> float | None:
    """The solute's molar mass over the solvent's, if both are known."""
    try:
        solute, solvent = (
            resolve(component, {"molar_mass": "g/L"}).properties["molar_mass"]
            for component in (candidate.solute, candidate.solvent)
        )
    except ScfframeError:
        return None
    return None if solute.origin == "assumed" else float(solute.value / solvent.value)


def _draw_data(
    series: Series, x: Floats, y: Floats, label: str, figure: "matplotlib.figure.Figure"
) -> None:
    every = panels(figure, len(series.fluids), label, Y_LABEL)
    for axes, name in zip(every, series.fluids, strict=True):
        series.draw_points(axes, name, x, y, None)
    every[0].set_yscale("log")
    legend(figure, every)


def _draw_consistency(found: Consistency, figure: "matplotlib.figure.Figure") -> None:
    axes, series = figure.subplots(), Series(found.fit.data)
    series.draw_points(axes, next(iter(series.fluids)), found.density, found.measured, None)
    order = np.argsort(found.density)
    axes.plot(found.density[order], found.line[order], color=style.GREY, zorder=1)
    if found.outliers.any():
        place = (found.density[found.outliers], found.measured[found.outliers])
        axes.plot(*place, "o", color="black", fillstyle="none", markersize=8, label="outlier")
    axes.set(xlabel=DENSITY_LABEL, ylabel="[$T$ ln($yP$ / bar) − $CT$] / K")
    legend(figure, [axes])
