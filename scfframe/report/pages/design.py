"""The design questions in a report and in JSON."""

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from scfframe.base.temperature_tables import ISOTHERM_WIDTH
from scfframe.calculations.design import MOST_COSOLVENT, Design, Sweep, Threshold
from scfframe.report.pages.wording import (
    STATUS_MEANINGS,
    columns_of,
    fluid_name,
    listing,
    rounded,
    span,
)
from scfframe.report.render import style
from scfframe.report.render.document import Block, Caution, Figure, Table
from scfframe.report.render.json_text import rows
from scfframe.report.render.panels import MOST_PANELS, Y_LABEL, legend, panel_size, panels
from scfframe.values.measurements import SolubilityData

if TYPE_CHECKING:
    import matplotlib.figure

UNUSED_TARGET = Caution("The target needs an equation of state fitted to solubilities.")
_OPTIONAL = ("cosolvent", "extrapolated")


def design_json(design: Design) -> dict[str, Any]:
    sweeps = [
        {"T": s.T, "P": s.P, "cosolvent": s.cosolvent, "points": rows(_sweep_columns(s))}
        for s in design.sweeps
    ]
    return attrs.asdict(attrs.evolve(design, sweeps=())) | {"sweeps": sweeps}


def design_blocks(design: Design, measured: SolubilityData | None = None) -> list[Block]:
    # Numbers that the data do not support must not be read before the warning that says so.
    grave = [text for text in design.warnings if "unidentifiable" in text]
    blocks: list[Block] = [*map(Caution, grave), *filter(None, [_crossover_sentence(design)])]
    if design.crossovers:
        blocks.append(_crossover_table(design))
    if design.least_pressures:
        searched = f"from {span(P / 1e6 for P in design.P_range)} MPa"
        blocks.append(_target_table(design, design.least_pressures, "pressure", searched))
    if design.least_cosolvents:
        searched = f"up to {100 * MOST_COSOLVENT:g} mol %"
        blocks.append(_target_table(design, design.least_cosolvents, "cosolvent", searched))
    if design.sweeps:
        blocks += _sweep_blocks(design.sweeps, measured, grave)
    return [*blocks, *(Caution(text) for text in design.warnings if text not in grave)]


def _crossover_sentence(design: Design) -> str:
    """About the first fluid that has an upper crossover; empty with fewer than two isotherms."""
    if len(design.T) < 2:
        return ""
    upper = [crossing for crossing in design.crossovers if crossing.kind == "upper"]
    if not upper:
        searched = span(P / 1e6 for P in design.P_range)
        return f"The model's stable states have no upper crossover from {searched} MPa."
    fluid = upper[0].cosolvent, upper[0].cosolvent_fraction
    own = [each for each in upper if (each.cosolvent, each.cosolvent_fraction) == fluid]
    doubt = " (extrapolated)" * any(each.extrapolated for each in own)
    temperatures = span([own[0].T_low, own[-1].T_high], ".5g")
    return (
        f"With {fluid_name(*fluid)}, the isotherms from {temperatures} K "
        f"cross at {span(each.P / 1e6 for each in own)} MPa{doubt}. Above that, heating raises "
        "the solubility; just below, it lowers it."
    )


def _crossover_table(design: Design) -> Table:
    listed = [
        {
            "cosolvent": each.cosolvent and fluid_name(each.cosolvent, each.cosolvent_fraction),
            "lower T / K": each.T_low,
            "upper T / K": each.T_high,
            "crossover": each.kind,
            "P / MPa": each.P / 1e6,
            "y": each.y,
            "extrapolated": each.extrapolated,
        }
        for each in design.crossovers
    ]
    caption = "Crossover pressures: where the model's neighbouring isotherms meet."
    return Table("crossovers", caption, columns_of(listed, _OPTIONAL), terminal=False)


def _target_table(design: Design, found: Sequence[Threshold], what: str, searched: str) -> Table:
    listed = [
        {
            "cosolvent": each.cosolvent,
            "T / K": each.T,
            "P / MPa": each.P / 1e6,
            "cosolvent / mol %": 100 * each.cosolvent_fraction,
            "y": rounded(each.y, 4),
            "status": each.status,
            "extrapolated": each.extrapolated,
        }
        for each in found
    ]
    caption = f"The least {what}, {searched}, at which a stable fluid has y ≥ {design.target:g}."
    if any(each.status == "not-reached" for each in found):
        caption += " Where it is not reached, y is the highest met."
    optional = [*_OPTIONAL, *["cosolvent / mol %"] * (what == "pressure")]
    return Table(f"least-{what}", caption, columns_of(listed, optional))


def _sweep_columns(sweep: Sweep) -> dict[str, Any]:
    return {name: getattr(sweep, name) for name in ("cosolvent_fraction", "y", "status")}


def _sweep_blocks(
    sweeps: Sequence[Sweep], measured: SolubilityData | None, doubts: Sequence[str]
) -> list[Block]:
    points = [
        {"cosolvent": s.cosolvent, "T / K": s.T, "P / MPa": s.P / 1e6}
        | {"cosolvent / mol %": round(100 * x, 6), "y": y, "status": status}
        for s in sweeps
        for x, y, status in zip(*_sweep_columns(s).values(), strict=True)
    ]
    stretches = [
        {"cosolvent": s.cosolvent, "T / K": s.T, "P / MPa": s.P / 1e6}
        | {"from / mol %": round(100 * first, 6), "to / mol %": round(100 * last, 6)}
        | {"what happens": STATUS_MEANINGS.get(status, status)}
        for s in sweeps
        for first, last, status in s.stretches
    ]
    names = list(dict.fromkeys(sweep.cosolvent for sweep in sweeps))[:MOST_PANELS]
    caption = f"The model's solubility against the cosolvent fraction at {sweeps[0].P / 1e6:g} MPa."
    if measured is not None:
        caption += " Symbols are measured, and the grey area is beyond the data."
    if stretches:
        caption += " Bars at the foot mark two fluids, or no solid, in the colour of the isotherm."
    caption = " ".join([caption, *doubts])
    draw = functools.partial(_draw_sweeps, sweeps, names, measured)
    blocks: list[Block] = [
        _sweep_sentence(sweeps),
        Figure("cosolvent-sweep", caption, draw, panel_size(len(names))),
    ]
    if stretches:
        caption = "Stretches of the sweeps where the solid is not beside one solvent-rich fluid."
        blocks.append(Table("two-phase-stretches", caption, columns_of(stretches), terminal=False))
    caption = "The points of the sweeps. The cosolvent fraction is solute-free."
    return [*blocks, Table("cosolvent-sweep-points", caption, columns_of(points), terminal=False)]


def _sweep_sentence(sweeps: Sequence[Sweep]) -> str:
    scope = f"At {sweeps[0].P / 1e6:g} MPa, from 0 to {100 * MOST_COSOLVENT:g} mol % of cosolvent"
    broken = [sweep for sweep in sweeps if sweep.stretches]
    if not broken:
        return f"{scope}, the model keeps the solid beside one fluid."
    events = (STATUS_MEANINGS.get(s, s) for sweep in broken for _, _, s in sweep.stretches)
    names = listing(sweep.cosolvent for sweep in broken)
    return f"{scope}, there are stretches with {names} where {listing(events, word='or')}."


def _draw_sweeps(
    sweeps: Sequence[Sweep],
    names: Sequence[str],
    measured: SolubilityData | None,
    figure: "matplotlib.figure.Figure",
) -> None:
    every = panels(figure, len(names), "Cosolvent / mol %", Y_LABEL)
    for axes, name in zip(every, names, strict=True):
        own = [sweep for sweep in sweeps if sweep.cosolvent == name]
        for index, sweep in enumerate(own):
            look, x = style.series(index), 100 * sweep.cosolvent_fraction
            line = style.LINE_STYLES[index % len(style.LINE_STYLES)]
            axes.plot(x, sweep.y, line, color=look["color"], label=f"{sweep.T:g} K")
            for first, last, _ in sweep.stretches:
                foot, ends = 0.015 + 0.025 * index, (100 * first - 0.25, 100 * last + 0.25)
                axes.axvspan(*ends, foot, foot + 0.018, color=look["color"], linewidth=0)
            if measured is not None:
                near = np.isin(measured.cosolvent, ["", name])
                near &= np.abs(measured.T - sweep.T) <= ISOTHERM_WIDTH
                points = measured.take(near & np.isclose(measured.P, sweep.P, rtol=0.01))
                place = (100 * points.cosolvent_fraction, points.y)
                axes.plot(*place, linestyle="none", clip_on=False, in_layout=False, **look)
        if measured is not None:
            top = measured.cosolvent_fraction[measured.cosolvent == name].max(initial=0)
            axes.axvspan(100 * top, 100, color=style.GREY, alpha=0.08, linewidth=0)
        axes.set(xlim=(0, 100 * MOST_COSOLVENT), title=style.plain(name))
        axes.margins(y=0.12)
    if any(math.isfinite(np.fmax.reduce(s.y)) for s in sweeps if s.cosolvent in names):
        every[0].set_yscale("log")
    legend(figure, every)


def design_tables(design: Design, solute: str, model: str) -> list[Block]:
    """For a report on many solutes: the answers alone, with their warnings in the captions."""
    note = " ".join([f"From {model}.", *design.warnings])
    return [
        Table(f"{table.name}-{solute}", f"{table.caption} {note}", table.columns, terminal=False)
        for table in design_blocks(attrs.evolve(design, sweeps=()))
        if isinstance(table, Table)
    ]
