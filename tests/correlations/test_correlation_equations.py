import math
import pickle

import attrs
import numpy as np
import pytest
from scipy.optimize import least_squares

from scfframe import registry
from scfframe.base.units import R
from scfframe.interfaces.correlations import Correlation, CorrelationState
from scfframe.properties.reference_density import reference_density
from scfframe.values.components import Component

STATE = CorrelationState(320.0, 2e7, 800.0, 0.0, 0.044, 0.2, 256.0, 5e6, 400.0)
LN_RHO, LN_RHO_T = math.log(800), math.log(256_000)


def from_concentration(ln_S, x=0.0):
    """Counts the moles in a cubic metre of the solvent."""
    solute, solvent = math.exp(ln_S) / 0.2, 800 / 0.044
    return solute / (solute + solvent + solvent * x / (1 - x))


# Parameters, and y at STATE (with 4 % cosolvent where it applies), worked out term by term.
CASES = {
    "chrastil": ((5, -4800, -18), from_concentration(5 * LN_RHO - 15 - 18)),
    "del-valle-aguilera": ((5, -4800, -19, 102_400), from_concentration(5 * LN_RHO - 15 - 19 + 1)),
    "adachi-lu": ((3, 1e-3, 1e-6, -4800, -15), from_concentration(4.44 * LN_RHO - 15 - 15)),
    "bartle": ((20, -8000, 0.01), math.exp(20 - 25 + 1) / 200),
    "kumar-johnston": ((2, 0.005, -4800), math.exp(2 + 4 - 15)),
    "mendez-santiago-teja": ((-9600, 3.2, 18), math.exp(-30 + 8 + 18) / 200),
    "sung-shim": ((6, -640, -320, -35), math.exp(4 * LN_RHO - 1 - 35)),
    "jouyban": ((-30, -0.02, -1e-5, 1e-4, 0.5, 3), math.exp(-34 - 0.4 + 6.4 + 0.8 + 3 * LN_RHO)),
    "chrastil-cosolvent": (
        (4, 0.5, -4800, -14),
        from_concentration(4 * LN_RHO + 0.5 * math.log(800 / 0.044 / 24) - 15 - 14, 0.04),
    ),
    "mendez-santiago-teja-cosolvent": ((-9600, 3.2, 18, 8000), math.exp(-30 + 8 + 18 + 1) / 200),
    "jafari-nejad": ((-40, 1e-5, 1e-4, 3), math.exp(-40 + 0.4 + 10.24 + 3 * LN_RHO)),
    "sodeifian": (
        (-60, 0.008, 5, 1e-4, -1e-3, -640),
        math.exp(-60 + 1 + 5 * LN_RHO_T + 0.08 * LN_RHO - 0.2 * math.log(320) - 2 * LN_RHO),
    ),
    "bian": ((-5, -4800, 0.4, 1, 5e-4), math.exp(-5 - 15 + 1 + 1.4 * LN_RHO)),
    "reformulated-chrastil": ((-45, -4800, 4), math.exp(-45 - 15 + 4 * LN_RHO_T)),
    "garlapati-madras": ((-30, 1, 1e-3, -4800, 2), math.exp(-45 + 1.8 * LN_RHO + 2 * LN_RHO_T)),
    "keshmiri": ((-20, -3200, 1e-5, 5, -640), math.exp(-20 - 10 + 0.4 + 3 * LN_RHO)),
    "khansary": ((-9600, -0.05, 0.008, 3, 0.005), math.exp(-30 - 10 + 1 + 4 * LN_RHO)),
    "hozhabr": ((15, -8000, 3.2, 2), math.exp(15 - 25 + 8) / 200**2),
    "gordillo": ((-10, -0.1, -1e-4, 5e-4, 0.01, -1e-4), math.exp(-30 - 4 + 32 + 3.2 - 10.24)),
    "si-moussa": (
        (-30, 0.005, -1e-6, 1e-5, 5, 2),
        math.exp(-30 + 4 - 0.64 + 2.56 + 2 + 2 * LN_RHO),
    ),
    "soltani-mazloumi": ((5, -8000, 3.2, 1, 0.5), math.exp(5 - 25 + 8) / 200 * math.sqrt(10_240)),
    "sparks": (
        (3, 0.5, 0.25, 4, -10, -6.25),
        from_concentration(5 * math.log(2) + 4 - 8 - 4 + math.log(400)),
    ),
}


def ln_y(model, state, values):
    return model.ln_y(state, dict(zip(model.parameters, values, strict=True)))


def state_for(model):
    return attrs.evolve(STATE, cosolvent_fraction=0.04 * model.with_cosolvent)


@pytest.mark.parametrize("name", CASES)
def test_matches_the_equation_worked_by_hand(name):
    model = pickle.loads(pickle.dumps(registry.get(Correlation, name)))
    values, expected = CASES[name]
    assert math.exp(ln_y(model, state_for(model), values)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("name", CASES)
def test_a_fit_from_zero_recovers_the_parameters(name):
    model = registry.get(Correlation, name)
    grid = np.meshgrid([308.0, 323, 338, 353], np.linspace(1.2e7, 3.5e7, 6), [0.02, 0.05])
    T, P, x = (column.ravel() for column in grid)
    density = reference_density(Component("CO2"), T, P)
    state = attrs.evolve(
        STATE, T=T, P=P, density=density, cosolvent_fraction=x * model.with_cosolvent
    )
    target = ln_y(model, state, CASES[name][0])
    start = np.zeros(len(model.parameters))
    fit = least_squares(lambda v: ln_y(model, state, v) - target, start, method="lm", x_scale="jac")
    np.testing.assert_allclose(fit.x, CASES[name][0], rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "kind"),
    [("chrastil", "total"), ("chrastil-cosolvent", "total"), ("bartle", "vaporisation")],
)
def test_the_enthalpy_is_the_slope_against_inverse_temperature(name, kind):
    model, values = registry.get(Correlation, name), CASES[name][0]
    cold, hot = (ln_y(model, attrs.evolve(state_for(model), T=T), values) for T in (310.0, 320.0))
    slope = -R * (hot - cold) / (1 / 320 - 1 / 310)
    found = model.enthalpies(dict(zip(model.parameters, values, strict=True)))
    assert found == {kind: pytest.approx(slope, rel=1e-3)}


def test_a_concentration_of_any_size_gives_a_mole_fraction():
    model = registry.get(Correlation, "chrastil")
    assert ln_y(model, STATE, (0, 0, 2000)) == 0
    assert ln_y(model, STATE, (0, 0, -2000)) == pytest.approx(-2000 - math.log(0.2 * 800 / 0.044))
