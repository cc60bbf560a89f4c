"""What the properties of one phase have to say."""

from typing import Any

import numpy as np

from scfframe.base.document import Document, Figure, Section, Table
from scfframe.equilibria.phase import PhaseResult
from scfframe.report.render import style
from scfframe.report.render.json_text import rows


def content(result: PhaseResult) -> dict[str, Any]:
    return {"points": rows(result.to_columns())}


def document(result: PhaseResult, detailed: bool) -> Document:
    def draw(sheet: style.Sheet) -> None:
        axes = sheet.add_subplot(xlabel=style.P_LABEL, ylabel="$Z$")
        axes.plot(np.ravel(result.P) / 1e6, np.ravel(result.Z), "o")

    table = Table("phase", "In SI units.", result.to_columns())
    figure = Figure("compressibility", "Z against pressure.", draw)
    return Document(
        "One phase of " + " + ".join(component.name for component in result.fluid.components),
        ["The phase is on its stable density root, and is not tested for a split."],
        [Section("Properties", [table, figure])],
    )
