"""Substances with the constants of the reference values, and studies made of them."""

from scfframe import Conditions, Study
from scfframe.interfaces import Binary
from scfframe.thermo.system import Combination
from scfframe.values.components import Component
from scfframe.values.pressure_curves import ClapeyronCurve

CO2 = Component("CO2", Tc=304.12, Pc=7.374e6, omega=0.225)
ETHANOL = Component("ethanol", Tc=513.92, Pc=6.148e6, omega=0.649)
ACETONE = Component("acetone", Tc=508.1, Pc=4.7e6, omega=0.307)
METHANE = Component("methane", Tc=190.56, Pc=4.599e6, omega=0.011)
ETHANE = Component("ethane", Tc=305.32, Pc=4.872e6, omega=0.099)
NITROGEN = Component("nitrogen", Tc=126.2, Pc=3.398e6, omega=0.037)
HEXADECANE = Component("hexadecane", Tc=723.0, Pc=1.4e6, omega=0.718)
NAPHTHALENE = Component(
    "naphthalene",
    Tc=748.4,
    Pc=4.05e6,
    omega=0.302,
    solid_volume=110e-6,
    sublimation_pressure=ClapeyronCurve(13.583, 3733.9),
)


def pair(first, second, k=0.0, **conditions):
    """Peng-Robinson with one k."""
    return Study(
        solvent=first,
        cosolvent=second,
        model=Combination(),
        binaries=[Binary((first.name, second.name), "k", k)],
        conditions=Conditions(**conditions),
    )


def naphthalene_in_acetone(**conditions):
    return Study(
        antisolvent=CO2,
        solvent=ACETONE,
        solute=NAPHTHALENE,
        model=Combination(),
        binaries=[Binary(("CO2", "naphthalene"), "k", 0.095)],
        conditions=Conditions(**{"T": [298.15], **conditions}),
    )
