"""The figures of fits and of their data, for the page and for the paper."""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.document import Figure
from scfframe.base.prose import Text, text
from scfframe.base.temperature_tables import isotherms
from scfframe.equilibria.amounts import molar_mass
from scfframe.fitting.results import Fit
from scfframe.fitting.scores import is_varied, symbols
from scfframe.jobs.comparison.diagnostics import Diagnostics
from scfframe.jobs.comparison.enthalpies import Trend, determining
from scfframe.jobs.comparison.findings import Findings
from scfframe.properties import identified
from scfframe.properties.reference_density import reference_density
from scfframe.report.pages.series import ERROR_BARS, PURE_SOLVENT, Plane, Series
from scfframe.report.pages.wording import substance
from scfframe.report.render import style

MOST_DRAWN = 6
"""Of several solutes, so many get figures of their own."""
_CURVE_POINTS = 48
_MOST_TRENDS = 6
_BORROWED_REACH = 1.5
"""How far in P a prior's curve is drawn to either side of a lone pressure."""
_BAR, _BARTLE_DENSITY = 1e5, 700.0


def curves_figure(
    name: str,
    fits: Sequence[Fit],
    model: str,
    main: bool = False,
    measured: Diagnostics | None = None,
    by_density: bool = False,
) -> Figure:
    """One `model` over its data, and beside the published curve of what was `measured`.

    `fits` holds its global fit, or one for each isotherm.
    """
    first, plane = fits[0], Plane(fits)
    caption = text(
        "{} of {}{}. Symbols are measured, and lines are calculated with {}.",
        first.candidate.observable.name.capitalize(),
        substance(first.solute),
        " against the density of the pure solvent" * by_density,
        model,
    )
    if (refits := first.options.bootstrap) and first.candidate.has_prior:
        caption += text(" Bands are 95~% posterior intervals of the curve.")
    elif refits and first.parameters:
        caption += text(" Bands are 95~% intervals from {} bootstrap refits.", str(refits))
    if first.regression.offsets:
        caption += " The lines run between the sources, and the AARD allows for their offsets."
    if any(fit.unstable_points for fit in fits):
        caption += " At open symbols, the line is not the model's stable state."
    caption += ERROR_BARS * bool(np.isfinite(plane.error).any())
    if measured and measured.published and np.isfinite(measured.published.y).any():
        caption += " Dashed lines are a published fit."
    else:
        measured = None
    drawing = (list(fits), measured, by_density)
    draw = functools.partial(_draw_curves, *drawing)
    return Series(plane.data).figure(name, caption, draw, main=main, likeness=drawing)


def parity_figure(every: Sequence[Findings]) -> Figure:
    """Of one solute's chosen models, or of the leading model of each of several."""
    first = every[0]
    groups = {own.solute: own.lead for own in every}
    if len(every) == 1:
        groups = {fit.title: [fit] for fit in first.chosen} | {first.fit.title: list(first.lead)}
    elif len(every) > MOST_DRAWN:
        groups = {f"all {len(every):,} data sets": [fit for own in every for fit in own.lead]}

    def draw(sheet: style.Sheet) -> None:
        parity, residuals = sheet.subplots(1, 2)
        for index, (name, fits) in enumerate(groups.items()):
            plane = Plane(fits)
            look = {"linestyle": "none", "fillstyle": "none", **style.series(index)}
            parity.plot(plane.y, plane.calculated, label=style.plain(name), **look)
            residuals.plot(plane.x, 100 * (plane.calculated / plane.y - 1), **look)
        quantity, scale = plane.ordinate.label, "log" if plane.ordinate.logarithmic else "linear"
        parity.set(xlabel=f"{quantity}, measured", ylabel=f"{quantity}, calculated")
        parity.set(xscale=scale, yscale=scale)
        limits = [*parity.get_xlim(), *parity.get_ylim()]
        ends = min(limits), max(limits)
        parity.plot(ends, ends, **style.GUIDE)
        parity.set(xlim=ends, ylim=ends)
        residuals.axhline(0, **style.GUIDE)
        residuals.set(xlabel=plane.abscissa.label, ylabel="Deviation / %")
        style.sparse_ticks(residuals)
        style.legend(sheet)

    caption = (
        "Calculated against measured values (left), and their deviations (right), as "
        "(calculated − measured) / measured. A pattern in them is a trend that the model misses."
    )
    return Figure("parity", caption, draw, (7.0, 3.3), len(every) > 1, likeness=groups)


def trend_figures(fits: Sequence[Fit], trends: Sequence[Trend]) -> list[Figure]:
    source = f"from each isotherm by itself: {fits[0].title}. Bars are 95 % intervals."
    binary = [trend for trend in trends if trend.enthalpy is None][:_MOST_TRENDS]
    pressures = [trend for trend in trends if trend.enthalpy]
    return [
        Figure(name, f"{subject}, {source}", functools.partial(_draw_trends, fits, own))
        for name, subject, own in (
            ("k-against-T", "Binary parameters against temperature", binary),
            ("clapeyron", "The Clapeyron line of the sublimation pressure", pressures),
        )
        if own
    ]


def data_figure(measured: Diagnostics, against: str, x: Floats, label: str) -> Figure:
    data = measured.candidate.data
    series, bars = Series(data), ERROR_BARS * bool(np.isfinite(data.y_uncertainty).any())

    def draw(sheet: style.Sheet) -> None:
        series.draw_panels(sheet, label, style.Y_LABEL, x, data.y, data.y_uncertainty)
        sheet.axes[0].set_yscale("log")
        style.legend(sheet)

    caption = f"The measured solubility against {against}.{bars}"
    return series.figure(f"solubility-against-{against}", caption, draw)


def sources_figure(own: Findings) -> Figure:
    def draw(sheet: style.Sheet) -> None:
        axes = sheet.add_subplot(xlabel=style.P_LABEL, ylabel="Measured $y$ / curve")
        data, ratios = own.fit.data, own.fit.data.y / own.fit.curve(own.fit.data)
        for index, each in enumerate(own.offsets[: len(style.MARKERS)]):
            rows, look = data.source == each.source, style.series(index)
            label = f"{style.plain(each.source)}: {each.factor:.2f}"
            axes.plot(data.P[rows] / 1e6, ratios[rows], linestyle="none", label=label, **look)
            axes.axhline(each.factor, color=look["color"], linewidth=0.7)
            axes.axhspan(each.low, each.high, color=look["color"], alpha=0.15, linewidth=0)
        axes.axhline(1, **style.GUIDE)
        style.sparse_ticks(axes)
        style.legend(sheet)

    caption = "Each point over the curve, and each source's offset with its 90 % interval."
    return Figure("sources", caption, draw)


def consistency_figures(measured: Diagnostics) -> list[Figure]:
    if (found := measured.consistency) is None:
        return []
    data = measured.free

    def draw(sheet: style.Sheet) -> None:
        ylabel = "[$T$ ln($yP$ / bar) − $CT$] / K"
        axes, x = sheet.add_subplot(xlabel=style.DENSITY_LABEL, ylabel=ylabel), found.density
        error, order = data.T * data.y_uncertainty / data.y, np.argsort(x)
        Series(data).draw(axes, PURE_SOLVENT, x, found.measured, error)
        axes.plot(x[order], found.line[order], color=style.GREY, zorder=1)
        if found.outliers.any():
            place = (x[found.outliers], found.measured[found.outliers])
            axes.plot(*place, "o", color="black", fillstyle="none", markersize=8, label="outlier")
        style.legend(sheet)

    words = " With one isotherm, $C$ is taken as zero and only its straightness is tested."
    rest = text(words * (len(isotherms(data.T)[0]) == 1))
    rest += " Outliers are ringed." if found.outliers.any() else " No point is an outlier."
    words = "Méndez-Santiago-Teja test{}: consistent isotherms fall on one line.{}{}"
    return [Figure("consistency", _of_free(measured, words, rest), draw, likeness=found)]


def lines_figure(measured: Diagnostics, panels: str) -> Figure:
    """The data in the coordinates of its `straight_lines`, which `panels` names."""
    fits, data = measured.straight_lines, measured.free

    def draw(sheet: style.Sheet) -> None:
        every = sheet.subplots(1, len(fits), squeeze=False).flat
        for axes, letter, (name, fit) in zip(every, "abc", fits.items(), strict=False):
            x, (y, line), xlabel, ylabel = _straightened(name, fit)
            for own in Series(data).draw(axes, PURE_SOLVENT, x, y, data.y_uncertainty / data.y):
                rows = np.flatnonzero(own.rows)[np.argsort(x[own.rows])]
                axes.plot(x[rows], line[rows], color=own.colour, zorder=1.5)
            axes.set(xlabel=xlabel, ylabel=ylabel, title=f"({letter}) {fit.title}")
            axes.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
        style.legend(sheet)

    words = "Straight-line plots{}: {}. Lines are least-squares fits in ln~$y$.{}"
    return Figure("straight-lines", _of_free(measured, words, panels), draw, (7.0, 2.6))


def _of_free(measured: Diagnostics, template: str, middle: str) -> Text:
    """A caption that begins by saying which points are drawn, and ends with their bars."""
    free = " of the cosolvent-free points" * (len(measured.free) < len(measured.candidate.data))
    bars = ERROR_BARS * bool(np.isfinite(measured.free.y_uncertainty).any())
    return text(template, free, middle, bars)


def _straightened(name: str, fit: Fit) -> tuple[Floats, Floats, str, str]:
    """The x, the measured and calculated y, and the labels, that make this correlation a line."""
    (solvent, solute, *_), y = fit.candidate.components, np.array([fit.data.y, fit.predicted])
    density = reference_density(solvent, fit.data.T, fit.data.P)
    if name == "bartle":
        labels = "($ρ$ − 700 kg m⁻³) / kg m⁻³", "ln($yP$ / bar)"
        return density - _BARTLE_DENSITY, np.log(y * fit.data.P / _BAR), *labels
    if name == "kumar-johnston":
        return density, np.log(y), "$ρ$ / kg m⁻³", "ln $y$"
    amount, unit = y / (1 - y) * density / solvent["molar_mass"], "mol m⁻³"
    if math.isfinite(mass := molar_mass(solute)):
        amount, unit = amount * mass, "g L⁻¹"
    return np.log(density), np.log(amount), "ln($ρ$ / kg m⁻³)", f"ln($S$ / {unit})"


def _draw_curves(
    fits: Sequence[Fit], measured: Diagnostics | None, by_density: bool, sheet: style.Sheet
) -> None:
    plane, candidate = Plane(fits), fits[0].candidate
    against, ordinate = candidate.observable.against, plane.ordinate
    along = getattr(plane.data, against)

    def placed(T: float | Floats, values: Floats) -> Floats:
        if not by_density:
            return plane.abscissa.factor * values
        solvent = identified(candidate.components[0])
        return reference_density(solvent, np.full(len(values), T), values)

    def grid(x: Floats) -> Floats:
        reach = _BORROWED_REACH if candidate.has_prior and not is_varied(x) else 1.0
        # Solubility changes fastest at the lowest pressures.
        space = np.geomspace if ordinate.logarithmic else np.linspace
        return space(x.min() / reach, x.max() * reach, _CURVE_POINTS)

    hollow = np.concatenate([np.isin(range(f.n_points), list(f.unstable_points)) for f in fits])
    label = style.DENSITY_LABEL if by_density else plane.abscissa.label
    points = placed(plane.data.T, along), plane.y, plane.error, hollow
    lines = Series(plane.data).draw_panels(sheet, label, ordinate.label, *points)
    if ordinate.logarithmic:
        sheet.axes[0].set_yscale("log")
    owner = np.repeat(np.arange(len(fits)), [fit.n_points for fit in fits])
    for place, fit in enumerate(fits):
        if not (own := [line for line in lines if owner[line.rows.argmax()] == place]):
            continue
        states = attrs.evolve(
            plane.data.take(np.repeat([line.rows.argmax() for line in own], _CURVE_POINTS)),
            T=np.repeat([line.T for line in own], _CURVE_POINTS),
            **{against: np.concatenate([grid(along[line.rows]) for line in own])},
        )
        found = np.reshape([fit.curve(states), *fit.band(states)], (3, len(own), -1))
        for line, y, low, high in zip(own, *(ordinate.factor * found), strict=True):
            x = placed(line.T, grid(along[line.rows]))
            line.axes.plot(x, y, color=line.colour, marker="_" if x[0] == x[-1] else "", zorder=1.5)
            line.axes.fill_between(x, low, high, color=line.colour, alpha=0.18, linewidth=0)
    if ordinate.logarithmic:  # A wild band or curve must not flatten the data.
        low, high = sheet.axes[0].get_ylim()
        limits = [max(low, plane.y.min() / 10), min(high, plane.y.max() * 10)]
        for axes, fluid, T, rows, colour in lines:
            P = grid(along[rows])
            curve = measured.published_at(T, P) if measured and fluid == PURE_SOLVENT else None
            if curve is not None and np.isfinite(curve.y).any():
                axes.plot(placed(T, P), curve.y, "--", color=colour, linewidth=0.7, zorder=1)
                axes.plot([], [], "--", color=style.GREY, linewidth=0.7, label=curve.label)
                limits += [np.nanmedian(curve.y) / 1.5, np.nanmedian(curve.y) * 1.5]
        sheet.axes[0].set_ylim(min(limits), max(limits))
    style.legend(sheet)


def _draw_trends(fits: Sequence[Fit], trends: Sequence[Trend], sheet: style.Sheet) -> None:
    axes = sheet.add_subplot(xlabel=style.T_LABEL, ylabel="Binary parameter")
    for index, trend in enumerate(trends):
        own = [(f.T, f.parameters[trend.parameter]) for f in determining(trend.parameter, fits)]
        T, value, low, high = np.array([(T, e.value, e.low, e.high) for T, e in own]).T
        x, line = T, trend.a.value + trend.b.value * T
        if trend.enthalpy:
            x, line = 1e3 / T, np.exp(trend.a.value + trend.b.value / T)
        label, look = style.plain(symbols(fits)[trend.parameter]), style.series(index)
        if np.isfinite(trend.r_squared):
            label += f", $R²$ = {trend.r_squared:.4f}"
        axes.errorbar(x, value, [value - low, high - value], ls="none", elinewidth=0.7, **look)
        axes.plot(x, line, color=look["color"])
        axes.plot([], [], label=label, **look)
    if trends[0].enthalpy:
        axes.set(xlabel="1000 K / $T$", ylabel="Sublimation pressure / Pa", yscale="log")
    style.sparse_ticks(axes)
    style.legend(sheet)
