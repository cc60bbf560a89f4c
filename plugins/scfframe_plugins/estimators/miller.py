"""Miller's boiling point, from Lydersen's t = Tb/Tc, Pc in atm and Vc in cm³/mol.

    q = (1 - t)^(2/7)    β = [(q - 0.048) ln Vc + q ln Pc + 1.255] / q    Tb = t exp(β) / 82.05 K

It needs the molar mass. The formula is that of Lyman, Reehl and Rosenblatt, Handbook of Chemical
Property Estimation Methods (1982), recalled and checked against one published value only.
"""

import math
from typing import ClassVar

from scfframe.interfaces import Component, Property
from scfframe_plugins.estimators import lydersen
from scfframe_plugins.estimators.fragmentation import Groups
from scfframe_plugins.estimators.group_method import GroupMethod


def boiling_point(t: float, Pc_atm: float, Vc_cm3: float) -> float:
    q = (1 - t) ** (2 / 7)
    beta = ((q - 0.048) * math.log(Vc_cm3) + q * math.log(Pc_atm) + 1.255) / q
    return t * math.exp(beta) / 82.05


class Miller(GroupMethod):
    """Miller's boiling point, from Lydersen's groups."""

    name = "miller"
    title = "Miller"
    citation = (
        "Lyman, Reehl and Rosenblatt, Handbook of Chemical Property Estimation Methods (1982)"
    )
    caveats = ("Miller's formula was checked against one published value, not against its source.",)
    scheme = lydersen.Lydersen.scheme
    columns: ClassVar = {"Tb": "Tc"}
    provides = ("Tb",)
    requires = ("molar_mass",)
    priority = 70

    def inputs(self, name: str) -> tuple[str, ...]:
        return self.requires

    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        t, notes = lydersen.boiling_ratio(S)
        Pc = lydersen.pressure_in_atm(self.total(groups, "Pc"), component["molar_mass"])
        Vc = lydersen.volume_in_cm3(self.total(groups, "Vc"))
        return Property(boiling_point(t, Pc, Vc), notes=notes)
