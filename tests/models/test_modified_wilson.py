import numpy as np
import pytest
import thermo

from scfframe import Component, registry
from scfframe.interfaces import Correlation, R
from scfframe.thermo.correlation import BoundCorrelation

T, P = np.array([308.0, 328.0]), np.array([1.2e7, 2.5e7])


def test_it_is_the_ideal_solubility_over_the_wilson_coefficient_of_thermo():
    solvent = Component("CO2", Tc=304.0, Vc=94e-6, molar_mass=0.044)
    solute = Component("solid", Tm=400.0, fusion_enthalpy=25e3)
    model = BoundCorrelation.of(registry.get(Correlation, "modified-wilson"), solvent, solute)
    alpha, beta, lambda12, lambda21 = parameters = [-4e-5, 3e-4, 0.2, 7.0]
    state = model.state(T, P, np.zeros(2))
    for each, density, ln_y in zip(T, state[2], model.ln_y(state, parameters)[0], strict=True):
        v1 = 0.044 / density
        ratio, Tr = (alpha * 94e-6 / v1 + beta) / v1, each / 304
        ln_lambdas = [[0, np.log(ratio) - lambda12 / Tr], [-np.log(ratio) - lambda21 / Tr, 0]]
        gamma = thermo.Wilson(T=each, xs=[1.0, 0.0], lambda_as=ln_lambdas).gammas()[1]
        assert ln_y == pytest.approx(25e3 / R * (1 / 400 - 1 / each) - np.log(gamma), rel=1e-12)
    assert any("not checked" in note for note in model.warnings())
