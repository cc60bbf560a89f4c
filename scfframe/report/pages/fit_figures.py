"""Fits in figures: over the data, as parity and residuals, and against temperature."""

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.document import Block, Figure
from scfframe.fitting.doubts import aard_of, is_varied, symbols
from scfframe.fitting.results import Fit
from scfframe.jobs.comparison.diagnostics import Diagnostics
from scfframe.jobs.comparison.enthalpies import Trend
from scfframe.properties import identified
from scfframe.properties.reference_density import reference_density
from scfframe.report.pages.measured import ERROR_BARS
from scfframe.report.pages.series import PURE_SOLVENT, Plane, Quantity, Series
from scfframe.report.pages.wording import model_name, percent
from scfframe.report.render import style
from scfframe.report.render.panels import DENSITY_LABEL, legend, panel_size, panels, sparse_ticks

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

MOST_DRAWN = 6
"""Of several solutes, so many get figures of their own."""
_CURVE_POINTS = 48
_MOST_TRENDS = 6
_BORROWED_REACH = 1.5
"""How far in P a prior's curve is drawn to either side of a lone pressure."""


def curves_figure(
    name: str, fits: Sequence[Fit], main: bool = False, measured: Diagnostics | None = None
) -> Figure:
    """One model over its data, and beside the published curve of what was `measured`.

    `fits` holds its global fit, or one for each isotherm.
    """
    plane = Plane.of(fits)
    series = Series(plane.candidate.data)
    bands = ", with their 95 % bands" if fits[0].options.bootstrap else ""
    caption = (
        f"{plane.candidate.observable.name.capitalize()} of {fits[0].solute}: measured (symbols), "
        f"and calculated (lines{bands}) by {model_name(fits[0])}. AARD {percent(aard_of(fits))}."
    )
    if fits[0].regression.offsets:
        caption += " The lines run between the sources, and the AARD allows for their offsets."
    if np.isfinite(plane.error).any():
        caption += f" {ERROR_BARS}"
    if any(fit.unstable_points for fit in fits):
        caption += " At open symbols, the fitted root is not the model's stable state."
    if not (measured and measured.published and np.isfinite(measured.published.y).any()):
        measured = None
    else:
        caption += " Dashed lines are a published fit."
    draw = functools.partial(_draw_curves, fits, plane, series, measured)
    return Figure(name, caption + series.omissions, draw, panel_size(len(series.fluids)), main)


def density_figure(name: str, fits: Sequence[Fit], measured: Diagnostics) -> Figure:
    """`curves_figure` against the pure solvent's density, which must be known."""
    assert measured.density is not None
    solvent, plane = identified(measured.candidate.solvent), Plane.of(fits)
    plane = attrs.evolve(
        plane,
        abscissa=Quantity("P", "ρ / kg m⁻³", DENSITY_LABEL),
        across=functools.partial(reference_density, solvent),
    )
    series = Series(plane.candidate.data)
    caption = f"The same against the pure solvent's density.{series.omissions}"
    draw = functools.partial(_draw_curves, fits, plane, series, None)
    return Figure(name, caption, draw, panel_size(len(series.fluids)))


def parity_figure(name: str, groups: Mapping[str, Sequence[Fit]], main: bool = False) -> Figure:
    """Each group of fits has its own symbol, and its name in the legend."""
    caption = (
        "Calculated against measured values (left), and their deviations (right), as "
        "(calculated − measured) / measured. A pattern in them is a trend that the model misses."
    )
    return Figure(name, caption, functools.partial(_draw_parity, groups), (7.0, 3.3), main)


def overview_figure(groups: Mapping[str, Sequence[Fit]]) -> Figure:
    if len(groups) > MOST_DRAWN:
        groups = {
            f"all {len(groups):,} data sets": [fit for fits in groups.values() for fit in fits]
        }
    return parity_figure("parity", groups, main=True)


def trend_figures(fits: Sequence[Fit], trends: Sequence[Trend]) -> list[Block]:
    source = f"from each isotherm by itself: {fits[0].title}. Bars are 95 % intervals."
    figures: list[Block] = []
    if binary := [trend for trend in trends if trend.enthalpy is None][:_MOST_TRENDS]:
        caption = f"Binary parameters against temperature, {source}"
        figures.append(
            Figure("k-against-T", caption, functools.partial(_draw_trends, fits, binary))
        )
    if pressures := [trend for trend in trends if trend.enthalpy is not None]:
        caption = f"The Clapeyron line of the sublimation pressure, {source}"
        figures.append(
            Figure("clapeyron", caption, functools.partial(_draw_trends, fits, pressures))
        )
    return figures


@attrs.frozen(eq=False)
class _Isotherm:
    """Where one curve goes. It takes its fluid from the point at `row`; `grid` is in SI."""

    axes: "matplotlib.axes.Axes"
    fluid: str
    colour: str
    row: int
    T: float
    grid: Floats


def _draw_curves(
    fits: Sequence[Fit],
    plane: Plane,
    series: Series,
    measured: Diagnostics | None,
    figure: "matplotlib.figure.Figure",
) -> None:
    every = panels(figure, len(series.fluids), plane.abscissa.label, plane.ordinate.label)
    hollow = np.concatenate([np.isin(range(f.n_points), list(f.unstable_points)) for f in fits])
    # Solubility changes fastest at the lowest pressures.
    space = np.geomspace if plane.ordinate.logarithmic else np.linspace
    lines = []
    for axes, (name, fluid) in zip(every, series.fluids.items(), strict=True):
        series.draw_points(axes, name, plane.x, plane.y, plane.error, hollow)
        for T, rows, look in series.isotherms(fluid):
            x = getattr(plane.candidate.data, plane.abscissa.column)[rows]
            reach = _BORROWED_REACH if fits[0].candidate.has_prior and not is_varied(x) else 1.0
            grid = space(x.min() / reach, x.max() * reach, _CURVE_POINTS)
            lines.append(_Isotherm(axes, name, look["color"], int(rows.argmax()), T, grid))
    if plane.ordinate.logarithmic:
        every[0].set_yscale("log")
    owner = np.repeat(np.arange(len(fits)), [fit.n_points for fit in fits])
    for place, fit in enumerate(fits):
        if own := [line for line in lines if owner[line.row] == place]:
            _draw_fit(fit, plane, own)
    if plane.ordinate.logarithmic:  # A wild band or curve must not flatten the data.
        low, high = every[0].get_ylim()
        limits = [max(low, plane.y.min() / 10), min(high, plane.y.max() * 10)]
        if measured:
            pure = [line for line in lines if line.fluid == PURE_SOLVENT]
            limits += _draw_published(measured, plane, pure)
        every[0].set_ylim(min(limits), max(limits))
    legend(figure, every)


def _draw_fit(fit: Fit, plane: Plane, lines: Sequence[_Isotherm]) -> None:
    points = attrs.evolve(
        plane.candidate.data.take(np.repeat([line.row for line in lines], _CURVE_POINTS)),
        T=np.repeat([line.T for line in lines], _CURVE_POINTS),
        **{plane.abscissa.column: np.concatenate([line.grid for line in lines])},
    )
    found = np.reshape([fit.curve(points), *fit.band(points)], (3, len(lines), -1))
    for line, curve, low, high in zip(lines, *(plane.ordinate.factor * found), strict=True):
        x = plane.placed(line.T, line.grid)
        line.axes.plot(x, curve, color=line.colour, marker="_" if x[0] == x[-1] else "", zorder=1.5)
        line.axes.fill_between(x, low, high, color=line.colour, alpha=0.18, linewidth=0)


def _draw_published(measured: Diagnostics, plane: Plane, lines: Sequence[_Isotherm]) -> list[float]:
    """Returns limits of y that keep the middle of each curve in view."""
    limits: list[float] = []
    for line in lines:
        curve = measured.published_at(line.T, line.grid)
        if curve is not None and np.isfinite(curve.y).any():
            x = plane.abscissa.factor * line.grid
            line.axes.plot(x, curve.y, "--", color=line.colour, linewidth=0.7, zorder=1)
            line.axes.plot([], [], "--", color=style.GREY, linewidth=0.7, label=curve.label)
            limits += [np.nanmedian(curve.y) / 1.5, np.nanmedian(curve.y) * 1.5]
    return limits


def _draw_parity(groups: Mapping[str, Sequence[Fit]], figure: "matplotlib.figure.Figure") -> None:
    parity, residuals = figure.subplots(1, 2)
    for index, (name, fits) in enumerate(groups.items()):
        plane = Plane.of(fits)
        calculated = plane.ordinate.factor * np.concatenate([fit.predicted for fit in fits])
        look = {"linestyle": "none", "fillstyle": "none", **style.series(index)}
        parity.plot(plane.y, calculated, label=style.plain(name), **look)
        residuals.plot(plane.x, 100 * (calculated / plane.y - 1), **look)
    quantity, scale = plane.ordinate.label, "log" if plane.ordinate.logarithmic else "linear"
    parity.set(xlabel=f"{quantity}, measured", ylabel=f"{quantity}, calculated")
    parity.set(xscale=scale, yscale=scale)
    limits = [*parity.get_xlim(), *parity.get_ylim()]
    ends = min(limits), max(limits)
    parity.plot(ends, ends, color=style.GREY, linewidth=0.6, zorder=0)
    parity.set(xlim=ends, ylim=ends)
    residuals.axhline(0, color=style.GREY, linewidth=0.6, zorder=0)
    residuals.set(xlabel=plane.abscissa.label, ylabel="Deviation / %")
    sparse_ticks(residuals)
    legend(figure, [parity])


def _draw_trends(
    fits: Sequence[Fit], trends: Sequence[Trend], figure: "matplotlib.figure.Figure"
) -> None:
    axes, is_pressure = figure.subplots(), trends[0].enthalpy is not None
    for index, trend in enumerate(trends):
        name, look = trend.parameter, style.series(index)
        own = [
            (fit.T, estimate.value, estimate.low, estimate.high)
            for fit in fits
            if (estimate := fit.parameters.get(name))
            and not any(name in group for group in fit.unidentifiable)
        ]
        T, value, low, high = np.array(own).T
        x, line = T, trend.a.value + trend.b.value * T
        label = style.plain(symbols(fits)[name])
        if trend.enthalpy is not None:
            x, line = 1e3 / T, np.exp(trend.a.value + trend.b.value / T)
        if np.isfinite(trend.r_squared):
            label += f", $R²$ = {trend.r_squared:.4f}"
        axes.errorbar(
            x, value, [value - low, high - value], linestyle="none", elinewidth=0.7, **look
        )
        axes.plot(x, line, color=look["color"])
        axes.plot([], [], label=label, **look)
    if is_pressure:
        axes.set(xlabel="1000 K / $T$", ylabel="Sublimation pressure / Pa", yscale="log")
    else:
        axes.set(xlabel="$T$ / K", ylabel="Binary parameter")
    sparse_ticks(axes)
    legend(figure, [axes])
