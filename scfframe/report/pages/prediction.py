"""What `scfframe predict` has to say."""

import functools
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Floats
from scfframe.base.document import Block, Document, Figure, Hint, Section, Table, Worded
from scfframe.base.english import counted
from scfframe.jobs.prediction.predict import Prediction
from scfframe.jobs.prediction.published import KnownSolid
from scfframe.models.cosolvents import CosolventRanking
from scfframe.report.pages.typed_units import in_units
from scfframe.report.pages.wording import columns_of, rounded
from scfframe.report.render import style
from scfframe.report.render.json_text import rows
from scfframe.study.process_tables import TypedUnits
from scfframe.values.components import unit_of

_MOST_SERIES = 8
# Measured isotherms are often written as 308.1, 308.15 or 308.2 K.
_SAME = {"T": 0.5, "P": 0.05e6}


def content(result: Prediction) -> dict[str, Any]:
    published = None
    if result.y_published is not None:
        published = {"fit": result.published, "y": np.ravel(result.y_published)}
    return {
        "predictor": result.predictor.name,
        "points": rows(result.to_columns()),
        "published": published,
        "nearest": [attrs.asdict(solid) | {"y": np.ravel(solid.y)} for solid in result.nearest()],
        "cosolvent_ranking": result.cosolvent_ranking and result.cosolvent_ranking.to_dict(),
        "calibration_points": len(result.data or ()),
        "properties": {
            name: {"value": known.value, "origin": known.origin, "method": known.method}
            for name, known in result.properties.items()
        },
    }


def document(result: Prediction, detailed: bool) -> Document:
    columns, nearest = result.to_columns(), result.nearest()
    table = {
        "T / K": columns["T"],
        "P / MPa": columns["P"] / 1e6,
        **{f"x {name}": np.ravel(x) for name, x in result.cosolvent_fraction.items()},
        **with_band(columns),
        "status": columns["status"],
    }
    if result.y_published is not None and not result.cosolvent_fraction:
        columns["y_published"] = np.ravel(result.y_published)
        table["published fit"] = list(map(rounded, columns["y_published"]))
    caption = "The solute's mole fraction, and the band in which 90 % of measurements lie."
    blocks: list[Block] = [in_units(Table("prediction", caption, table), result.units)]
    if np.isfinite(columns["y"]).any():
        blocks.append(_figure(result, columns))
    sentences, sections = _conclusion(result, columns), [Section("Prediction", blocks)]
    if (ranking := result.cosolvent_ranking) is not None:
        state = state_in_words(ranking.T, ranking.P, result.units)
        sentences.insert(0, ranking.verdict_at(state))
        sections.insert(0, Section("Cosolvents", [ranking_table(ranking, state)]))
    if nearest and len(columns["T"]):
        sections.append(Section("Nearest known solids", [_nearest(nearest, columns, result.units)]))
    solvent = mixture_in_words(result.solvent.name, result.cosolvent_fraction)
    title = f"Predicted solubility of {result.solute.name} in {solvent}"
    citations = [*result.citations, *(solid.citation for solid in nearest)]
    return Document(title, sentences, [*sections, Section("Inputs", _inputs(result))], citations)


def ranking_table(ranking: CosolventRanking, state: str) -> Table:
    listed = [
        {"rank": row.rank, "cosolvent": row.name, "times more soluble": rounded(row.enhancement, 2)}
        | {"90 % range": f"{row.low:.2g} to {row.high:.2g}", "y": rounded(row.y)}
        | {"from": "your points" if row.measured else "structure"}
        for row in ranking.rows
    ]
    caption = f"With {100 * ranking.fraction:.3g} mol % at {state}."
    return Table("cosolvents", caption, columns_of(listed))


def mixture_in_words(solvent: str, fractions: Mapping[str, Any]) -> str:
    parts = [
        name if np.ptp(x) else f"{100 * np.max(x):.3g} mol % {name}"
        for name, x in fractions.items()
    ]
    return " with ".join(filter(None, [solvent, " and ".join(parts)]))


def with_band(columns: Mapping[str, Any]) -> dict[str, list[float]]:
    """Three digits are already more than the band supports."""
    names = ("y", "y_low", "y_high")
    return {name.replace("_", " "): list(map(rounded, columns[name])) for name in names}


def state_in_words(T: float, P: float, units: TypedUnits) -> str:
    return f"{units.T(T)} and {units.P(P)}"


def _conclusion(result: Prediction, columns: dict[str, Any]) -> list[str]:
    solid = np.isfinite(columns["y"])
    if not solid.any():
        return ["There is no solid at these conditions, so nothing is predicted."]
    y = columns["y"][solid]
    least, most = f"{y.min():.1e}", f"{y.max():.1e}"
    span = f"is {least}" if least == most else f"runs from {least} to {most} over these conditions"
    factors = np.quantile(y / columns["y_low"][solid], [0, 0.5, 1])
    narrow, usual, wide = (f"{rounded(each, 2):,g}" for each in factors)
    factor = f"{narrow} to {wide}" if factors[2] > 1.5 * factors[0] else f"about {usual}"
    sentences = [
        f"The predicted mole fraction {span}.",
        f"Nine measurements in ten lie within a factor of {factor} of such a prediction.",
    ]
    if result.data is not None:
        sentences.append(f"It is calibrated to {counted(len(result.data), 'measured point')}.")
    if result.published:
        part = "It rests on" if result.data is None else "Its shape also rests on"
        sentences.append(f"{part} {result.published}, which may be wrong.")
        sentences.append(Hint("--no-published leaves that out."))
    elif result.data is None:
        sentences.append("One measured point would narrow that greatly.")
    return sentences


def _nearest(nearest: list[KnownSolid], columns: dict[str, Any], units: TypedUnits) -> Table:
    """At the middle one of the states at which the most of them are known."""
    y = np.array([np.ravel(solid.y) for solid in nearest])
    known = np.isfinite(y).sum(axis=0)
    states = np.flatnonzero(known == known.max())
    state = states[len(states) // 2]
    caption = (
        f"Their published fits at {state_in_words(columns['T'][state], columns['P'][state], units)}"
        ". A fit gives no y outside its range. Similarity runs from 0 to 1."
    )
    table = {
        "solid": [solid.name for solid in nearest],
        "similarity": [round(solid.similarity, 2) for solid in nearest],
        "y": list(map(rounded, y[:, state])),
        "SMILES": [solid.smiles for solid in nearest],
    }
    if any(solid.model_supplied for solid in nearest):
        table["structure"] = ["model-supplied" if s.model_supplied else "" for s in nearest]
    return Table("nearest", caption, table, [heading for heading in table if heading != "SMILES"])


def _inputs(result: Prediction) -> list[Block]:
    predictor = Worded(result.predictor.name, registry.title(result.predictor))
    rows: list[tuple[str, ...]] = [("predictor", predictor, "", "")]
    if result.solute.smiles:
        rows.append(("structure", result.solute.smiles, "", ""))
    for name, known in result.properties.items():
        unit = unit_of(name, known)
        value = f"{known.value:.5g} {unit}" if isinstance(known.value, float) else ""
        rows.append((name, value, known.origin, known.method))
    headings = ("input", "value", "origin", "source")
    return [Table("inputs", "", dict(zip(headings, zip(*rows, strict=True), strict=True)))]


def _figure(result: Prediction, columns: dict[str, Any]) -> Figure:
    """y against whichever of P and T takes more values, for a few values of the other."""
    rows = np.isfinite(columns["y"])
    most = {name: np.ravel(x)[rows].max() for name, x in result.cosolvent_fraction.items()}
    mixture = dict([max(most.items(), key=lambda pair: pair[1])]) if most else {}
    for name, fraction in mixture.items():
        rows &= np.ravel(result.cosolvent_fraction[name]) == fraction
    solid = {name: column[rows] for name, column in columns.items()}
    held, varied = sorted("TP", key=lambda name: len(np.unique(solid[name])))
    levels = np.unique(solid[held])
    shown = levels[np.unique(np.linspace(0, len(levels) - 1, _MOST_SERIES).round().astype(int))]
    solvent = mixture_in_words(result.solvent.name, mixture)
    caption = f"The predicted solubility in {solvent}, with its 90 % band"
    if len(shown) < len(levels):
        caption += f", at {len(shown)} of the {len(levels):,} values of {held}"
    measured = None
    if (data := result.data) is not None:
        name, fraction = next(iter(mixture.items()), ("", 0.0))
        own = (data.cosolvent == name) & np.isclose(data.cosolvent_fraction, fraction, 0.02)
        measured = data.take(own).to_columns() if own.any() else None
    caption += ". Open symbols are measured." if measured else "."
    if "y_published" in columns:
        caption += " Crosses are the published fit."
    draw = functools.partial(_draw, result.units, measured, solid, held, varied, shown)
    return Figure("prediction", caption, draw)


def _draw(
    units: TypedUnits,
    measured: dict[str, Any] | None,
    columns: dict[str, Any],
    held: str,
    varied: str,
    levels: Floats,
    sheet: style.Sheet,
) -> None:
    axes = sheet.subplots()
    axis = {"T": (units.in_T, units.temperature), "P": (units.in_P, units.pressure)}
    shown, x_unit = axis[varied]
    elsewhere = np.ones(len(measured["y"] if measured else ()), dtype=bool)
    for index, level in enumerate(levels):
        rows = np.flatnonzero(columns[held] == level)
        rows = rows[np.argsort(columns[varied][rows])]
        x, y, low, high = (columns[name][rows] for name in (varied, "y", "y_low", "y_high"))
        look, label = style.series(index), (units.T if held == "T" else units.P)(level)
        if len(rows) == 1:
            axes.errorbar(shown(x), y, [y - low, high - y], label=label, **look)
        else:
            line = style.LINE_STYLES[index % len(style.LINE_STYLES)]
            axes.plot(shown(x), y, color=look["color"], linestyle=line, label=label)
            axes.fill_between(shown(x), low, high, color=look["color"], alpha=0.15, linewidth=0)
        if "y_published" in columns:
            axes.plot(shown(x), columns["y_published"][rows], "x", color=look["color"])
        if measured:
            near = elsewhere & (np.abs(measured[held] - level) <= _SAME[held])
            elsewhere &= ~near
            points = (shown(measured[varied][near]), measured["y"][near])
            axes.plot(*points, linestyle="none", markerfacecolor="white", **look)
    if measured and elsewhere.any():
        points = (shown(measured[varied][elsewhere]), measured["y"][elsewhere])
        axes.plot(*points, "o", color=style.GREY, fillstyle="none", label=f"measured, other {held}")
    axes.set(xlabel=f"${varied}$ / {x_unit}", ylabel=style.Y_LABEL, yscale="log")
    if np.ptp(columns[varied]) == 0 and not measured:
        axes.set_xticks(shown(columns[varied][:1]))
    axes.legend()
