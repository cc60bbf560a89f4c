"""How measured points divide into panels, one for each fluid, and isotherms within them."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.temperature_tables import isotherms
from scfframe.calculations.design import spread
from scfframe.report.pages.wording import fluid_name
from scfframe.report.render import style
from scfframe.report.render.panels import MOST_PANELS
from scfframe.values.measurements import SolubilityData, VLEData

if TYPE_CHECKING:
    import matplotlib.axes

_MOST_ISOTHERMS = 7


class Series:
    """With too many fluids the best measured are shown; spare isotherms are drawn in grey."""

    def __init__(self, data: SolubilityData | VLEData) -> None:
        names = [fluid_name("", 0)] * len(data)
        if isinstance(data, SolubilityData):
            names = list(map(fluid_name, data.cosolvent, data.cosolvent_fraction))
        counts, plain = Counter(names), fluid_name("", 0)
        kept = sorted(counts, key=lambda name: (name != plain, -counts[name]))[:MOST_PANELS]
        ordered = sorted((name for name in counts if name in kept), key=lambda name: name != plain)
        self.fluids: dict[str, Flags] = {name: np.array(names) == name for name in ordered}
        self.titled, self.fluid_count = list(counts) != [plain], len(counts)
        self.levels, self.index = isotherms(data.T)
        sizes = np.bincount(self.index[np.isin(names, kept)], minlength=len(self.levels))
        # Isotherms too short to show a shape give way first.
        least = min(3, sizes.max()) if np.count_nonzero(sizes) > _MOST_ISOTHERMS else 1
        self.shown = spread(np.flatnonzero(sizes >= least), _MOST_ISOTHERMS)

    @property
    def omissions(self) -> str:
        """A sentence for a caption, or nothing."""
        if self.fluid_count == len(self.fluids):
            return ""
        return f" It shows {len(self.fluids)} of the {self.fluid_count} solvent mixtures."

    def isotherms(self, fluid: Flags) -> Iterator[tuple[float, Flags, dict[str, Any]]]:
        """The temperature, rows and look of each isotherm in one fluid."""
        for place, level in enumerate(self.shown):
            if (rows := fluid & (self.index == level)).any():
                yield float(self.levels[level]), rows, style.series(place)

    def draw_points(
        self, axes: "matplotlib.axes.Axes", name: str, x: Floats, y: Floats, hollow: Flags | None
    ) -> None:
        fluid = self.fluids[name]
        for T, rows, look in self.isotherms(fluid):
            filled = rows if hollow is None else rows & ~hollow
            axes.plot(x[filled], y[filled], linestyle="none", label=f"{T:.5g} K", **look)
            if (rest := rows & ~filled).any():
                axes.plot(x[rest], y[rest], linestyle="none", markerfacecolor="white", **look)
        if (rest := fluid & ~np.isin(self.index, self.shown)).any():
            axes.plot(x[rest], y[rest], ".", color=style.GREY, zorder=1, label="other $T$")
        if self.titled:
            axes.set_title(style.plain(name))
