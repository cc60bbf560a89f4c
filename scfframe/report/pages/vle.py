"""What `scfframe vle` has to say, and so do single bubble points, dew points and flashes."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from scfframe.base.document import Block, Document, Figure, Section, Table
from scfframe.equilibria.vle import FlashResult, SaturationResult, VLEResult
from scfframe.report.pages.vle_inputs import citations, inputs_section, model_sentence
from scfframe.report.pages.wording import columns_of
from scfframe.report.render import style
from scfframe.report.render.json_text import rows

_MOST_SERIES = 6
_HEADINGS = {"T": "T / K", "P": "P / {}", "P_formal": "P without the stability test / {}"}
_Points = SaturationResult | FlashResult


def content(result: VLEResult | _Points) -> dict[str, Any]:
    found = {
        "component": result.component,
        "model": result.model,
        "model_origin": result.choice.origin,
        "error_percent": result.error_percent,
    }
    if not isinstance(result, VLEResult):
        return found | {"points": rows(result.to_columns())}
    return found | {
        "bubble_points": rows(result.to_columns()),
        "critical_points": result.critical_points,
        "three_phase_points": result.three_phase_points,
    }


def document(result: VLEResult | _Points, detailed: bool) -> Document:
    choices, names = [result.choice], " + ".join(each.name for each in result.components)
    if isinstance(result, VLEResult):
        kind, sentences, blocks = "Vapour-liquid", list(_conclusion(result)), _isotherms(result)
        solvers = [result.choice.model.solver_of("bubble-pressure")]
    else:
        kind, sentences, blocks, solvers = "Phase", [], _points(result), []
    return Document(
        f"{kind} equilibrium of {names}",
        [*sentences, model_sentence(choices)],
        [Section("Equilibria", blocks), inputs_section(choices)],
        citations(choices, *solvers),
    )


def _conclusion(result: VLEResult) -> Iterator[str]:
    columns = result.to_columns()
    counts = Counter(zip(columns["status"], columns["reason"], strict=True))
    summary = f"{counts.pop(('ok', ''), 0):,} of {len(columns['x']):,} liquids have a bubble point."
    others = [f"{count:,} {status} ({reason})" for (status, reason), count in counts.items()]
    yield f"{summary} The others: {'; '.join(others)}." if others else summary
    for point in result.critical_points[:_MOST_SERIES]:
        yield (
            f"At {point['T']:g} K the mixture is critical at {point['P'] / 1e6:.4g} MPa and "
            f"{100 * point['x']:.4g} mol % {result.component}."
        )
    for T, curve in zip(result.T, result.curves, strict=True):
        if not curve.bubbles.found.any():
            yield f"At {T:g} K no liquid was found at any composition."


def _isotherms(result: VLEResult) -> list[Block]:
    columns = result.to_columns()
    keys = ("T", "x", "P", "y", "status", "P_formal", "reason")
    table = _headed({key: columns[key] for key in keys}, "MPa", 1e6)
    whose = f"x and y are the mole fractions of {result.component} in the liquid and the vapour."
    blocks: list[Block] = [Table("bubble-points", whose, table, terminal=list(table)[:5])]
    special = {"critical": result.critical_points, "three-phase": result.three_phase_points}
    for name, points in special.items():
        if table := _headed(columns_of(points), "MPa", 1e6):
            blocks.append(Table(f"{name}-points", f"The {name} points of the mixture.", table))
    shown = np.unique(np.linspace(0, len(result.T) - 1, _MOST_SERIES).round().astype(int))

    def draw(sheet: style.Sheet) -> None:
        axes = _plane(sheet, result.component)
        for index, place in enumerate(shown):
            curve, colour = result.curves[place], style.series(index)["color"]
            at, critical = np.searchsorted(curve.x, curve.critical_x), curve.critical_P / 1e6
            P = np.insert(
                np.where(curve.bubbles.found, curve.bubbles.P, np.nan) / 1e6, at, critical
            )
            x, y = (
                np.insert(z, at, curve.critical_x) for z in (curve.x, curve.bubbles.incipient[:, 0])
            )
            axes.plot(x, P, color=colour, label=f"{result.T[place]:g} K")
            axes.plot(y, P, color=colour, linestyle="--")
            axes.plot(curve.critical_x, critical, "o", color=colour, markerfacecolor="white")
            three = curve.three_phase
            axes.plot(three.x[0], np.repeat(three.P, 3) / 1e6, ":|", color=colour)
        axes.set(xlim=(0, 1.01), ylim=(0, None))
        axes.legend()

    caption = (
        "Bubble points (solid lines) and dew points (dashed). A circle is a critical point, and a "
        "dotted line joins two liquids and a vapour."
    )
    if len(shown) < len(result.T):
        caption += f" It shows {len(shown)} of the {len(result.T)} temperatures."
    return [*blocks, Figure("p-x-y", caption, draw)]


def _points(result: _Points) -> list[Block]:
    columns = result.to_columns()

    def draw(sheet: style.Sheet) -> None:
        axes = _plane(sheet, result.component)
        for name, marker, colour in zip("xy", "o^", style.COLOURS, strict=False):
            axes.plot(columns[name], columns["P"] / 1e6, marker, color=colour, label=f"${name}$")
        axes.legend()

    whose = f"x and y are the mole fractions of {result.component} in the two phases."
    return [Table("points", whose, _headed(columns, "Pa", 1.0)), Figure("p-x-y", whose, draw)]


def _headed(columns: dict[str, Any], unit: str, pascals: float) -> dict[str, Any]:
    return {
        _HEADINGS.get(key, key).format(unit): np.divide(own, pascals) if key[0] == "P" else own
        for key, own in columns.items()
    }


def _plane(sheet: style.Sheet, component: str) -> style.Axes:
    xlabel = f"Mole fraction of {style.plain(component)}"
    return sheet.add_subplot(xlabel=xlabel, ylabel=style.P_LABEL)
