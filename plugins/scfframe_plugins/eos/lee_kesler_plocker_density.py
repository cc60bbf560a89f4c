"""Lee-Kesler-Plöcker as teqp has it: both fluids at the same reduced T and density.

    A = A(simple) + (omega / 0.3978) [A(reference) - A(simple)]    (residual Helmholtz energies)

It needs Tc, Pc and omega. It is not the form of the paper: for cholesterol in CO2 the two differ
by up to 8 % in solubility. Extrapolating in omega turns the repulsive r^5 term negative, at Tr
below 0.31 for omega = 0.6 and below 0.77 for omega = 1. There is no liquid there, so the fusion
route and the stability test fail for such a solute; use the original form for it.
"""

from collections.abc import Sequence

import attrs

from scfframe.interfaces import HelmholtzEoS, Parameters, R
from scfframe.math import Scalar
from scfframe_plugins.eos import references
from scfframe_plugins.eos.lee_kesler_fluids import BOTH_FLUIDS, LeeKesler, interpolate, unit_volume

# Higher than either fluid needs, because the extrapolated liquid at omega = 0.7 reaches r = 21.
_MAX_REDUCED_DENSITY = 24.0


@attrs.frozen
class LeeKeslerPlockerDensity(LeeKesler, HelmholtzEoS):
    """Lee-Kesler-Plöcker, interpolated at equal reduced density."""

    name = "lee-kesler-plocker-density"
    title = "Lee-Kesler-Plöcker at equal reduced density"
    latex = BOTH_FLUIDS + r"\text{Both are at the same reduced density}"
    reference_values = references.at_infinite_dilution(0.404160, -9.58675)
    caveats = (
        "lee-kesler-plocker-density is poor for a liquid whose omega is above about 0.5, which "
        "affects the stability test and the fusion route.",
    )

    def residual_helmholtz(
        self, T: Scalar, V: Scalar, n: Sequence[Scalar], mixed: Parameters
    ) -> Scalar:
        inverse_Tr, r = mixed["Tc"] * (1 / T), unit_volume(mixed) * sum(n) * (1 / V)
        return sum(n) * R * T * interpolate(mixed, lambda fluid: fluid.helmholtz(inverse_Tr, r))

    def max_density(self, T: Scalar, mixed: Parameters) -> Scalar:
        return _MAX_REDUCED_DENSITY / unit_volume(mixed)
