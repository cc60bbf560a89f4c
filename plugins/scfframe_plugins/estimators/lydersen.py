"""Lydersen's group contributions, Univ. Wisconsin Eng. Exp. Stn. Report 3 (1955).

    Tb/Tc = 0.567 + S - S²    Pc = M / (0.34 + S)² atm    Vc = 40 + S cm³/mol

Tc needs Tb, and Pc the molar mass M in g/mol. Aromatic carbons count as unsaturated ring carbons.
"""

from scfframe.interfaces import ATMOSPHERE, Component, Property
from scfframe_plugins.estimators.fragmentation import Groups
from scfframe_plugins.estimators.group_method import CM3, GroupMethod, positive, reduced_Tb
from scfframe_plugins.estimators.schemes import Scheme


def boiling_ratio(S: float) -> tuple[float, tuple[str, ...]]:
    """Tb/Tc, and notes."""
    return reduced_Tb(S, 0.567, 1.0)


def pressure_in_atm(S: float, molar_mass: float) -> float:
    return molar_mass * 1e3 / positive(0.34 + S) ** 2


def volume_in_cm3(S: float) -> float:
    return 40 + S


class Lydersen(GroupMethod):
    """Lydersen's critical constants, from Tb and the molar mass."""

    name = "lydersen"
    title = "Lydersen"
    citation = (
        "Lydersen, Estimation of critical properties of organic compounds, Eng. Exp. Stn. Report "
        "3, University of Wisconsin, 1955"
    )
    scheme = Scheme("Lydersen", "lydersen")
    provides = ("Tc", "Pc", "Vc")
    requires = ("Tb", "molar_mass")
    priority = 50

    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        if name == "Tc":
            ratio, notes = boiling_ratio(S)
            return Property(component["Tb"] / ratio, notes=notes)
        if name == "Pc":
            return Property(pressure_in_atm(S, component["molar_mass"]) * ATMOSPHERE)
        return Property(volume_in_cm3(S) * CM3)
