"""Fits in figures: over the data, as parity and residuals, and against temperature."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.fitting.results import Fit
from scfframe.fitting.trends import Trend
from scfframe.report.pages.series import Series
from scfframe.report.pages.wording import percent
from scfframe.report.render import style
from scfframe.report.render.document import Figure
from scfframe.report.render.panels import P_LABEL, Y_LABEL, legend, panel_size, panels, sparse_ticks
from scfframe.values.measurements import VLEData

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

_CURVE_POINTS = 48
_MOST_TRENDS = 6


def joined_data(fits: Sequence[Fit]) -> Any:
    """The points of the `fits` of separate isotherms, one after another."""
    parts = [fit.data.to_columns() for fit in fits]
    return type(fits[0].data)(**{key: np.concatenate([p[key] for p in parts]) for key in parts[0]})


def aard_of(fits: Sequence[Fit]) -> float:
    return float(np.average([f.aard_percent for f in fits], weights=[f.n_points for f in fits]))


def curves_figure(name: str, fits: Sequence[Fit]) -> Figure:
    """One model over its data. `fits` holds its global fit, or one for each isotherm."""
    data = joined_data(fits)
    series = Series(data)
    what = "Bubble pressures" if isinstance(data, VLEData) else "Solubility"
    caption = (
        f"{what} of {fits[0].solute}: measured (symbols), and fitted by {fits[0].model} "
        f"(lines; AARD {percent(aard_of(fits))})"
    )
    caption += " with 95 % bootstrap bands." if fits[0].options.bootstrap else "."
    if any(fit.unstable_points for fit in fits):
        caption += " At open symbols, the fitted root is not the model's stable state."
    draw = functools.partial(_draw_curves, fits, data, series)
    return Figure(name, caption + series.omissions, draw, panel_size(len(series.fluids)))


def parity_figure(name: str, models: Sequence[Sequence[Fit]]) -> Figure:
    against = "x" if isinstance(models[0][0].data, VLEData) else "pressure"
    caption = (
        f"Calculated against measured values (left), and their deviations against {against} "
        "(right), as (calculated − measured) / measured. A pattern in them is a trend that the "
        "model misses."
    )
    return Figure(name, caption, functools.partial(_draw_parity, models), (7.0, 3.3))


def trend_figures(suffix: str, fits: Sequence[Fit], trends: Sequence[Trend]) -> list[Figure]:
    source = f"from {fits[0].model} fitted to each isotherm. Bars are 95 % intervals."
    figures = []
    if binary := [trend for trend in trends if trend.enthalpy is None][:_MOST_TRENDS]:
        caption = f"Binary parameters against temperature, {source}"
        draw = functools.partial(_draw_trends, fits, binary)
        figures.append(Figure(f"k-against-T{suffix}", caption, draw))
    if pressures := [trend for trend in trends if trend.enthalpy is not None]:
        caption = f"The Clapeyron line of the sublimation pressure, {source}"
        draw = functools.partial(_draw_trends, fits, pressures)
        figures.append(Figure(f"clapeyron{suffix}", caption, draw))
    return figures


def _plane(data: Any) -> tuple[str, float, str, float]:
    """The abscissa's column and its factor to the unit shown; then the ordinate's."""
    return ("x", 1.0, "P", 1e-6) if isinstance(data, VLEData) else ("P", 1e-6, "y", 1.0)


def _abscissa_label(data: Any) -> str:
    if isinstance(data, VLEData):
        return f"Mole fraction $x$ of {style.plain(data.gas[0] or 'gas')} in the liquid"
    return P_LABEL


def _draw_curves(
    fits: Sequence[Fit], data: Any, series: Series, figure: "matplotlib.figure.Figure"
) -> None:
    is_vle = isinstance(data, VLEData)
    x_name, x_factor, y_name, y_factor = _plane(data)
    x, y = getattr(data, x_name), y_factor * getattr(data, y_name)
    every = panels(
        figure, len(series.fluids), _abscissa_label(data), P_LABEL if is_vle else Y_LABEL
    )
    owner = np.repeat(np.arange(len(fits)), [fit.n_points for fit in fits])
    hollow = np.array(
        [i in own for f in fits for own in [f.unstable_points] for i in range(f.n_points)]
    )
    lines: list[tuple[matplotlib.axes.Axes, str, int, float, Floats]] = []
    for axes, (name, fluid) in zip(every, series.fluids.items(), strict=True):
        series.draw_points(axes, name, x_factor * x, y, hollow)
        for T, rows, look in series.isotherms(fluid):
            # Solubility changes fastest at the lowest pressures.
            space = np.linspace if is_vle else np.geomspace
            grid = space(x[rows].min(), x[rows].max(), _CURVE_POINTS)
            lines.append((axes, look["color"], int(rows.argmax()), T, grid))
    every[0].set_yscale("linear" if is_vle else "log")
    for place, fit in enumerate(fits):
        if not (own := [line for line in lines if owner[line[2]] == place]):
            continue
        _, _, firsts, levels, grids = zip(*own, strict=True)
        changed = {"T": np.repeat(levels, _CURVE_POINTS), x_name: np.concatenate(grids)}
        points = attrs.evolve(data.take(np.repeat(firsts, _CURVE_POINTS)), **changed)
        found = y_factor * np.reshape([fit.curve(points), *fit.band(points)], (3, len(own), -1))
        for (axes, colour, *_, grid), curve, low, high in zip(own, *found, strict=True):
            alone = "_" if grid[0] == grid[-1] else ""
            axes.plot(x_factor * grid, curve, color=colour, marker=alone, zorder=1.5)
            axes.fill_between(x_factor * grid, low, high, color=colour, alpha=0.18, linewidth=0)
    if not is_vle:  # A wild band or curve must not flatten the data.
        low, high = every[0].get_ylim()
        every[0].set_ylim(max(low, y.min() / 10), min(high, y.max() * 10))
    legend(figure, every)


def _draw_parity(models: Sequence[Sequence[Fit]], figure: "matplotlib.figure.Figure") -> None:
    parity, residuals = figure.subplots(1, 2)
    for index, fits in enumerate(models):
        data = joined_data(fits)
        x_name, x_factor, y_name, y_factor = _plane(data)
        measured = y_factor * getattr(data, y_name)
        calculated = y_factor * np.concatenate([fit.predicted for fit in fits])
        look = {"linestyle": "none", "fillstyle": "none", **style.series(index)}
        parity.plot(measured, calculated, label=style.plain(fits[0].model), **look)
        residuals.plot(x_factor * getattr(data, x_name), 100 * (calculated / measured - 1), **look)
    is_vle = isinstance(data, VLEData)
    quantity, scale = (P_LABEL, "linear") if is_vle else ("mole fraction $y$", "log")
    parity.set(
        xlabel=f"Measured {quantity}", ylabel=f"Calculated {quantity}", xscale=scale, yscale=scale
    )
    limits = [*parity.get_xlim(), *parity.get_ylim()]
    ends = min(limits), max(limits)
    parity.plot(ends, ends, color=style.GREY, linewidth=0.6, zorder=0)
    parity.set(xlim=ends, ylim=ends)
    residuals.axhline(0, color=style.GREY, linewidth=0.6, zorder=0)
    residuals.set(xlabel=_abscissa_label(data), ylabel="Deviation / %")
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
        label = style.plain(name)
        if trend.enthalpy is not None:
            x, line = 1e3 / T, np.exp(trend.a.value + trend.b.value / T)
            label = f"$ΔH$ = {trend.enthalpy.value / 1e3:.1f} kJ/mol"
        label += f", $R²$ = {trend.r_squared:.4f}" * bool(np.isfinite(trend.r_squared))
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
