"""What `scfframe predict` has to say about a list of molecules."""

from typing import Any

import numpy as np

from scfframe.base.document import Document, Figure, Section, Table, Worded
from scfframe.jobs.prediction.screening import Screening
from scfframe.report.pages.prediction import mixture_in_words, state_in_words, with_band
from scfframe.report.pages.typed_units import in_units
from scfframe.report.pages.wording import columns_of, rounded
from scfframe.report.render import style
from scfframe.report.render.json_text import rows

_DRAWN = 20
_LONGEST_LABEL = 36


def content(result: Screening) -> dict[str, Any]:
    return {
        "predictor": result.predictor.name,
        "cosolvent_fraction": result.cosolvent_fraction,
        "molecules": rows(result.to_columns()),
    }


def document(result: Screening, detailed: bool) -> Document:
    columns, count = result.to_columns(), len(result.molecules)
    first = rows(columns)[:count]
    ranked = [row for row in first if row["rank"] is not None]
    state = state_in_words(result.T[0], result.P[0], result.units)
    ranking, details = _tables(result, columns)
    remarks = [
        {"row": row["row"], "molecule": _shortened(row["name"]), "note": row["note"]}
        for row in sorted(first, key=lambda row: row["row"])
        if row["note"]
    ]
    figures = [_figure(ranked[:_DRAWN], state)] if ranked else []
    to_check = [Table("rows-to-check", "", columns_of(remarks))] if remarks else []
    sections = [
        Section("Ranking", [in_units(ranking, result.units), *figures]),
        Section("Rows to check", to_check),
        Section("Every column", [details], terminal=False),
    ]
    solvent = mixture_in_words(result.predictor.solvent.name, result.cosolvent_fraction)
    found = (each.prediction for each in result.molecules if each.prediction)
    citations = [citation for each in found for citation in each.citations]
    sentences = _conclusion(ranked, count, state, len(remarks))
    return Document(f"Predicted solubilities in {solvent}", sentences, sections, citations)


def _conclusion(ranked: list[dict[str, Any]], count: int, state: str, remarks: int) -> list[str]:
    if not ranked:
        return [f"No molecule has a prediction at {state}. Each row's note says why."]
    best = ranked[0]
    factor = rounded(np.median([row["y"] / row["y_low"] for row in ranked]), 2)
    sentences = [
        f"At {state}, {best['name']} is predicted to be the most soluble of {len(ranked):,}, with "
        f"a mole fraction of {best['y']:.1e}.",
        f"A typical 90 % band is a factor of {factor:g} either way, so molecules whose bands "
        "overlap may change places.",
    ]
    if unknown := sum(row["Tm"] is None for row in ranked):
        sentences.append(
            f"With no known melting point, {unknown:,} of them had to be taken for solids. A "
            "column headed 'Tm (°C)' would check that, and narrow the bands."
        )
    if remarks and count == len(ranked):
        sentences.append(f"There is a note on {remarks:,} of them: see the rows to check.")
    return sentences


def _tables(result: Screening, columns: dict[str, Any]) -> tuple[Table, Table]:
    """The ranking at a glance, and with all that is known of each row."""
    table = {
        "rank": columns["rank"],
        "molecule": list(map(_shortened, columns["name"])),
        "T / K": columns["T"],
        "P / MPa": np.divide(columns["P"], 1e6),
        **with_band(columns),
        "from": list(map(_evidence, columns["status"], columns["published_fit"], columns["Tm"])),
        "status": columns["status"],
        "Tm / K": columns["Tm"],
        "nearest known solid": columns["nearest_known"],
        "similarity": np.round(columns["similarity"], 2),
        "row": columns["row"],
        "SMILES": columns["smiles"],
        "note": columns["note"],
    }
    printed = ["rank", "molecule", "y", "y low", "y high", "from"]
    if len(result.T) > 1:
        printed[2:2] = ["T / K", "P / MPa"]
    caption = "The mole fraction, and the band in which 90 % of measurements lie."
    brief = {heading: table[heading] for heading in printed}
    return Table("ranking", caption, brief), Table("screening", caption, table)


def _shortened(name: str) -> Worded:
    return Worded(name, name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…")


def _evidence(status: str, published: bool, Tm: float) -> str | None:
    structure = "structure" if np.isnan(Tm) else "structure, Tm"
    return None if status != "ok" else "published fit" if published else structure


def _figure(shown: list[dict[str, Any]], state: str) -> Figure:
    def draw(sheet: style.Sheet) -> None:
        axes, places = sheet.subplots(), np.arange(len(shown))
        y, low, high = (np.array([row[name] for row in shown]) for name in ("y", "y_low", "y_high"))
        axes.errorbar(y, places, xerr=[y - low, high - y], linestyle="none", **style.series(0))
        axes.set_yticks(places, [_shortened(row["name"]).words for row in shown], parse_math=False)
        axes.tick_params(axis="y", which="both", left=False, right=False)
        axes.set(xlabel=style.Y_LABEL, xscale="log", ylim=(len(shown) - 0.5, -0.5))

    caption = f"The {len(shown)} most soluble at {state}, with their 90 % bands."
    return Figure("screening", caption, draw, (5.0, 0.9 + 0.2 * len(shown)))
