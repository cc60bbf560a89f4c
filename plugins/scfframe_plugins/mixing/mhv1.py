"""The first-order modified Huron-Vidal rule, which matches an activity model at zero pressure.

    e = a / (b R T) = sum_i x_i e_i + [GE / (R T) + sum_i x_i ln(b / b_i)] / q1
    b = sum_i x_i b_i

It needs what its activity model needs: by default UNIFAC with the "psrk" table. q1 is the published
-0.593 with the Redlich-Kwong equations and -0.53 with the Peng-Robinson ones. Any other cubic gets
the constant of the liquid that gives -0.593, at v / b = 1.235. The rule grows poor as the
molecules' sizes part, which is what `lcvm` was made to mend.
"""

from typing import ClassVar

import attrs

from scfframe_plugins.mixing.excess_gibbs import (
    PENG_ROBINSON,
    REDLICH_KWONG,
    ExcessGibbsRule,
    Reference,
)


@attrs.frozen
class MHV1(ExcessGibbsRule):
    """First-order modified Huron-Vidal, with an activity model inside."""

    name = "mhv1"
    title = "MHV1 mixing"
    citation = (
        "Michelsen, A modified Huron-Vidal mixing rule for cubic equations of state, Fluid Phase "
        "Equilib. 60 (1990) 213, https://doi.org/10.1016/0378-3812(90)85053-D"
    )
    latex = r"""
        a = b R T e,\quad b = \sum_i z_i b_i
        e = \sum_i \frac{z_i a_i}{b_i R T} + \frac{G^E}{q_1 R T} + \sum_i z_i \ln(b / b_i) / q_1
    """
    references: ClassVar = {
        "q_1": Reference(1 / 1.235, {REDLICH_KWONG: -0.593, PENG_ROBINSON: -0.53})
    }
