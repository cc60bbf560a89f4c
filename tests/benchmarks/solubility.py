"""Solubilities of anthracene in CO2 + acetone, beside a Python loop over thermo."""

import importlib.util
import math
import time
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from thermo.eos_mix_methods import PR_lnphis_fastest

import scfframe
from scfframe.fitting.regression import bootstrap, resamples
from scfframe.interfaces import R

POINTS = 100_000
SINGLE_POINTS = 3_000
REFITS = 1_000
NAMES = ("CO2", "anthracene", "acetone")
TC, PC, OMEGA = (304.12, 869.3, 508.1), (7.374e6, 3.12e6, 4.7e6), (0.225, 0.3531, 0.307)
K12, K13, K23 = 0.10277, -0.02907, 0.08561
A, B, SOLID_VOLUME = 12.147, 4397.6, 142.6e-6
TUTORIAL = Path(__file__).parents[2] / "docs" / "patel-teja" / "scfframe_patel_teja.py"

KAPPA = [0.37464 + 1.54226 * w - 0.26992 * w * w for w in OMEGA]
ROOT_AC = [math.sqrt(0.4572355289213822 / Pc) * R * Tc for Tc, Pc in zip(TC, PC, strict=True)]
COVOLUME = [0.07779607390388846 * R * Tc / Pc for Tc, Pc in zip(TC, PC, strict=True)]


def thermo_solubility(T, P, fraction, k12=K12, k13=K13):
    """Successive substitution from infinite dilution, as a careful user of thermo would write."""
    roots = [ROOT_AC[i] * (1 + KAPPA[i] * (1 - math.sqrt(T / TC[i]))) for i in range(3)]
    squares = [root * root for root in roots]
    one_minus_k = [[1.0, 1 - k12, 1 - k13], [1 - k12, 1.0, 1 - K23], [1 - k13, 1 - K23, 1.0]]
    sublimation = 10 ** (A - B / T)
    ideal = sublimation / P * math.exp(SOLID_VOLUME * (P - sublimation) / (R * T))
    y = 0.0
    for _ in range(200):
        x = [(1 - fraction) * (1 - y), y, fraction * (1 - y)]
        ln_phi = PR_lnphis_fastest(x, T, P, 3, one_minus_k, True, False, COVOLUME, squares, roots)
        y, previous = ideal * math.exp(-ln_phi[1]), y
        if abs(y - previous) < 1e-12 * y:
            return y
    raise ArithmeticError("The peer did not converge.")


def study(eos="peng-robinson", mixing=None, k12=K12, **more):
    solute = scfframe.Component(
        "anthracene",
        Tc=TC[1],
        Pc=PC[1],
        omega=OMEGA[1],
        solid_volume=SOLID_VOLUME,
        sublimation_pressure=scfframe.ClapeyronCurve(A, B),
    )
    pairs = ((0, 1, k12), (0, 2, K13), (1, 2, K23))
    return scfframe.Study(
        solvent="CO2",
        solute=solute,
        cosolvent="acetone",
        binaries=[scfframe.Binary((NAMES[i], NAMES[j]), "k", k) for i, j, k in pairs],
        model=scfframe.Combination(eos, mixing),
        **more,
    )


def states():
    generator = np.random.default_rng(0)
    ranges = ((308, 338), (10e6, 30e6), (0.01, 0.05))
    return [generator.uniform(low, high, POINTS) for low, high in ranges]


def timed(work, repeats=1):
    """The result, and the least process time that it took."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return result, min(times)


def measure_batches():
    """Seconds for each point: the peer, then ours without and with stability, and one at a time."""
    columns, ours = states(), study()
    points = np.transpose(columns).tolist()
    expected, peer = timed(lambda: [thermo_solubility(*point) for point in points], 2)
    unchecked, fast = timed(lambda: ours.solubility(*columns, stability=False), 5)
    checked, slow = timed(lambda: ours.solubility(*columns), 3)
    few = points[:SINGLE_POINTS]
    singly, single = timed(lambda: [ours.solubility(*p, stability=False).y for p in few], 5)
    np.testing.assert_allclose(unchecked.y, expected, rtol=1e-9)
    np.testing.assert_allclose(checked.y_lowest_root, expected, rtol=1e-9)
    np.testing.assert_allclose(singly, expected[:SINGLE_POINTS], rtol=1e-9)
    return peer / POINTS, fast / POINTS, slow / POINTS, single / SINGLE_POINTS


def measure_bootstrap():
    """Seconds for each refit of two k's to one measured isotherm: the peer, then ours."""
    P, y = [10e6, 15e6, 20e6, 25e6, 30e6], [6.66e-5, 7.68e-5, 8.59e-5, 9.16e-5, 9.56e-5]
    data = {"T_K": [308.1] * 5, "P_Pa": P, "y": y, "cosolvent_mole_fraction": [0.04] * 5}
    options = scfframe.FitOptions(
        parameters=["k:CO2/anthracene", "k:CO2/acetone"], bootstrap=REFITS
    )
    (fit,) = study(data=data, fit_options=options).fit().fits
    problem, regression = fit.candidate.problem(), fit.regression
    refits, ours = timed(lambda: bootstrap(problem, options, regression), 3)

    def refit(ln_y):
        def residuals(k):
            return np.log([thermo_solubility(308.1, each, 0.04, *k.tolist()) for each in P]) - ln_y

        return least_squares(residuals, regression.values, bounds=(-1, 1), gtol=1e-10).x

    targets = np.vstack(list(resamples(regression, options)))
    expected, peer = timed(lambda: [refit(ln_y) for ln_y in targets])
    np.testing.assert_allclose(refits, expected, atol=1e-4)
    return peer / REFITS, ours / REFITS


def measure_models():
    """Seconds for each point with `stability=False`, by model. The models differ, so do the y."""
    spec = importlib.util.spec_from_file_location("tutorial", TUTORIAL)
    tutorial = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(tutorial)
    lcvm = {"name": "lcvm", "activity": {"name": "unifac", "table": "psrk"}}
    studies = {
        "Peng-Robinson": study(),
        "Patel-Teja": study(tutorial.PatelTeja()),
        "LKP": study("lee-kesler-plocker", k12=-0.1),
        "MMM": study("mmm"),
        "LCVM": study("peng-robinson", lcvm),
    }
    columns, times = states(), dict.fromkeys(studies, math.inf)
    for _ in range(4):
        for name, each in studies.items():
            result, seconds = timed(lambda s=each: s.solubility(*columns, stability=False))
            assert (result.status == "unchecked").all(), name
            times[name] = min(times[name], seconds / POINTS)
    return times
