"""How measured points are drawn: on which axes, in a panel for each fluid, by isotherm."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from scfframe.base.arrays import Flags, Floats, spread
from scfframe.base.document import Figure
from scfframe.base.temperature_tables import isotherms
from scfframe.fitting.results import Fit, joined_candidate
from scfframe.report.pages.wording import fluid_name
from scfframe.report.render import style
from scfframe.values.measurements import distinct

_MOST_ISOTHERMS = 7
PURE_SOLVENT = fluid_name("", 0)
ERROR_BARS = " Bars are standard uncertainties."


class Quantity(NamedTuple):
    """A column of the data as people see it: in the unit that `factor` gives."""

    heading: str
    label: str
    factor: float = 1.0
    logarithmic: bool = False


class Plane:
    """The points of one model's fits, one after another, as y against x in the units shown."""

    def __init__(self, fits: Sequence[Fit]) -> None:
        candidate = joined_candidate(fits)
        self.data, gas = candidate.data, style.plain(candidate.components[0].name)
        own, liquid = candidate.observable, "in the liquid"
        heading = " / ".join(filter(None, [own.symbol, own.unit]))
        quantities = {
            own.against: Quantity(own.against, style.plain(own.against)),
            own.column: Quantity(heading, style.plain(heading)),
            "P": Quantity("P / MPa", style.P_LABEL, 1e-6),
            "y": Quantity("y", style.Y_LABEL, logarithmic=True),
            "x": Quantity("x", f"Mole fraction $x$ of {gas} {liquid}"),
            "x_solute": Quantity("x solute", f"Solute mole fraction {liquid}"),
            "x_solute_free": Quantity("x, solute-free", f"Mole fraction of {gas}, solute-free"),
        }
        self.abscissa, self.ordinate = quantities[own.against], quantities[own.column]
        self.x: Floats = self.abscissa.factor * getattr(self.data, own.against)
        self.y: Floats = self.ordinate.factor * getattr(self.data, own.column)
        self.calculated = self.ordinate.factor * np.concatenate([fit.predicted for fit in fits])
        given = getattr(self.data, f"{own.column}_uncertainty", np.nan)
        self.error = np.full(len(self.data), self.ordinate.factor * given)
        """The standard uncertainty of y; NaN where none is given."""


def fluid_names(data: Any, without: str = PURE_SOLVENT) -> list[str]:
    """The solvent mixture of each point. One with no cosolvent is called `without`."""
    if not hasattr(data, "cosolvent_fraction"):
        return [without] * len(data)
    pairs = zip(data.cosolvent, data.cosolvent_fraction, strict=True)
    return [fluid_name(name, fraction) if name else without for name, fraction in pairs]


class DrawnIsotherm(NamedTuple):
    axes: style.Axes
    fluid: str
    T: float
    rows: Flags
    colour: str


class Series:
    """With too many fluids the best measured are shown; spare isotherms are drawn in grey."""

    def __init__(self, data: Any) -> None:
        self.names = np.array(fluid_names(data))
        self.counts = counts = Counter(self.names.tolist())
        by_size = sorted(counts, key=lambda name: (name != PURE_SOLVENT, -counts[name]))
        kept = [name for name in counts if name in by_size[: style.MOST_PANELS]]
        self.fluids = sorted(kept, key=lambda name: name != PURE_SOLVENT)
        source = getattr(data, "source", np.full(len(data), ""))
        self.sources: dict[str, Flags] = {}
        """Those that have a symbol of their own, while the colour tells the isotherm."""
        if 1 < len(named := distinct(source)) <= len(style.MARKERS):
            self.sources = {name or "no source": source == name for name in named}
        self.levels, self.index = isotherms(data.T)
        sizes = np.bincount(self.index[np.isin(self.names, kept)], minlength=len(self.levels))
        # Isotherms too short to show a shape give way first.
        least = min(3, sizes.max()) if np.count_nonzero(sizes) > _MOST_ISOTHERMS else 1
        self.shown = spread(np.flatnonzero(sizes >= least), _MOST_ISOTHERMS)

    def figure(
        self, name: str, caption: str, draw: Callable[[style.Sheet], None], **more: Any
    ) -> Figure:
        """With room for a panel for each fluid. Its caption tells if some are left out."""
        if len(self.fluids) < len(self.counts):
            caption += f" It shows {len(self.fluids)} of the {len(self.counts)} solvent mixtures."
        return Figure(name, caption, draw, style.panel_size(len(self.fluids)), **more)

    def draw_panels(
        self, sheet: style.Sheet, xlabel: str, ylabel: str, *points: Any
    ) -> list[DrawnIsotherm]:
        """`points` are as `draw` takes them."""
        panels = zip(
            style.panels(sheet, len(self.fluids), xlabel, ylabel), self.fluids, strict=True
        )
        return [line for axes, name in panels for line in self.draw(axes, name, *points)]

    def draw(
        self,
        axes: style.Axes,
        name: str,
        x: Floats,
        y: Floats,
        error: Floats | None = None,
        hollow: Flags | np.bool = np.False_,
    ) -> list[DrawnIsotherm]:
        """The points in the fluid of this name."""
        fluid, drawn = self.names == name, []
        symbols = dict(zip(style.MARKERS, self.sources.values(), strict=False))
        for place, level in enumerate(self.shown):
            if not (rows := fluid & (self.index == level)).any():
                continue
            T, look = float(self.levels[level]), style.series(place)
            drawn.append(DrawnIsotherm(axes, name, T, rows, colour := look["color"]))
            if error is not None and (bars := rows & np.isfinite(error)).any():
                axes.errorbar(x[bars], y[bars], error[bars], fmt="none", ecolor=colour, lw=0.7)
            line = {"color": colour} if self.sources else {"linestyle": "none", **look}
            axes.plot([], [], label=f"{T:.5g} K", **line)
            for marker, own in symbols.items() or [(look["marker"], rows)]:
                for face, shown in ((colour, rows & own & ~hollow), ("white", rows & own & hollow)):
                    if shown.any():
                        axes.plot(x[shown], y[shown], marker, color=colour, mfc=face)
        for marker, source in zip(style.MARKERS, self.sources, strict=False):
            axes.plot([], [], marker, color=style.GREY, label=style.plain(source))
        if (rest := fluid & ~np.isin(self.index, self.shown)).any():
            axes.plot(x[rest], y[rest], ".", color=style.GREY, zorder=1, label="other $T$")
        if list(self.counts) != [PURE_SOLVENT]:
            axes.set_title(style.plain(name))
        return drawn
