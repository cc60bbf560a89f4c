"""What `scfframe solubility` has to say."""

import functools
from typing import Any

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import spread
from scfframe.base.document import Block, Document, Figure, Section, Table
from scfframe.base.english import counted, listing
from scfframe.equilibria.scoring import Score
from scfframe.jobs.solubility import Solubility, row_key
from scfframe.models.answer import ANSWERED, ModelSolubility
from scfframe.models.correlation import CorrelationCurve
from scfframe.models.estimated import EstimatedCurve
from scfframe.models.guard import SPLITS
from scfframe.models.model import SolubilityModel
from scfframe.report.pages.design import design_blocks, design_json
from scfframe.report.pages.series import Series
from scfframe.report.pages.vle_inputs import fluid_tables
from scfframe.report.pages.wording import columns_of, fluid_name, span, tabled
from scfframe.report.render import style
from scfframe.report.render.json_text import Rows, rows
from scfframe.values.components import PressureCurve, unit_of

_MOST_SERIES, _MOST_DRAWN, _MOST_MARKED = 6, 2_000, 25
_MOST_TIE_LINES = 10_000
_LINE_POINTS = 80
_WORTH_A_FACTOR = 2.0
_AXES = {
    "P": (style.P_LABEL, 1e-6),
    "cosolvent_fraction": ("Cosolvent / mol %", 100.0),
    "T": (style.T_LABEL, 1.0),
}


def content(found: ModelSolubility) -> dict[str, Any]:
    result = Solubility.of(found)
    # First, so that its memory is free again before the columns of a huge grid are made.
    design = result.design and design_json(result.design)
    phases = {row: {"phases": own} for row, own in result.phases.items()}
    measured = None
    if score := result.against_data:
        points = rows(score.to_columns())
        measured = {"aard_percent": score.aard_percent, "factor": score.factor, "points": points}
    properties = {
        component.name: {
            name: {
                "value": str(p.value) if isinstance(p.value, PressureCurve) else p.value,
                "unit": unit_of(name, p),
                "origin": p.origin,
                "method": p.method,
            }
            for name, p in component.properties.items()
            if name != "identity"
        }
        for component in result.components
    }
    binaries = {
        b.label: {
            "value": b.value.coefficients[0] if b.value.form == "constant" else str(b.value),
            "origin": b.origin,
            "method": b.method,
        }
        for b in result.binaries
    }
    return {
        "points": Rows(result.to_columns() | _splits(result), phases),
        "properties": properties,
        "binaries": binaries,
        "measured": measured,
        "design": design,
    }


def document(found: ModelSolubility, detailed: bool) -> Document:
    result = Solubility.of(found)
    model, answers, columns = result.model, result.design, result.to_columns()
    score, table = result.against_data, _points_table(result, columns)
    # At the measured points, the table of errors says all that this one does.
    blocks: list[Block] = [attrs.evolve(table, terminal=False) if result.score else table]
    if detailed:
        if np.isfinite(columns["y_lowest_root"]).any():
            blocks.append(_figure(result, columns))
        blocks += _tie_lines(result, columns)
    cosolvents = [name for name, x in result.fractions.items() if x.any()]
    fluid = model.solvent.name + (f" with {listing(cosolvents)}" if cosolvents else "")
    models = model.curve.models
    if (system := model.system) is not None:
        models += (*system.model.estimators, system.solver)
    return Document(
        f"Solubility of {model.solute.name} in {fluid}",
        [_score_sentence(score) if score else "", _conclusion(result, columns), _named(model)],
        [
            Section("Against the measurements", _scored(score, result, detailed) if score else ()),
            Section("Solubility", blocks),
            Section("Design questions", design_blocks(answers) if answers else ()),
            Section("Inputs", _inputs(model)),
        ],
        [each.citation for each in models],
    )


def _splits(result: Solubility) -> dict[str, Any]:
    is_warned = any(getattr(note, "code", "") == SPLITS for note in result.warnings)
    return {"solvent_splits": np.ravel(result.solvent_splits)} if is_warned else {}


def _inputs(model: SolubilityModel) -> list[Table]:
    if model.system is not None:
        return fluid_tables([model.system.fluid], printed=("parameter", "value", "origin"))
    curve = model.curve.fitted if isinstance(model.curve, EstimatedCurve) else model.curve
    if not isinstance(curve, CorrelationCurve):
        return []
    values = [
        str(own) if len(own.coefficients) > 1 else f"{own.coefficients[0]:.10g}"
        for own in curve.functions.values()
    ]
    columns = {"parameter": list(curve.functions), "value": values}
    return [Table("parameters", f"{curve.correlation.equation}.", columns, not model.has_band)]


def _named(model: SolubilityModel) -> str:
    if model.measured is None or not model.has_band:
        if model.system is not None and not model.solute.is_liquid:
            solid = registry.title(model.system.model.solid)
            return f"Model: {model.title}; the solid from {solid}."
        return f"Model: {model.title}."
    return (
        f"Model: {model.title}, fitted to {counted(len(model.measured), 'point')}. A new "
        "measurement should fall between low and high nine times in ten."
    )


def _score_sentence(score: Score) -> str:
    count, total = int(np.isfinite(score.y).sum()), counted(len(score.y), "measured point")
    if not count:
        return f"The model gives no value at any of the {total}."
    which = total if count == len(score.y) else f"{count:,} of {total}"
    sentence = f"Against {which}, the mean error (AARD) is {score.aard_percent:,.1f} %"
    factor = max(score.factor, 1 / score.factor) if score.factor > 0 else 1.0
    if factor < _WORTH_A_FACTOR:
        return f"{sentence}."
    side = "high" if score.factor > 1 else "low"
    return f"{sentence}: the model is {float(f'{factor:.2g}'):,g} times too {side} on average."


def _scored(score: Score, result: Solubility, detailed: bool) -> list[Block]:
    data = score.data
    columns: dict[str, Any] = {"T / K": data.T, "P / MPa": data.P / 1e6}
    if data.cosolvent_fraction.any():
        columns |= {"cosolvent": data.cosolvent, "mol %": 100 * data.cosolvent_fraction}
    columns |= {"y, measured": data.y, "y, calculated": score.y}
    columns |= {"error / %": score.error_percent, "status": score.status}
    caption = "The calculated value is the lowest root, and is stable where the status is 'ok'."
    table = Table("against-measurements", caption, columns)
    if not detailed:
        return [table]
    series = Series(data)

    def draw(sheet: style.Sheet) -> None:
        lines = series.draw_panels(sheet, style.P_LABEL, style.Y_LABEL, data.P / 1e6, data.y)
        for axes, _, T, own, colour in lines:
            P = np.linspace(0.98 * data.P[own].min(), 1.02 * data.P[own].max(), _LINE_POINTS)
            cosolvent, fraction = data.cosolvent[own][0], data.cosolvent_fraction[own][0]
            line = result.study.solubility(T, P, {cosolvent: fraction} if cosolvent else 0.0)
            axes.plot(P / 1e6, line.y_lowest_root, ":", color=colour)
            axes.plot(P / 1e6, np.where(line.status == "ok", line.y, np.nan), color=colour)
        sheet.axes[0].set_yscale("log")
        style.legend(sheet)

    caption = "Measured (symbols) and calculated (lines) solubilities."
    caption += " A dotted line is not the model's stable state."
    return [table, series.figure("measured-and-calculated", caption, draw, main=True)]


def _conclusion(result: Solubility, columns: dict[str, Any]) -> str:
    y = columns["y"][_is_sound(columns)]
    if not len(y):
        return f"No point has one stable fluid beside the {result.model.solute.state}."
    found = f"The solute's mole fraction is {span((y.min(), y.max()), '.3e')}"
    if len(columns["y"]) == 1 and _has_band(columns):
        return f"{found} (90 % band {columns['y_low'][0]:.2e} to {columns['y_high'][0]:.2e})."
    if any(status == "unchecked" for status, _ in result.outcomes):
        return f"{found}."
    melted = any(status == "liquid" for status, _ in result.outcomes)
    beside = "solid or its melt" if melted else result.model.solute.state
    stable = f", in one stable fluid beside the {beside}" if result.system else ""
    return f"{found}{stable} at {len(y):,} of {counted(len(columns['y']), 'point')}."


def _points_table(result: Solubility, columns: dict[str, Any]) -> Table:
    table = {
        "T / K": columns["T"],
        "P / MPa": columns["P"] / 1e6,
        **{f"{name} / mol %": 100 * x for name, x in result.fractions.items()},
        "y": columns["y"],
    }
    if _has_band(columns):
        table |= {"y, low": columns["y_low"], "y, high": columns["y_high"]}
    if np.any(columns.get("extrapolated", False)):
        table["extrapolated"] = np.where(columns["extrapolated"], "yes", "no")
    if result.system is not None and result.model.solute.may_melt:
        x = np.full(len(table["y"]), np.nan)
        for lines in result._tie_lines:
            x[lines.rows] = lines.x[:, 1, 0]
        table[f"x, {result.model.solvent.name} in the liquid"] = x
    table |= {
        "y, lowest root": columns["y_lowest_root"],
        **{key.replace("_", " "): np.where(on, "yes", "no") for key, on in _splits(result).items()},
        "status": columns["status"],
        "reason": columns["reason"],
    }
    absent = [f"{name} / mol %" for name, x in result.fractions.items() if not x.any()]
    hidden, caption = ["reason", *absent], "The solute's mole fraction y."
    if np.array_equal(columns["y"], columns["y_lowest_root"], equal_nan=True):
        hidden.append("y, lowest root")
    else:
        caption += " The lowest root is what papers report, stable or not."
    if not any(reason for _, reason in result.outcomes):
        del table["reason"]
    return Table("solubility", caption, table, [key for key in table if key not in hidden])


def _tie_lines(result: Solubility, columns: dict[str, Any]) -> list[Table]:
    phases = result.phases
    listed = [
        {"T / K": columns["T"][row], "P / MPa": columns["P"][row] / 1e6}
        | {"cosolvent / mol %": 100 * columns["cosolvent_fraction"][row]}
        | {"status": columns["status"][row], "phase": number}
        | {f"x, {name}": x for name, x in phase["x"].items()}
        | {"v / cm³ mol⁻¹": 1e6 * phase["volume"]}
        for row in sorted(phases)[:_MOST_TIE_LINES]
        for number, phase in enumerate(phases[row], start=1)
    ]
    caption = "The two fluids that coexist, the solute-lean one first."
    if len(phases) > _MOST_TIE_LINES:
        caption += f" These are the first {_MOST_TIE_LINES:,} pairs; --json gives them all."
    return tabled("tie-lines", caption, columns_of(listed, ["cosolvent / mol %"]))


def _figure(result: Solubility, columns: dict[str, Any]) -> Figure:
    """y against P; or against the fraction or T, where that takes many more values."""
    counts = {name: len(np.unique(columns[name])) for name in _AXES}
    varied = "P" if counts["P"] > 3 else max(_AXES, key=counts.__getitem__)
    fractions = result.fractions
    held = [columns[name] * _AXES[name][1] for name in "TP" if name != varied]
    if varied != "cosolvent_fraction":
        held += fractions.values()
    elif len(fractions) > 1:
        held += [x > 0 for x in fractions.values()]
    key = row_key(held, len(columns["y"]))
    levels = np.unique(key)
    series = {}
    for level in spread(levels, _MOST_SERIES):
        own = np.flatnonzero(key == level)
        own = spread(own[np.argsort(columns[varied][own], kind="stable")], _MOST_DRAWN)
        row = own[-1]
        state = {"T": f"{columns['T'][row]:g} K", "P": f"{columns['P'][row] / 1e6:g} MPa"}
        parts = [text for name, text in state.items() if name != varied]
        parts += [
            name if varied == "cosolvent_fraction" else fluid_name(name, x[row])
            for name, x in fractions.items()
            if x[row] > 0
        ]
        series[", ".join(parts)] = {name: column[own] for name, column in columns.items()}
    caption = "The calculated solubility"
    if len(series) < len(levels):
        caption += f", on {len(series)} of the {len(levels):,} curves"
    caption += ". The shading is the 90 % prediction band." if _has_band(columns) else "."
    if not all(_is_sound(points).all() for points in series.values()):
        caption += " Crosses on a dotted line show the lowest root where the status is not 'ok'."
    return Figure("solubility-curves", caption, functools.partial(_draw, series, varied))


def _has_band(points: dict[str, Any]) -> bool:
    return "y_low" in points and bool(np.isfinite(points["y_low"]).any())


def _is_sound(points: dict[str, Any]) -> Any:
    return np.isin(points["status"], ANSWERED)


def _draw(series: dict[str, dict[str, Any]], varied: str, sheet: style.Sheet) -> None:
    label, factor = _AXES[varied]
    axes = sheet.add_subplot(xlabel=label, ylabel=style.Y_LABEL)
    for index, (name, points) in enumerate(series.items()):
        look, x, sound = style.series(index), factor * points[varied], _is_sound(points)
        every = max(1, len(x) // (_MOST_MARKED // 2)) if len(x) > _MOST_MARKED else 1
        y = np.where(sound, points["y"], np.nan)
        axes.plot(x, y, label=style.plain(name), markevery=every, markersize=3, **look)
        if "y_low" in points:
            low, high = points["y_low"], points["y_high"]
            axes.fill_between(x, low, high, where=low > 0, color=look["color"], alpha=0.15, lw=0)
        root = np.where(sound, np.nan, points["y_lowest_root"])
        axes.plot(x, root, ":", color=look["color"])
        marked = spread(np.flatnonzero(~sound), _MOST_MARKED // 2)
        axes.plot(x[marked], root[marked], "x", color=look["color"])
    if any((points["y_lowest_root"] > 0).any() for points in series.values()):
        axes.set_yscale("log")
    style.legend(sheet)
