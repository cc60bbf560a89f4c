"""Reference values are for cholesterol at infinite dilution in CO2 at 313 K."""

import attrs
import numpy as np
import pytest
from scipy.optimize import brentq

from models.model_cases import CHOLESTEROL, CO2, ETHANOL, PRESSURES, fluid, phase
from scfframe.interfaces import LIQUID, VAPOUR, Component, R
from scfframe_plugins.eos import lee_kesler_fluids
from scfframe_plugins.eos.lee_kesler_fluids import REFERENCE, SIMPLE


@pytest.mark.parametrize(
    ("name", "Z", "ln_phi", "last_digit"),
    [
        (
            "lee-kesler-plocker",
            [0.273146, 0.322677, 0.400770, 0.479725],
            [-9.82861, -10.07334, -9.65438, -9.11408],
            1e-5,
        ),
        (
            "lee-kesler-plocker-density",
            [0.273404, 0.325575, 0.404160, 0.483543],
            [-9.82424, -10.01594, -9.58675, -9.03858],
            1e-5,
        ),
        (
            "mmm",
            [0.324073, 0.370014, 0.443289, 0.517334],
            [-15.465293, -16.546005, -16.377879, -15.944856],
            1e-6,
        ),
    ],
)
def test_reference_values(name, Z, ln_phi, last_digit):
    ours = phase(fluid(name, [CO2, CHOLESTEROL]), 313, PRESSURES, [1, 0])
    assert ours.volume * PRESSURES / (R * 313) == pytest.approx(Z, abs=1e-6)
    assert ours.ln_phi[:, 1] == pytest.approx(ln_phi, abs=last_digit)


def test_mmm_agrees_with_the_published_fugacity_coefficient():
    T, P, x, k = 320.0, 18e6, np.array([0.9, 0.1]), 0.07
    pair = [CO2, CHOLESTEROL]
    ours = phase(fluid("mmm", pair, binaries=[(("CO2", "cholesterol"), "k", k)]), T, P, x)
    Tc, Pc = (np.array([each[key] for each in pair]) for key in ("Tc", "Pc"))
    a_i, b_i = 0.48748 * R**2 * Tc**2.5 / Pc, 0.064662 * R * Tc / Pc
    a_ij = np.sqrt(np.outer(a_i, a_i)) * (1 - k * (1 - np.eye(2)))
    b_ij = np.add.outer(np.cbrt(b_i), np.cbrt(b_i)) ** 3 / 8
    a, q, bl, v = x @ a_ij @ x, x @ b_ij @ x, x @ b_i, ours.volume[0]
    b = (3 * q + bl) / 4
    pressure = R * T * (v + 1.3191 * b) / (v * (v - b)) - a / (T**0.5 * v * (v + bl))
    repulsion = (3 * (2 * b_ij @ x - q) + b_i) / (4 * (v - b)) - np.log(1 - b / v)
    attraction = (b_i / bl - 2 * a_ij @ x / a) * np.log(1 + bl / v) - b_i / (v + bl)
    ln_phi = 2.3191 * repulsion - np.log(P * v / (R * T)) + a / (R * T**1.5 * bl) * attraction
    assert pressure == pytest.approx(P, rel=1e-10)
    assert ours.ln_phi[0] == pytest.approx(ln_phi, abs=1e-10)


@pytest.mark.parametrize("x", [[0.95, 0.04, 0.01], [0.4, 0.3, 0.3]])
def test_equal_density_form_agrees_with_teqp_given_its_d1(monkeypatch, x):
    teqp = pytest.importorskip("teqp")
    monkeypatch.setattr(
        lee_kesler_fluids, "SIMPLE", attrs.evolve(SIMPLE, d=(1.55428e-5, SIMPLE.d[1]))
    )
    components = [CO2, ETHANOL, CHOLESTEROL]
    constants = {
        key: [each[name] for each in components]
        for key, name in [("Tcrit / K", "Tc"), ("pcrit / Pa", "Pc"), ("acentric", "omega")]
    }
    K = [[1, 1, 1.1], [1, 1, 1], [1.1, 1, 1]]
    peer = teqp.make_model({"kind": "LKP", "model": {**constants, "R / J/mol/K": R, "kmat": K}})
    binaries = [(("CO2", "cholesterol"), "k", -0.1)]
    ours = phase(fluid("lee-kesler-plocker-density", components, binaries=binaries), 313, 20e6, x)
    density, x = 1 / ours.volume[0], np.array(x)
    assert density * R * 313 * (1 + peer.get_Ar01(313, density, x)) == pytest.approx(20e6, rel=1e-8)
    expected = np.log(peer.get_fugacity_coefficients(313, density * x))
    assert ours.ln_phi[0] == pytest.approx(expected, abs=1e-8)


def outer_roots(helmholtz, Tr, Pr):
    """The vapour's and the liquid's reduced density, from a scan of the whole isotherm."""

    def excess(r):
        return r * (1 + r * helmholtz(1 / Tr, r + 1e-30j).imag / 1e-30) * Tr - Pr

    r = np.geomspace(1e-8, 22, 6000)
    values = excess(r)
    falling = np.flatnonzero(np.diff(values) < 0)
    crossings = np.flatnonzero((values[:-1] < 0) & (values[1:] > 0))
    if len(falling):
        crossings = crossings[(crossings <= falling[0]) | (crossings >= falling[-1])]
    return [brentq(excess, r[i], r[i + 1], xtol=1e-20) for i in crossings[[0, -1]]]


def at_equal_density(share, Tr, Pr):
    def helmholtz(t, r):
        return (1 - share) * SIMPLE.helmholtz(t, r) + share * REFERENCE.helmholtz(t, r)

    return 1 / np.array(outer_roots(helmholtz, Tr, Pr))


def at_equal_pressure(share, Tr, Pr):
    roots = np.array([outer_roots(each.helmholtz, Tr, Pr) for each in (SIMPLE, REFERENCE)])
    unlike = roots.max(axis=0) > 3 * roots.min(axis=0)
    volumes = [1 - share, share] @ (1 / roots)
    return np.where(unlike, volumes[::-1], volumes)


@pytest.mark.parametrize(
    ("name", "scan", "omega"),
    [
        ("lee-kesler-plocker", at_equal_pressure, 0.7),
        ("lee-kesler-plocker-density", at_equal_density, 0.1),
        ("lee-kesler-plocker-density", at_equal_density, 0.55),
    ],
)
def test_volumes_are_the_outer_roots_of_a_scan(name, scan, omega):
    reduced = [0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1.03, 1.5, 4]
    Tr, Pr = (grid.ravel() for grid in np.meshgrid(reduced, np.geomspace(1e-5, 200, 15)))
    pure = fluid(name, [Component("fluid", Tc=500, Pc=2e6, omega=omega)])
    expected = np.array([scan(omega / 0.3978, *state) for state in zip(Tr, Pr, strict=True)])
    for side, root in enumerate([VAPOUR, LIQUID]):
        volume = phase(pure, 500 * Tr, 2e6 * Pr, [1.0], root).volume
        assert volume / (R * 500 / 2e6) == pytest.approx(expected[:, side], rel=1e-8)


def test_equal_density_form_gives_no_number_where_it_has_no_liquid():
    heavy = [Component("heavy", Tc=900, Pc=1e6, omega=1.2)]
    assert np.isnan(phase(fluid("lee-kesler-plocker-density", heavy), 313, 20e6, [1.0]).volume)
    assert phase(fluid("lee-kesler-plocker", heavy), 313, 20e6, [1.0]).volume > 0


def test_original_form_never_blends_one_fluid_s_vapour_with_the_other_s_liquid():
    pure = fluid("lee-kesler-plocker", [Component("fluid", Tc=500, Pc=2e6, omega=0.6)])
    P = np.linspace(0.05, 0.4, 200) * 2e6  # Both vapours vanish in this range, one after the other.
    vapour, liquid = (phase(pure, 300, P, [1.0], root).volume for root in (VAPOUR, LIQUID))
    assert vapour[0] > 10 * liquid[0] > 0
    assert np.all((vapour == liquid) | (vapour > 10 * liquid))
