"""A figure as SVG and PNG, with the same bytes every time and no window."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import attrs

from scfframe.report.render import style
from scfframe.report.render.document import Figure

if TYPE_CHECKING:
    import matplotlib.figure

DOTS_PER_INCH = 300
_MOST_VECTOR_MARKS = 5_000


@attrs.frozen
class Images:
    svg: bytes
    png: bytes


@contextmanager
def _journal_style() -> Iterator[None]:
    import matplotlib

    with matplotlib.rc_context(style.settings()), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes. The caption still has it.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def drawn(figure: Figure, dots_per_inch: int = DOTS_PER_INCH) -> "matplotlib.figure.Figure":
    """`figure` laid out in the journal style, for a user to show or change."""
    from scfframe.report.render.sheet import Sheet

    with _journal_style():
        sheet = Sheet(figure.size, dots_per_inch, layout="constrained")
        figure.draw(sheet)
        sheet.lay_out()
    return sheet


def render(figure: Figure) -> Images:
    sheet = drawn(figure)
    with _journal_style():
        for axes in sheet.axes:
            _rasterise_crowds(axes)
        # Laying out is most of the cost, so it is not done again for each format.
        sheet.set_layout_engine(None)
        svg, png = io.BytesIO(), io.BytesIO()
        sheet.savefig(png, format="png")
        sheet.savefig(svg, format="svg", metadata={"Date": None})
    return Images(svg.getvalue(), png.getvalue())


def _rasterise_crowds(axes: Any) -> None:
    """Keeps the SVG of a very large data set small enough to open. Its text stays vector."""
    marks = sum(len(line.get_xydata()) for line in axes.lines if line.get_marker() != "None")
    marks += sum(max(len(c.get_offsets()), len(c.get_paths())) for c in axes.collections)
    if marks > _MOST_VECTOR_MARKS:
        for artist in (*axes.lines, *axes.collections):
            artist.set_rasterized(True)
