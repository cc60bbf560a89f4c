"""Tick labels that never touch, with powers of ten in Unicode: mathtext doubles a figure's cost."""

import itertools
import math
import re
from collections.abc import Sequence

from matplotlib.axis import Axis
from matplotlib.text import Text
from matplotlib.ticker import Formatter, LogFormatterSciNotation, ScalarFormatter

_RAISED = str.maketrans("-−0123456789", "⁻⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MULTIPLIER = re.compile(r"1e([-−]?\d+)")
_LEAST_GAP = 2.0
"""In points."""


class _LogLabels(Formatter):
    """Powers of ten; and where fewer than two are in view, enough of the ticks between them."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if x <= 0 or self.axis is None:
            return ""
        low, high = sorted(self.axis.get_view_interval())
        digits, _, exponent = f"{x:.5e}".partition("e")
        leading, power = float(digits), f"10{str(int(exponent)).translate(_RAISED)}"
        if leading == 1:
            return power
        if low <= 0 or math.floor(math.log10(high)) > math.ceil(math.log10(low)):
            return ""
        return f"{leading:g}×{power}" if high < 5 * low or leading in (2, 5) else ""


class _LinearLabels(ScalarFormatter):
    def get_offset(self) -> str:
        label = super().get_offset()
        found = _MULTIPLIER.fullmatch(label)
        return f"×10{found[1].translate(_RAISED)}" if found else label


def use_plain_labels(axis: Axis) -> None:
    """Replace matplotlib's default formatters. One that a figure chose for itself stays."""
    if not axis.isDefault_majfmt:
        return
    if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
        axis.set_major_formatter(_LogLabels())
        axis.set_minor_formatter(_LogLabels())
    elif isinstance(axis.get_major_formatter(), ScalarFormatter):
        axis.set_major_formatter(_LinearLabels())


def thin_labels(axis: Axis) -> None:
    """Keep every second number, or third, until none touches the next. Names are never hidden."""
    if not isinstance(axis.get_major_formatter(), _LogLabels | _LinearLabels):
        return
    labels = shown_labels(axis)
    gap = _LEAST_GAP * axis.figure.dpi / 72
    boxes = [label.get_window_extent().padded(gap / 2) for label in labels]
    stride = next(
        step
        for step in itertools.count(1)
        if not any(one.overlaps(other) for one, other in itertools.pairwise(boxes[::step]))
    )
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
