"""The matplotlib figure that everything is drawn on. Importing this imports matplotlib."""

import io
from typing import Any

import matplotlib.figure
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.layout_engine import ConstrainedLayoutEngine

from scfframe.report.render.ticks import thin_labels, use_plain_labels


class Sheet(matplotlib.figure.Figure):
    """It needs no window, and shows itself in a notebook that has not imported pyplot."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        FigureCanvasAgg(self)

    def lay_out(self) -> None:
        """Place the panels, with no tick label touching another."""
        every = [axis for axes in self.axes for axis in (axes.xaxis, axes.yaxis)]
        for axis in every:
            use_plain_labels(axis)
        (self.get_layout_engine() or ConstrainedLayoutEngine()).execute(self)
        for axis in every:
            thin_labels(axis)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi="figure")
        return image.getvalue()
