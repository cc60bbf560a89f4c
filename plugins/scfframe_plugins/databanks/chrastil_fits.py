"""Published Chrastil fits of solids in CO2, with the names and structures of those solids.

    ln y = k ln(rho / (kg/m3)) + a / T + b        rho from Span and Wagner

The constants are those of "Chrastil revisited", J. Supercrit. Fluids (2021), as tabulated in the R
package supeRcrit (Deniz-Koseoglu/supeRcrit, MIT licence). They were model-transcribed from that
table and not checked against the paper. Liquids, polymers, metal compounds and 18 poor fits are
left out. A few rows look wrong by powers of ten, and some polyphenols may have been measured with
a cosolvent.
"""

import functools
from collections.abc import Sequence

import numpy as np

from scfframe.interfaces import (
    Component,
    Floats,
    Note,
    PublishedFit,
    SolubilityDatabank,
    SolventStates,
)
from scfframe_plugins import shipped
from scfframe_plugins.databanks.named_table import NamedTable
from scfframe_plugins.databanks.references import doubted

_BAR = 1e5


class ChrastilFits(NamedTable, SolubilityDatabank):
    """Published solubility curves of 335 solids in CO2, with their names and structures."""

    name = "chrastil-fits"
    title = "published Chrastil fits"
    citation = (
        "Published fits: Stiver, Chrastil revisited for supercritical carbon dioxide, J. "
        "Supercrit. Fluids 177 (2021) 105348, https://doi.org/10.1016/j.supflu.2021.105348, as "
        "tabulated in the R package supeRcrit, https://github.com/Deniz-Koseoglu/supeRcrit"
    )
    caveats = (
        "Published fits are not measurements. Their constants come from a secondary table, were "
        "not checked against the paper, and in a few cases are wrong by powers of ten.",
    )
    priority = 200
    solvent = Component("CO2", "O=C=O", "124-38-9")
    file = "databanks/chrastil_fits.csv"

    def match(self, row: shipped.Row) -> Component:
        solute = super().match(row)
        if row["smiles_source"] != "model-supplied":
            return solute
        text = (
            f"The structure of '{solute.name}', {solute.smiles}, is model-supplied: a language "
            "model drew it from the name. Check it, or give the SMILES."
        )
        return doubted(solute, self.name, Note(text, "model-supplied-structure", solute.name))

    def fits(self) -> Sequence[PublishedFit]:
        return _fits(self)


def _chrastil(k: float, a: float, b: float, states: SolventStates) -> Floats:
    return np.asarray(k * np.log(states.density) + a / states.T + b)


@functools.cache
def _fits(table: ChrastilFits) -> tuple[PublishedFit, ...]:
    return tuple(
        PublishedFit(
            solute=table.match(row),
            inchikey=row["inchikey"],
            ln_y=functools.partial(_chrastil, float(row["k"]), float(row["a"]), float(row["b"])),
            T_range=(float(row["Tmin_K"]), float(row["Tmax_K"])),
            P_range=(float(row["Pmin_bar"]) * _BAR, float(row["Pmax_bar"]) * _BAR),
            points=int(row["points"]),
        )
        for row in table.rows()
    )
