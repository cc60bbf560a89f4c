"""What `scfframe predict` has to say."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import spread
from scfframe.base.document import Block, Document, Figure, Hint, Section, Table, Worded
from scfframe.base.english import counted
from scfframe.jobs.prediction.predict import Prediction
from scfframe.jobs.prediction.published import KnownSolid
from scfframe.models.cosolvents import CosolventRanking
from scfframe.report.pages.typed_units import in_units
from scfframe.report.pages.wording import columns_of, rounded, transposed
from scfframe.report.render import style
from scfframe.report.render.json_text import rows
from scfframe.study.process_tables import TypedUnits
from scfframe.values.components import unit_of
from scfframe.values.measurements import SolubilityData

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
    return [Table("inputs", "", transposed(("input", "value", "origin", "source"), rows))]


def _figure(result: Prediction, columns: dict[str, Any]) -> Figure:
    """y against whichever of P and T takes more values, for a few values of the other."""
    rows, units, name, fraction = np.isfinite(columns["y"]), result.units, "", 0.0
    if most := {name: np.ravel(x)[rows].max() for name, x in result.cosolvent_fraction.items()}:
        name, fraction = max(most.items(), key=lambda pair: pair[1])
        rows &= np.ravel(result.cosolvent_fraction[name]) == fraction
    solid = {key: column[rows] for key, column in columns.items()}
    held, varied = sorted("TP", key=lambda key: len(np.unique(solid[key])))
    levels, data = np.unique(solid[held]), result.data or SolubilityData.joined([])
    data = data.take((data.cosolvent == name) & np.isclose(data.cosolvent_fraction, fraction, 0.02))

    def draw(sheet: style.Sheet) -> None:
        axis = {"T": (units.in_T, units.temperature), "P": (units.in_P, units.pressure)}
        across, unit = axis[varied]
        axes = sheet.add_subplot(xlabel=f"${varied}$ / {unit}", ylabel=style.Y_LABEL)
        measured, elsewhere = data.to_columns(), np.ones(len(data), dtype=bool)
        for index, level in enumerate(spread(levels, _MOST_SERIES)):
            rows = np.flatnonzero(solid[held] == level)
            rows = rows[np.argsort(solid[varied][rows])]
            y, low, high = (solid[key][rows] for key in ("y", "y_low", "y_high"))
            x, look = across(solid[varied][rows]), style.series(index)
            label, colour = (units.T if held == "T" else units.P)(level), look["color"]
            if len(rows) == 1:
                axes.errorbar(x, y, [y - low, high - y], label=label, **look)
            else:
                axes.plot(x, y, color=colour, linestyle=style.dashes(index), label=label)
                axes.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
            if "y_published" in solid:
                axes.plot(x, solid["y_published"][rows], "x", color=colour)
            if data:
                near = elsewhere & (np.abs(measured[held] - level) <= _SAME[held])
                elsewhere &= ~near
                points = across(measured[varied][near]), data.y[near]
                axes.plot(*points, linestyle="none", markerfacecolor="white", **look)
        if elsewhere.any():
            points = across(measured[varied][elsewhere]), data.y[elsewhere]
            label = f"measured, other {held}"
            axes.plot(*points, "o", color=style.GREY, fillstyle="none", label=label)
        axes.set_yscale("log")
        if np.ptp(solid[varied]) == 0 and not data:
            axes.set_xticks(across(solid[varied][:1]))
        axes.legend()

    solvent = mixture_in_words(result.solvent.name, {name: fraction} if name else {})
    caption = f"The predicted solubility in {solvent}, with its 90 % band"
    if len(levels) > _MOST_SERIES:
        caption += f", at {_MOST_SERIES} of the {len(levels):,} values of {held}"
    caption += ". Open symbols are measured." if data else "."
    if "y_published" in columns:
        caption += " Crosses are the published fit."
    return Figure("prediction", caption, draw)
