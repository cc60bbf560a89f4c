"""PC-SAFT solubilities of benzoic acid in CO2 + ethanol, beside a Python loop over feos."""

import math

import feos
import numpy as np
import si_units as si
from solubility import states, timed

import scfframe
from scfframe.interfaces import R

PEER_POINTS = 1_500
CHAINS = {
    "CO2": {"m": 2.0729, "sigma": 2.7852, "epsilon_k": 169.21},
    "benzoic acid": {"m": 4.69617, "sigma": 3.17729, "epsilon_k": 289.91378},
    "ethanol": {"m": 2.3827, "sigma": 3.1771, "epsilon_k": 198.24},
}
SITES = {
    "benzoic acid": {"na": 1, "nb": 1, "kappa_ab": 0.03123, "epsilon_k_ab": 2137.21733},
    "ethanol": {"na": 1, "nb": 1, "kappa_ab": 0.032384, "epsilon_k_ab": 2653.4},
}
K = {("CO2", "benzoic acid"): 0.05, ("CO2", "ethanol"): 0.08, ("benzoic acid", "ethanol"): -0.02}
A, B, SOLID_VOLUME = 14.408, 4618.1, 92.5e-6


def peer_equation(sites):
    records = []
    for name, chain in CHAINS.items():
        more = {"association_sites": [sites[name]]} if name in sites else {}
        records.append(feos.PureRecord(feos.Identifier(name=name), 1.0, **chain, **more))
    binaries = [
        feos.BinaryRecord(*(feos.Identifier(name=name) for name in pair), k_ij=k)
        for pair, k in K.items()
    ]
    return feos.EquationOfState.pcsaft(feos.Parameters.from_records(records, binaries))


def feos_solubility(equation, T, P, fraction):
    """Successive substitution from infinite dilution, each density starting from the last."""
    sublimation = 10 ** (A - B / T)
    ideal = sublimation / P * math.exp(SOLID_VOLUME * (P - sublimation) / (R * T))
    conditions = {"temperature": T * si.KELVIN, "pressure": P * si.PASCAL}
    y, density = 1e-30, "liquid"
    for _ in range(200):
        x = np.array([(1 - fraction) * (1 - y), y, fraction * (1 - y)])
        state = feos.State(equation, composition=x, density_initialization=density, **conditions)
        y, previous, density = ideal * math.exp(-state.ln_phi()[1]), y, state.density
        if abs(y - previous) < 1e-10 * y:
            return y
    raise ArithmeticError("The peer did not converge.")


def study(sites):
    solvent, solute, cosolvent = (
        scfframe.Component(name, **chain, **sites.get(name, {"na": 0, "nb": 0}))
        for name, chain in CHAINS.items()
    )
    curve = scfframe.ClapeyronCurve(A, B)
    return scfframe.Study(
        solvent=solvent,
        solute=solute.with_properties(solid_volume=SOLID_VOLUME, sublimation_pressure=curve),
        cosolvent=cosolvent,
        binaries=[scfframe.Binary(pair, "k", k) for pair, k in K.items()],
        model=scfframe.Combination("pc-saft"),
    )


def measure(associating):
    """Seconds for each point, with no stability test: ours, then the peer's."""
    sites = SITES if associating else {}
    columns, ours, equation = states(), study(sites), peer_equation(sites)
    points = np.transpose(columns)[:PEER_POINTS].tolist()
    expected, peer = timed(lambda: [feos_solubility(equation, *point) for point in points], 2)
    found, seconds = timed(lambda: ours.solubility(*columns, stability=False), 4)
    assert (found.status == "unchecked").all()
    np.testing.assert_allclose(found.y[:PEER_POINTS], expected, rtol=1e-8)
    return seconds / len(found.y), peer / PEER_POINTS
