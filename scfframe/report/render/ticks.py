"""Powers of ten on axes in Unicode, since parsing them as mathtext doubles a figure's cost."""

import re

from matplotlib.axis import Axis
from matplotlib.ticker import LogFormatterSciNotation, ScalarFormatter

_RAISED = str.maketrans("-−0123456789", "⁻⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MATHTEXT_POWER = re.compile(r"\$\\mathdefault\{(?:([\d.]+)\\times)?10\^\{(-?\d+)\}\}\$")
_MULTIPLIER = re.compile(r"1e([-−]?\d+)")


class _LogLabels(LogFormatterSciNotation):
    def __call__(self, x: float, pos: int | None = None) -> str:
        label = super().__call__(x, pos)
        found = _MATHTEXT_POWER.fullmatch(label)
        if not found:
            return label
        power = f"10{found[2].translate(_RAISED)}"
        return f"{found[1]}×{power}" if found[1] else power


class _LinearLabels(ScalarFormatter):
    def get_offset(self) -> str:
        label = super().get_offset()
        found = _MULTIPLIER.fullmatch(label)
        return f"×10{found[1].translate(_RAISED)}" if found else label


def use_unicode_powers(axis: Axis) -> None:
    """Respell matplotlib's own labels, keeping whatever options a figure gave them."""
    for formatter in (axis.get_major_formatter(), axis.get_minor_formatter()):
        if type(formatter) is LogFormatterSciNotation:
            formatter.__class__ = _LogLabels
        elif type(formatter) is ScalarFormatter:
            formatter.__class__ = _LinearLabels
