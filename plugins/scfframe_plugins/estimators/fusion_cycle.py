"""A smooth sublimation pressure: the supercooled liquid's, lowered by the Gibbs energy of fusion.

    ln(Psub / Pliq) = (ΔHfus / R)(1/Tm - 1/T) + (ΔCp / R)(Tm/T - 1 - ln(Tm/T))

Prausnitz, Lichtenthaler and Azevedo, Molecular Thermodynamics of Fluid-Phase Equilibria (1999).
ΔCp is `fusion_heat_capacity`, or zero. Tm stands for the triple point, and solid-solid transitions
are ignored. It also offers ΔHfus = 56.5 J/(mol K) Tm, Walden's rule, which suits rigid molecules
and is too low for flexible ones.
"""

import attrs
import numpy as np

from scfframe.interfaces import (
    Component,
    Floats,
    Note,
    PressureCurve,
    Property,
    PropertyEstimator,
    R,
)

_WALDEN_ENTROPY = 56.5


@attrs.frozen
class FusionCurve(PressureCurve):
    liquid: PressureCurve
    Tm: float
    enthalpy: float
    heat_capacity: float = 0.0

    def ln_pressure(self, T: Floats) -> Floats:
        ratio = self.Tm / T
        fusion = self.enthalpy / self.Tm * (1 - ratio)
        correction = self.heat_capacity * (ratio - 1 - np.log(ratio))
        return self.liquid.ln_pressure(T) + (fusion + correction) / R

    def warnings(self, T: Floats) -> tuple[str, ...]:
        melted = (Note(f"It is extrapolated above the melting point, {self.Tm:.5g} K.", "curve"),)
        return (*self.liquid.warnings(T), *(melted if np.any(T > self.Tm) else ()))

    def __str__(self) -> str:
        return (
            f"{self.liquid}; with Tm = {self.Tm:.5g} K and "
            f"a fusion enthalpy of {self.enthalpy / 1e3:.4g} kJ/mol"
        )


@attrs.frozen
class FusionCycle(PropertyEstimator):
    """A smooth sublimation pressure, from Tm, the fusion enthalpy and the liquid's curve."""

    name = "fusion-cycle"
    title = "the fusion cycle"
    citation = (
        "Prausnitz, Lichtenthaler and Azevedo, Molecular Thermodynamics of Fluid-Phase "
        "Equilibria, 3rd ed., Prentice Hall, 1999"
    )
    provides = ("sublimation_pressure", "fusion_enthalpy")
    requires = ("Tm", "fusion_enthalpy", "vapour_pressure")
    anchors = ("Tm",)
    priority = 10

    def inputs(self, name: str) -> tuple[str, ...]:
        return ("Tm",) if name == "fusion_enthalpy" else self.requires

    def rank(self, name: str) -> int:
        return 40 if name == "fusion_enthalpy" else self.priority

    def estimate(self, name: str, component: Component) -> Property:
        if name == "fusion_enthalpy":
            note = "The fusion enthalpy is Walden's rule, 56.5 J/(mol K) times Tm."
            return Property(_WALDEN_ENTROPY * component["Tm"], notes=(note,))
        extra = tuple({"fusion_heat_capacity"} & component.properties.keys())
        constants = (component[key] for key in ("Tm", "fusion_enthalpy", *extra))
        curve = FusionCurve(component["vapour_pressure"], *constants)
        note = "An estimated sublimation pressure can be wrong by orders of magnitude."
        return Property(curve, inputs=(*self.requires, *extra), notes=(note,))
