"""A solid that follows its own melting curve, whatever volume the equation gives its liquid.

    ln(f / fL) = (dH / R) (1 / Tm - 1 / T) + (dCp / R) [Tm / T - 1 - ln(Tm / T)]
                 - dV (P - P0) / (R T)

This is the fusion cycle with the volume of fusion dV as a constant of the solid. A cubic equation
can give a large molecule's liquid less volume than the solid has, and then pressure alone would
melt it. Here the pure solid melts at Tm at P0 = 1 atm, and dT/dP is Tm dV / dH.
"""

from collections.abc import Mapping
from typing import ClassVar

import attrs

from scfframe.interfaces import ATMOSPHERE, PureLiquid, R, SolidModel
from scfframe.math import Scalar
from scfframe_plugins.solids.fusion import Fusion


@attrs.frozen
class MeltingCurve(SolidModel):
    """Melting point, fusion enthalpy and volume of fusion, with the subcooled liquid."""

    name = "melting-curve"
    title = "the solid's melting curve"
    citation = Fusion.citation
    requires = ("Tm", "fusion_enthalpy", "fusion_volume")
    defaults: ClassVar[Mapping[str, float]] = {"fusion_heat_capacity": 0.0}
    latex = Fusion.latex.replace(r"(V_\mathrm{s} - v^\mathrm{L})", r"-\Delta V_\mathrm{fus}")

    def ln_fugacity(
        self, T: Scalar, P: Scalar, solute: Mapping[str, Scalar], liquid: PureLiquid
    ) -> Scalar:
        unpressed = Fusion(volume_term=False).ln_fugacity(T, P, solute, liquid)
        return unpressed - solute["fusion_volume"] * (P - ATMOSPHERE) / (R * T)
