"""The matplotlib figure that everything is drawn on. Importing this imports matplotlib."""

import io
from typing import Any

import matplotlib.axes
import matplotlib.figure
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import Bbox

from scfframe.report.render import ticks


class _Panel(matplotlib.axes.Axes):
    """With its ticks fixed, its labels need measuring once, and not in each pass of a layout."""

    fixed = False
    _margins: Any = None

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Bbox | None:
        if self.fixed and self._margins is not None:
            return Bbox(self.bbox.get_points() + self._margins)
        box = super().get_tightbbox(*arguments, **options)
        if self.fixed and box is not None:
            self._margins = box.get_points() - self.bbox.get_points()
        return box


class Sheet(matplotlib.figure.Figure):
    """It needs no window, and shows itself in a notebook that has not imported pyplot."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        FigureCanvasAgg(self)

    def add_subplot(self, *arguments: Any, **options: Any) -> Any:
        if not options.keys() & {"axes_class", "projection", "polar"}:
            options["axes_class"] = _Panel
        return super().add_subplot(*arguments, **options)

    def lay_out(self, final: bool) -> None:
        """Place the panels, with no tick label touching another.

        A `final` layout is quicker to make and to save, but does not follow later changes.
        """
        every = [axis for axes in self.axes for axis in (axes.xaxis, axes.yaxis)]
        for axis in every:
            ticks.use_plain_labels(axis)
        if final:
            ticks.fix(every)
            for axes in self.axes:
                if isinstance(axes, _Panel):
                    axes.fixed = True
        (self.get_layout_engine() or ConstrainedLayoutEngine()).execute(self)
        for axis in every:
            ticks.thin_labels(axis)
        if final:
            self.set_layout_engine(None)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi="figure")
        return image.getvalue()
