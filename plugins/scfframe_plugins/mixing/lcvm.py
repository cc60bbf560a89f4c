"""The linear combination of the Vidal and Michelsen rules, for mixtures of unlike sizes.

    e = a / (b R T) = C1 GE / (R T) + C2 sum_i x_i ln(b / b_i) + sum_i x_i e_i,    b = sum_i x_i b_i
    C1 = lambda / AV + (1 - lambda) / AM,    C2 = (1 - lambda) / AM,    lambda = 0.36

It needs what its activity model needs: by default UNIFAC with the "lcvm" table, which leaves no
binary parameter. With Peng-Robinson, AV = -0.623 and AM = -0.52. Any other cubic gets the constants
of the same two liquids, v / b = 1 and 1.257, but lambda and the table were fitted for
Peng-Robinson only. The paper's volume translation and its alpha for polar fluids are not used.
"""

from typing import ClassVar

import attrs

from scfframe_plugins.mixing.excess_gibbs import PENG_ROBINSON, ExcessGibbsRule, Reference


@attrs.frozen
class LCVM(ExcessGibbsRule):
    """Linear combination of Vidal and Michelsen, with an activity model inside."""

    name = "lcvm"
    title = "LCVM mixing"
    citation = (
        "Boukouvalas et al., Prediction of vapor-liquid equilibrium with the LCVM model: a "
        "linear combination of the Vidal and Michelsen mixing rules coupled with the original "
        "UNIFAC and the t-mPR equation of state, Fluid Phase Equilib. 92 (1994) 75, "
        "https://doi.org/10.1016/0378-3812(94)80043-X"
    )
    latex = r"""
        a = b R T e,\quad b = \sum_i z_i b_i
        e = \sum_i \frac{z_i a_i}{b_i R T} + \frac{C_1 G^E}{R T} + C_2 \sum_i z_i \ln\frac{b}{b_i}
        C_1 = \frac{0.36}{A_V} + C_2,\quad C_2 = \frac{0.64}{A_M}
    """
    group_table = "lcvm"
    references: ClassVar = {
        "A_V": Reference(1.0, {PENG_ROBINSON: -0.623}, weight=0.36),
        "A_M": Reference(1 / 1.257, {PENG_ROBINSON: -0.52}, weight=0.64),
    }
