"""The mixing rule of the predictive Soave-Redlich-Kwong model.

    e = a / (b R T) = sum_i x_i e_i + [GE / (R T) + sum_i x_i ln(b / b_i)] / q1
    b = sum_i x_i b_i

It is `mhv1` with a denser reference liquid, v / b = 1.1, which gives the published q1 = -0.64663
with the Redlich-Kwong equations. It needs what its activity model needs: by default UNIFAC with
the "psrk" table, which was fitted with Soave-Redlich-Kwong. The published model also uses the
Mathias-Copeman alpha for polar fluids; here alpha is that of the equation of state.
"""

from typing import ClassVar

import attrs

from scfframe_plugins.mixing.excess_gibbs import REDLICH_KWONG, Reference
from scfframe_plugins.mixing.mhv1 import MHV1


@attrs.frozen
class PSRK(MHV1):
    """The PSRK form of the modified Huron-Vidal rule, with an activity model inside."""

    name = "psrk"
    title = "PSRK mixing"
    citation = (
        "Holderbaum and Gmehling, PSRK: a group contribution equation of state based on UNIFAC, "
        "Fluid Phase Equilib. 70 (1991) 251, https://doi.org/10.1016/0378-3812(91)85038-V"
    )
    latex = MHV1.latex
    references: ClassVar = {"q_1": Reference(1 / 1.1, {REDLICH_KWONG: -0.64663})}
