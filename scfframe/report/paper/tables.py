"""The tables of the measurements and of what follows from them, and the model as a sheet."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.document import Rounded, Table
from scfframe.base.prose import Text, symbol, text
from scfframe.base.temperature_tables import isotherms
from scfframe.jobs.comparison.enthalpies import Enthalpy
from scfframe.jobs.comparison.findings import Findings
from scfframe.report.pages.series import Plane
from scfframe.report.pages.wording import substance
from scfframe.report.paper.modelling import Modelling, sources
from scfframe.report.paper.wording import Footnotes, number, rows_named, span, typeset
from scfframe.report.render import cells

Row = dict[str, Any]

_SUBSCRIPTS = {"total": "total", "vaporisation": "vap", "solvation": "solv", "sublimation": "sub"}
ENTHALPY_SYMBOLS = {kind: symbol("ΔH", subscript) for kind, subscript in _SUBSCRIPTS.items()}
_DENSITY = "$ρ$ / (kg~m⁻³)"
_PURE_MASS, _MIXED_MASS = "$S$ / (g~L⁻¹)", "(1~−~$x$)$S$ / (g~L⁻¹)"
_MEANINGS = {
    "$x$ / mol~%": "$x$ is the amount of cosolvent in the solute-free fluid.",
    _DENSITY: "$ρ$ is the density of the pure solvent.",
    "$y$": "$y$ is the mole fraction of the solute.",
    "$u$($y$)": "$u$($y$) is its standard uncertainty.",
    _PURE_MASS: "$S$ is the mass of solute in a litre of the solvent.",
    _MIXED_MASS: "(1~−~$x$)$S$ is the mass of solute in a litre of fluid of that molar density.",
    "$e$": "The enhancement $e$ is $y$ over the cosolvent-free $y$ at the same $T$ and $P$, "
    "interpolated along the isotherm where needed.",
}
_MOST_MIXTURES = 12
_STEPS_IN_T, _STEPS_IN_P = 4, 20


def measurements_table(modelling: Modelling) -> list[Table]:
    rows = [row for own in modelling.systems for row in _measurements(modelling, own)]
    if modelling.first.solubility:
        footnotes = _definitions(rows)
    elif len(modelling.first.candidate.components) == 2:
        footnotes = Footnotes("$x$ is the mole fraction of the gas in the liquid.")
    else:
        words = "$x$ is a mole fraction in the liquid. The solute-free one is the gas's."
        footnotes = Footnotes(words)
    caption = f"Measured {modelling.subject}, and the values of the {modelling.role} model."
    return footnotes.under("measurements", caption, rows)


def enhancement_table(modelling: Modelling) -> list[Table]:
    rows = [
        modelling.whose(own.solute)
        | {"Cosolvent": name, "$x$ / mol~%": Rounded(100 * x), "$T$ / K": Rounded(T, ".5g")}
        | {"$P$ / MPa": span(P / 1e6, ".4g"), "$e$ at the lowest $P$": Rounded(e[0], ".2f")}
        | {"$e$ at the highest $P$": Rounded(e[-1], ".2f"), "Mean $e$": Rounded(e.mean(), ".2f")}
        for own in modelling.systems
        for (name, x), T, P, e in enhancements(own)
    ]
    caption = text("Enhancement $e$ of the solubility by cosolvent, on each isotherm.")
    return Footnotes().under("enhancement", caption, rows)


def enhancements(own: Findings) -> Iterator[tuple[tuple[str, float], float, Floats, Floats]]:
    """For each mixture and isotherm: the rising pressures at which it is known, and its values."""
    if own.measured is None:
        return
    data, factors = own.candidate.data, own.measured.enhancement
    levels, index = isotherms(data.T)
    for name, x in _mixtures(own):
        known = (data.cosolvent == name) & (data.cosolvent_fraction == x) & np.isfinite(factors)
        for level in np.unique(index[known]):
            rows = np.flatnonzero(known & (index == level))
            rows = rows[np.argsort(data.P[rows])]
            yield (name, x), float(levels[level]), data.P[rows], factors[rows]


def enthalpies_table(modelling: Modelling) -> list[Table]:
    rows = [
        modelling.whose(own.solute)
        | {
            "Enthalpy": Text(f"{each.kind.title()}, ", ENTHALPY_SYMBOLS[each.kind]),
            "Model": enthalpy_source(modelling, each),
            "$ΔH$ / (kJ~mol⁻¹)": number(each.estimate.value / 1e3, ".1f"),
            "Lower~limit": number(each.estimate.low / 1e3, ".1f"),
            "Upper~limit": number(each.estimate.high / 1e3, ".1f"),
        }
        for own in modelling.systems
        for each in modelling.enthalpies(own)
        if each.is_determined
    ]
    caption = text("Apparent enthalpies, with the limits of their 95~% confidence intervals.")
    return Footnotes().under("enthalpies", caption, rows)


def enthalpy_source(modelling: Modelling, found: Enthalpy) -> Text:
    first = found.fits[0]
    if first in modelling.labels and not found.terms:
        rows = rows_named(modelling.labels[fit] for fit in found.fits)
        return Text(f"{first.candidate.model_title} ({rows})")
    return Text(found.source.words, "" if found.terms else sources(first))


def model_sheet(modelling: Modelling) -> list[Table]:
    """For someone who has a spreadsheet and no scfframe."""
    systems = [own for own in modelling.systems if own.solubility and not own.unsaved]
    rows = [row for own in systems if modelling.is_detailed for row in _grid(modelling, own)]
    footnotes = _definitions(rows)
    footnotes.define("A new measurement should lie between $y$ low and $y$ high nine times in ten.")
    caption = f"The {modelling.subject} by the {modelling.role} model, with its 90 % band."
    return footnotes.under(f"{modelling.role.title()} model", caption, rows)


def _definitions(rows: list[Row]) -> Footnotes:
    return Footnotes(*(words for key, words in _MEANINGS.items() if any(r.get(key) for r in rows)))


def _mixtures(own: Findings) -> list[tuple[str, float]]:
    data = own.candidate.data
    return sorted(set(zip(data.cosolvent.tolist(), data.cosolvent_fraction.tolist(), strict=True)))


def _grid(modelling: Modelling, own: Findings) -> Iterator[Row]:
    data = own.candidate.data
    temperatures = isotherms(data.T)[0]
    if len(own.lead) == 1:
        between = _round_steps(temperatures, _STEPS_IN_T)
        apart = np.abs(between[:, None] - temperatures).min(axis=1) > 1
        temperatures = np.union1d(temperatures, between[apart])
    pressures = np.union1d([data.P.min(), data.P.max()], _round_steps(data.P, _STEPS_IN_P))
    T, P = (each.ravel() for each in np.meshgrid(temperatures, pressures, indexing="ij"))
    is_known = own.measured is not None and own.measured.density is not None
    density = own.model.states(T, P, 0.0).density if is_known else np.full(len(T), np.nan)
    for name, x in _mixtures(own)[:_MOST_MIXTURES]:
        found = own.model.solubility(T, P, {name: x} if name else 0.0)
        columns = (T, P, density, found.y_usable, found.y_low, found.y_high, found.extrapolated)
        for i, (at, pressure, rho, y, low, high, outside) in enumerate(zip(*columns, strict=True)):
            yield modelling.whose(own.solute) | {
                "Cosolvent": name,
                "$x$ / mol~%": 100 * x or None,
                "$T$ / K": Rounded(at, ".2f"),
                "$P$ / MPa": Rounded(pressure / 1e6, ".2f"),
                _DENSITY: number(rho, ".1f"),
                "$y$": number(y, ".2e"),
                "$y$ low": number(low, ".2e"),
                "$y$ high": number(high, ".2e"),
                "Extrapolated": "yes" if outside else "",
                "Remark": "" if found.status[i] == "ok" else found.reason[i],
            }


def _round_steps(values: Floats, count: int) -> Floats:
    """Round numbers between the least and the greatest, at least half of `count` of them."""
    low, high = float(values.min()), float(values.max())
    if low == high:
        return np.array([low])
    least = (high - low) / count
    power = 10 ** math.floor(math.log10(least))
    step = next(power * m for m in (1, 2, 5, 10) if power * m >= 0.99 * least)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * float(step)


def _measurements(modelling: Modelling, own: Findings) -> list[Row]:
    plane, measured, data = Plane(own.lead), own.measured, own.candidate.data

    def in_form(values: Floats | None, form: str) -> list[Rounded | None]:
        return [None] * len(data) if values is None else [number(v, form) for v in values.tolist()]

    columns: dict[str, Any] = {"$T$ / K": _as_given(data.T)}
    if measured is None:
        observable = own.candidate.observable
        if "P" not in (observable.against, observable.column) and hasattr(data, "P"):
            columns["$P$ / MPa"] = _as_given(data.P / 1e6)
        x, y = (typeset(each.heading) for each in (plane.abscissa, plane.ordinate))
        columns |= {x: _as_given(plane.x), y: _as_given(plane.y)}
        columns["Uncertainty"] = _as_given(plane.error)
        columns[Text("Calculated ", y)] = in_form(plane.calculated, "#.4g")
    else:
        has_offsets = any(fit.regression.offsets for fit in modelling.listed)
        fraction = np.where(data.cosolvent_fraction > 0, 100 * data.cosolvent_fraction, np.nan)
        mass = _MIXED_MASS if modelling.has_cosolvent else _PURE_MASS
        columns = {
            "Source": data.source.tolist() if has_offsets else [None] * len(data),
            "Cosolvent": [substance(name) or None for name in data.cosolvent],
            "$x$ / mol~%": _as_given(fraction),
            **columns,
            "$P$ / MPa": _as_given(data.P / 1e6),
            _DENSITY: in_form(measured.density, ".2f"),
            "$y$": _as_given(data.y),
            "$u$($y$)": in_form(data.y_uncertainty, ".1e"),
            mass: in_form(measured.mass_per_volume, "#.3g"),
            "$e$": in_form(measured.enhancement, ".2f"),
            "$y_calc$": in_form(plane.calculated, ".2e"),
        }
    rows = zip(*columns.values(), strict=True)
    return [modelling.whose(own.solute) | dict(zip(columns, row, strict=True)) for row in rows]


def _as_given(column: Floats) -> list[Rounded | None]:
    """With the digits that the measurements have."""
    [printed] = cells.readable({"": column}, len(column))
    forms = (
        f".{len(cell.partition('e')[0].partition('.')[2])}{'fe'['e' in cell]}"
        for cell in printed.cells
    )
    return list(map(number, column.tolist(), forms))
