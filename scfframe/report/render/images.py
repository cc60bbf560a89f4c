"""A figure as SVG and PNG, with the same bytes every time and no window. It loads matplotlib."""

import io
import itertools
import math
import re
import warnings
import weakref
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, cast

import matplotlib.axes
import matplotlib.figure
import numpy as np
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imsave
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, Formatter, LogFormatterSciNotation, ScalarFormatter
from matplotlib.transforms import Bbox

from scfframe.base.document import Figure
from scfframe.base.prose import power_of_ten
from scfframe.report.render import style

DOTS_PER_INCH, _ON_SCREEN = 300, 150
_MOST_VECTOR_MARKS = 5_000
_MULTIPLIER = re.compile(r"1e([-−]?\d+)")
_FEW = 50
_LEAST_GAP = 2.0
"""In points."""
_SETTINGS: dict[Any, Any] = {
    **{k: matplotlib.rcParamsDefault[k] for k in matplotlib.rcParamsDefault if k != "backend"},
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.useoffset": False,
    "axes.labelsize": 8.5,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=style.COLOURS),
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,
    "errorbar.capsize": 1.5,
    "font.size": 8,
    "image.cmap": "cividis",
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.labelspacing": 0.3,
    "legend.title_fontsize": 7,
    "lines.linewidth": 1.1,
    "lines.markeredgewidth": 0.7,
    "lines.markersize": 3.8,
    "svg.hashsalt": "scfframe",
    # Far enough below the axis to clear a label at the foot of the other one.
    "xtick.major.pad": 4.5,
    "xtick.minor.pad": 4.5,
    **{f"{axis}tick.direction": "in" for axis in "xy"},
    **{f"{axis}tick.labelsize": 7.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.minor.width": 0.4 for axis in "xy"},
}
"""They override all of a user's own, so that figures reproduce."""


class Images(NamedTuple):
    svg: bytes
    png: Callable[[], bytes]
    """It waits until the image is compressed."""


_rendered: weakref.WeakKeyDictionary[Figure, Images] = weakref.WeakKeyDictionary()


def render(figure: Figure, vector: bool = True) -> Images:
    """A drawing is made once, whatever its captions. The SVG is empty unless it is `vector`."""
    figure = next((f for f in _rendered if f.likeness and f.likeness == figure.likeness), figure)
    known = _rendered.get(figure)
    if known is None or (vector and not known.svg):
        known = _rendered[figure] = _images(figure, vector)
    return known


def drawn(figure: Figure, final: bool = False) -> style.Sheet:
    """`figure` in the journal style, with no tick label touching another.

    A `final` layout is quicker to make and to save, but does not follow later changes.
    """
    with _journal_style():
        sheet = Sheet(figure.size, DOTS_PER_INCH if final else _ON_SCREEN, layout="constrained")
        FigureCanvasAgg(sheet)
        sheet.set_label(figure.caption)
        figure.draw(sheet)
        every = [axis for axes in sheet.axes for axis in (axes.xaxis, axes.yaxis)]
        for axis in every:
            _use_plain_labels(axis)
        # An axis of names keeps all of its ticks.
        numbered = [axis for axis in every if isinstance(axis.get_major_formatter(), _NUMBERS)]
        if final:
            _fix_ticks(numbered)
            sheet.is_final = True
        (sheet.get_layout_engine() or ConstrainedLayoutEngine()).execute(sheet)
        for axis in numbered:
            _thin_labels(axis)
        if final:
            sheet.set_layout_engine(None)
    return sheet


@contextmanager
def _journal_style() -> Iterator[None]:
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes. The caption still has it.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def _images(figure: Figure, vector: bool) -> Images:
    sheet, svg, thread = drawn(figure, final=True), io.BytesIO(), ThreadPoolExecutor(1)
    with _journal_style():
        sheet.canvas.draw()
        # Compressing takes a quarter of a figure's time, and goes on while the next is drawn.
        png = thread.submit(_compressed, np.array(cast(Any, sheet.canvas).buffer_rgba()))
        thread.shutdown(wait=False)
        if vector:
            for axes in sheet.axes:
                _rasterise_crowds(axes)
            sheet.savefig(svg, format="svg", metadata={"Date": None})
    return Images(svg.getvalue(), png.result)


def _compressed(pixels: Any) -> bytes:
    png, options = io.BytesIO(), {"compress_type": zlib.Z_RLE}
    imsave(png, pixels, format="png", origin="upper", dpi=DOTS_PER_INCH, pil_kwargs=options)
    return png.getvalue()


def _rasterise_crowds(axes: Any) -> None:
    """Keeps the SVG of a very large data set small enough to open. Its text stays vector."""
    marks = sum(len(line.get_xydata()) for line in axes.lines if line.get_marker() != "None")
    marks += sum(max(len(c.get_offsets()), len(c.get_paths())) for c in axes.collections)
    if marks > _MOST_VECTOR_MARKS:
        for artist in (*axes.lines, *axes.collections):
            artist.set_rasterized(True)


class Sheet(matplotlib.figure.Figure):
    """It shows itself in a notebook that has not imported pyplot."""

    is_final = False

    def add_subplot(self, *arguments: Any, **options: Any) -> Any:
        if not options.keys() & {"axes_class", "projection", "polar"}:
            options["axes_class"] = _Panel
        return super().add_subplot(*arguments, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi="figure")
        return image.getvalue()


class _Panel(matplotlib.axes.Axes):
    """With its ticks fixed, its labels need measuring once, and not in each pass of a layout."""

    _margins: Any = None

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Bbox | None:
        if self._margins is not None:
            return Bbox(self.bbox.get_points() + self._margins)
        box = super().get_tightbbox(*arguments, **options)
        if box is not None and cast(Sheet, self.figure).is_final:
            self._margins = box.get_points() - self.bbox.get_points()
        return box


class _LogLabels(Formatter):
    """Powers of ten; and where few are in view, enough of the ticks between them.

    They are in Unicode, since mathtext doubles a figure's cost.
    """

    def __call__(self, x: float, pos: int | None = None) -> str:
        if x <= 0 or self.axis is None:
            return ""
        low, high = sorted(self.axis.get_view_interval())
        digits, _, exponent = f"{x:.5e}".partition("e")
        leading, power = float(digits), power_of_ten(exponent)
        if leading == 1:
            return power
        if low <= 0 or (
            high > _FEW * low and math.floor(math.log10(high)) > math.ceil(math.log10(low))
        ):
            return ""
        return f"{leading:g}×{power}" if high < 5 * low or leading in (2, 5) else ""


class _LinearLabels(ScalarFormatter):
    def get_offset(self) -> str:
        label = super().get_offset()
        found = _MULTIPLIER.fullmatch(label)
        return "×" + power_of_ten(found[1].replace("−", "-")) if found else label


_NUMBERS = _LogLabels | _LinearLabels


def _use_plain_labels(axis: Axis) -> None:
    """Replace matplotlib's default formatters. One that a figure chose for itself stays."""
    usual = axis.get_major_formatter() if axis.isDefault_majfmt else None
    if isinstance(usual, LogFormatterSciNotation):
        axis.set_major_formatter(_LogLabels())
        axis.set_minor_formatter(_LogLabels())
    elif isinstance(usual, ScalarFormatter):
        axis.set_major_formatter(_LinearLabels())


def _fix_ticks(numbered: Sequence[Axis]) -> None:
    """Keep the ticks that are in view now. Unlabelled minor ones become the marks of one line.

    A tick is five artists, and a logarithmic axis has dozens.
    """
    # Panels that share an axis share its locators, so all are read before any is replaced.
    majors = [_in_view(axis, axis.get_majorticklocs()) for axis in numbered]
    minors = [_in_view(axis, axis.get_minorticklocs()) for axis in numbered]
    for axis, major, minor in zip(numbered, majors, minors, strict=True):
        labelled = [x for x in minor if axis.get_minor_formatter()(x)]
        axis.set_major_locator(FixedLocator(major))
        axis.set_minor_locator(FixedLocator(labelled))
        if bare := [x for x in minor if x not in labelled]:
            edge = [0.0] * len(bare)
            marks = Line2D(bare, edge) if axis is axis.axes.xaxis else Line2D(edge, bare)
            marks.update_from(axis.get_minor_ticks(1)[0].tick1line)
            marks.set_in_layout(False)
            axis.axes.add_artist(marks)


def _in_view(axis: Axis, places: Any) -> list[float]:
    low, high = sorted(axis.get_view_interval())
    slack = 0.0 if axis.get_scale() == "log" else 1e-9 * (high - low)
    return [x for x in places if low - slack - 1e-9 * abs(x) <= x <= high + slack + 1e-9 * abs(x)]


def _thin_labels(axis: Axis) -> None:
    """Keep every second number, or third, until none touches the next."""
    labels, gap = shown_labels(axis), _LEAST_GAP * axis.figure.dpi / 72
    boxes = [label.get_window_extent().padded(gap / 2) for label in labels]
    stride = 1
    while any(one.overlaps(other) for one, other in itertools.pairwise(boxes[::stride])):
        stride += 1
    for place, label in enumerate(labels):
        label.set_visible(place % stride == 0)


def shown_labels(axis: Axis) -> Sequence[Text]:
    """Along the axis, as it was last laid out."""
    low, high = sorted(axis.get_view_interval())
    ticks = [*axis.get_major_ticks(), *axis.get_minor_ticks()]
    inside = [tick for tick in ticks if low <= tick.get_loc() <= high]
    inside.sort(key=lambda tick: tick.get_loc())
    labels = [label for tick in inside for label in (tick.label1, tick.label2)]
    return [label for label in labels if label.get_visible() and label.get_text()]
