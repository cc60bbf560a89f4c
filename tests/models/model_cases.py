"""Components and a shorthand that the model tests share."""

import numpy as np

from scfframe import registry
from scfframe.interfaces import STABLE, Binary, Component, EoS, MixingRule
from scfframe.thermo.fluid import Fluid

CO2 = Component("CO2", Tc=304.12, Pc=73.74e5, omega=0.225, Vc=94.07e-6, unifac_groups={"CO2": 1})
ETHANOL = Component(
    "ethanol",
    Tc=513.92,
    Pc=61.48e5,
    omega=0.649,
    Vc=167e-6,
    unifac_groups={"CH3": 1, "CH2": 1, "OH": 1},
)
CHOLESTEROL = Component("cholesterol", Tc=845.6, Pc=1.0445e6, omega=0.5085)
PRESSURES = np.array([10e6, 15e6, 20e6, 25e6])


def fluid(eos, components, mixing=None, binaries=()):
    eos = registry.get(EoS, eos)
    rule = registry.get(MixingRule, mixing or eos.default_mixing)
    return Fluid(eos, rule, components, [Binary(*binary) for binary in binaries])


def phase(mixture, T, P, x, root=STABLE):
    T, P = np.broadcast_arrays(np.atleast_1d(T).astype(float), P)
    return mixture.at(T).phase(P, np.tile(x, (len(T), 1)), root)
