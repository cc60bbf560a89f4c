"""The look of every figure: one journal column, legible in grey and to colour-blind readers."""

from typing import Any

from scfframe.report.render.text import printable

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's palette, without the yellow that is faint on white."""
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">")
LINE_STYLES = ("-", "--", "-.", ":")
GREY = "#666666"
"""For guides, such as a parity line."""
COLOUR_MAP = "cividis"

_LABEL_LENGTH = 120
_ZERO_WIDTH_SPACE = "\u200b"


def series(index: int) -> dict[str, Any]:
    """The `color` and `marker` of a series. A pair recurs only after 63 series."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def plain(text: str) -> str:
    """A user's text as a matplotlib label that shows just as it was written."""
    label = printable(text)
    if len(label) > _LABEL_LENGTH:
        label = label[: _LABEL_LENGTH - 1] + "…"
    label = label.replace("$", r"\$")
    # A legend drops labels that start with an underscore.
    return _ZERO_WIDTH_SPACE + label if label.startswith("_") else label


def settings() -> dict[Any, Any]:
    """For `matplotlib.rc_context`. It overrides a user's own settings, so figures reproduce."""
    import matplotlib
    from matplotlib.rcsetup import cycler

    defaults = matplotlib.rcParamsDefault
    return {
        **{key: defaults[key] for key in defaults if key != "backend"},
        "axes.formatter.limits": (-3, 5),
        "axes.formatter.useoffset": False,
        "axes.labelsize": 8.5,
        "axes.linewidth": 0.6,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.titlesize": 8.5,
        "axes.titley": 1.0,
        "errorbar.capsize": 1.5,
        "font.size": 8,
        "image.cmap": COLOUR_MAP,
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
