"""Lee-Kesler-Plöcker in its original form: both fluids at the same reduced T and pressure.

    ln phi = ln phi(simple) + (omega / 0.3978) [ln phi(reference) - ln phi(simple)]

It needs Tc, Pc and omega. The fluids (see `lee_kesler_fluids`) were fitted for Tr from 0.3 to 4
and Pr up to 10, and an omega above 0.3978 extrapolates. Each has its own density, so there is no
closed Helmholtz energy. Below Tr = 1 both take the same kind of root. Just below it, one can lose
that root before the other, and the properties then jump.
"""

from collections.abc import Sequence

import attrs

from scfframe.interfaces import Parameters, PureFluid, R
from scfframe.math import Scalar
from scfframe_plugins.eos import lee_kesler_fluids as fluids
from scfframe_plugins.eos import references

# For Tr of 0.15 or more, the liquid branch starts below r = 11.5 and reaches Pr = 200 by 15.5.
_MAX_REDUCED_DENSITY = 18.0


@attrs.frozen
class LeeKeslerPlocker(fluids.LeeKesler):
    """Lee-Kesler-Plöcker (1978), interpolated at equal reduced pressure."""

    name = "lee-kesler-plocker"
    title = "Lee-Kesler-Plöcker"
    latex = fluids.BOTH_FLUIDS + r"\text{Both are at the same reduced pressure}"
    reference_values = references.at_infinite_dilution(0.400770, -9.65438)
    critical_tolerance = 1e-5

    def residual_gibbs(
        self, T: Scalar, P: Scalar, n: Sequence[Scalar], mixed: Parameters, pure_fluid: PureFluid
    ) -> Scalar:
        inverse_Tr, ideal = mixed["Tc"] * (1 / T), fluids.unit_volume(mixed) * (P / (R * T))

        def ln_phi(fluid: fluids.ReducedFluid) -> Scalar:
            return pure_fluid(lambda r: fluid.helmholtz(inverse_Tr, r), ideal, _MAX_REDUCED_DENSITY)

        return sum(n) * R * T * fluids.interpolate(mixed, ln_phi)
