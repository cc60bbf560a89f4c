"""Stein and Brown's boiling point, J. Chem. Inf. Comput. Sci. 34 (1994) 581.

With T = 198.2 + S in K, Tb = T - 94.84 + 0.5577 T - 0.0007705 T² up to T = 700, and
Tb = T + 282.7 - 0.5209 T above. The sulfur, aromatic N and fused-carbon values were read from one
secondary source.
"""

from scfframe.interfaces import Component, Property
from scfframe_plugins.estimators.fragmentation import Groups
from scfframe_plugins.estimators.group_method import GroupMethod
from scfframe_plugins.estimators.schemes import Scheme


class SteinBrown(GroupMethod):
    """Stein and Brown's boiling point, which corrects Joback's for large molecules."""

    name = "stein-brown"
    title = "Stein-Brown"
    citation = (
        "Stein and Brown, Estimation of normal boiling points from group contributions, J. Chem. "
        "Inf. Comput. Sci. 34 (1994) 581, https://doi.org/10.1021/ci00019a016"
    )
    scheme = Scheme("Stein-Brown", "stein_brown")
    provides = ("Tb",)
    priority = 20

    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        T = 198.2 + S
        if T <= 700:
            return Property(T - 94.84 + 0.5577 * T - 0.0007705 * T**2)
        return Property(T + 282.7 - 0.5209 * T)
