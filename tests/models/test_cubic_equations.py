import ast
import inspect

import numpy as np
import pytest
import thermo

from models.model_cases import CHOLESTEROL, CO2, ETHANOL, fluid, phase
from scfframe import registry
from scfframe.errors import IncompatibleModelsError
from scfframe.interfaces import LIQUID, VAPOUR, Component, EoS, R, TemperatureFunction

PEERS = {
    "peng-robinson": thermo.PRMIX,
    "peng-robinson-1978": thermo.PR78MIX,
    "prsv": thermo.PRSVMIX,
    "soave-redlich-kwong": thermo.SRKMIX,
    "redlich-kwong": thermo.RKMIX,
    "van-der-waals": thermo.VDWMIX,
}
KAPPA1 = [0.04, -0.03, 0.1]
MIXTURE = [
    component.with_properties(kappa1=kappa1)
    for component, kappa1 in zip([CO2, ETHANOL, CHOLESTEROL], KAPPA1, strict=True)
]
K = [[0, 0.09, 0.12], [0.09, 0, -0.04], [0.12, -0.04, 0]]
BINARIES = [((MIXTURE[i].name, MIXTURE[j].name), "k", K[i][j]) for i, j in [(0, 1), (0, 2), (1, 2)]]


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize(
    ("T", "P", "x"),
    [(313.0, 20e6, [0.95, 0.04, 0.01]), (330.0, 2e5, [0.1, 0.7, 0.2]), (450.0, 1e6, [0.9, 0.1, 0])],
)
def test_cubics_agree_with_thermo(name, T, P, x):
    constants = {f"{key}s": [each[key] for each in MIXTURE] for key in ("Tc", "Pc", "omega")}
    if name == "prsv":
        constants["kappa1s"] = KAPPA1
    # thermo's ln phi is wrong at a mole fraction of exactly zero.
    peer = PEERS[name](T=T, P=P, zs=[max(z, 1e-15) for z in x], kijs=K, **constants)
    sides = [(side, root) for side, root in [("l", LIQUID), ("g", VAPOUR)] if side in peer.phase]
    assert sides
    for side, root in sides:
        ours = phase(fluid(name, MIXTURE, binaries=BINARIES), T, P, x, root)
        assert ours.volume[0] == pytest.approx(getattr(peer, f"V_{side}"), rel=1e-9)
        assert ours.ln_phi[0] == pytest.approx(expected_ln_phi(peer, side), abs=1e-8)


def expected_ln_phi(peer, side):
    if not isinstance(peer, thermo.VDWMIX):
        return getattr(peer, f"lnphis_{side}")
    # thermo's own ln phi for this equation leaves out k, so only its a_ij and volume are used.
    v, RT = getattr(peer, f"V_{side}"), R * peer.T
    attraction = 2 * np.dot(peer.a_alpha_ijs, peer.zs) / (v * RT)
    return np.array(peer.bs) / (v - peer.b) - np.log(peer.P * (v - peer.b) / RT) - attraction


@pytest.mark.parametrize("name", PEERS)
def test_a_cubic_takes_at_most_40_lines(name):
    source = inspect.getsource(inspect.getmodule(type(registry.get(EoS, name))))
    assert len(source.splitlines()) - ast.parse(source).body[0].end_lineno <= 40


def test_lorentz_berthelot_is_van_der_waals_with_a_rescaled_k():
    solvent = Component("CO2", Tc=304.21, Pc=73.8e5, omega=0.225, Vc=94.07e-6)
    solute = Component("penicillin", Tc=1224.35, Pc=25.2e5, omega=1.424, Vc=869e-6)
    pair, k = [solvent, solute], 0.42
    Tc, Pc, Vc = (np.array([each[key] for each in pair]) for key in ("Tc", "Pc", "Vc"))
    # The paper's route, through a cross critical pressure.
    cross_Tc = (1 - k) * np.sqrt(Tc.prod())
    cross_Pc = np.mean(Pc * Vc / (R * Tc)) * R * cross_Tc / np.cbrt(Vc).mean() ** 3
    F = cross_Tc**2 / cross_Pc / np.sqrt(np.prod(Tc**2 / Pc)) / (1 - k)
    assert F == pytest.approx(1.21411, abs=5e-6)

    ours, rescaled = (
        phase(
            fluid("peng-robinson", pair, rule, [(("CO2", "penicillin"), "k", value)]),
            313.15,
            [10e6, 35e6],
            [0.99, 0.01],
        )
        for rule, value in [("lorentz-berthelot", k), ("van-der-waals", 1 - F * (1 - k))]
    )
    assert ours.ln_phi == pytest.approx(rescaled.ln_phi, rel=1e-12)


def test_l_shrinks_the_cross_covolume():
    mixture = fluid("van-der-waals", [CO2, ETHANOL], binaries=[(("CO2", "ethanol"), "l", 0.1)])
    b = [R * each["Tc"] / (8 * each["Pc"]) for each in (CO2, ETHANOL)]
    squeezed = phase(mixture, 300, 1e13, [0.5, 0.5]).volume
    assert squeezed == pytest.approx(np.mean(b) * (1 - 0.1 / 2), rel=1e-4)


@pytest.mark.parametrize(
    ("form", "coefficients", "values"),
    [
        ("constant", [0.08], [0.08, 0.08]),
        ("linear", [-0.1, 5e-4], [0.05, 0.1]),
        ("inverse", [0.2, -36.0], [0.08, 0.11]),
    ],
)
def test_k_follows_its_form_in_temperature(form, coefficients, values):
    def ln_phi(T, k):
        mixture = fluid("peng-robinson", [CO2, ETHANOL], binaries=[(("ethanol", "CO2"), "k", k)])
        return phase(mixture, T, 15e6, [0.8, 0.2]).ln_phi

    expected = np.vstack([ln_phi(T, k) for T, k in zip([300, 400], values, strict=True)])
    assert ln_phi([300, 400], TemperatureFunction(coefficients, form)) == pytest.approx(expected)


def test_a_rule_of_another_family_is_refused_with_those_that_fit():
    with pytest.raises(IncompatibleModelsError, match="Rules that fit: two-covolume"):
        fluid("mmm", [CO2, ETHANOL], "lcvm")
