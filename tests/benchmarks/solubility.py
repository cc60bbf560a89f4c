"""Solubilities of anthracene in CO2 + acetone, beside a Python loop over thermo."""

import functools
import importlib.util
import math
import time
import warnings
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from thermo.eos_mix_methods import PR_lnphis_fastest

import scfframe
from scfframe.compiler import kernel
from scfframe.fitting.regression import bootstrap, resamples
from scfframe.interfaces import R

# Long work gets tuned code after a fraction of a second. Here it is timed from the start.
kernel.TUNING_SECONDS_A_LINE = 0

ISOTHERMS = (308.15, 318.15, 328.15, 338.15)
TOLERANCE = 1e-9
POINTS = 100_000
SINGLE_POINTS = 500
REFITS, PEER_REFITS = 1_000, 200
NAMES = ("CO2", "anthracene", "acetone")
TC, PC, OMEGA = (304.12, 869.3, 508.1), (7.374e6, 3.12e6, 4.7e6), (0.225, 0.3531, 0.307)
K12, K13, K23 = 0.10277, -0.02907, 0.08561
A, B, SOLID_VOLUME = 12.147, 4397.6, 142.6e-6
TUTORIAL = Path(__file__).parents[2] / "docs" / "patel-teja" / "scfframe_patel_teja.py"

KAPPA = [0.37464 + 1.54226 * w - 0.26992 * w * w for w in OMEGA]
ROOT_AC = [math.sqrt(0.4572355289213822 / Pc) * R * Tc for Tc, Pc in zip(TC, PC, strict=True)]
COVOLUME = [0.07779607390388846 * R * Tc / Pc for Tc, Pc in zip(TC, PC, strict=True)]


def isotherm_terms(T, k12=K12, k13=K13):
    """All that depends on the temperature alone, which a careful user works out once."""
    roots = [ROOT_AC[i] * (1 + KAPPA[i] * (1 - math.sqrt(T / TC[i]))) for i in range(3)]
    one_minus_k = [[1.0, 1 - k12, 1 - k13], [1 - k12, 1.0, 1 - K23], [1 - k13, 1 - K23, 1.0]]
    return one_minus_k, COVOLUME, [root * root for root in roots], roots


def peer_loop(ln_phis):
    """Successive substitution from infinite dilution over thermo's function, or its numba form."""

    def loop(T, pressures, fractions, terms, work, found):
        one_minus_k, b, a, roots = terms
        x, rows, scratch, ln_phi = work
        sublimation = 10 ** (A - B / T)
        for place in range(len(pressures)):
            P, fraction = pressures[place], fractions[place]
            ideal = sublimation / P * math.exp(SOLID_VOLUME * (P - sublimation) / (R * T))
            y = 0.0
            for _ in range(200):
                x[0], x[1], x[2] = (1 - fraction) * (1 - y), y, fraction * (1 - y)
                ln_phis(x, T, P, 3, one_minus_k, True, False, b, a, roots, rows, scratch, ln_phi)
                y, previous = ideal * math.exp(-ln_phi[1]), y
                if abs(y - previous) < TOLERANCE * y:
                    break
            found[place] = y
        return found

    return loop


def thermo_solubilities(T, pressures, fractions, *k):
    work, found = [[0.0] * 3 for _ in range(4)], [0.0] * len(pressures)
    return peer_loop(PR_lnphis_fastest)(T, pressures, fractions, isotherm_terms(T, *k), work, found)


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


def measure_isotherms():
    """Seconds for each point, by who computes it. Each isotherm is one call."""
    import numba
    import thermo.numba

    warnings.simplefilter("ignore", numba.NumbaWarning)  # thermo's own, about its cache.
    compiled, ours = numba.njit(peer_loop(thermo.numba.PR_lnphis_fastest)), study()
    _, P, x = (column[: POINTS // len(ISOTHERMS)] for column in states())
    lists = P.tolist(), x.tolist()
    few = list(zip(*lists, strict=True))[:SINGLE_POINTS]

    def with_numba(T):
        terms = tuple(map(np.array, isotherm_terms(T)))
        return compiled(T, P, x, terms, tuple(np.zeros((4, 3))), np.empty(len(P)))

    contenders = {
        "python": (lambda T: thermo_solubilities(T, *lists), 2),
        "numba": (with_numba, 5),
        "unchecked": (lambda T: ours.solubility(T, P, x, stability=False).y, 20),
        "checked": (lambda T: ours.solubility(T, P, x).y_lowest_root, 5),
        "singly": (lambda T: [ours.solubility(T, *p, stability=False).y for p in few], 5),
    }
    times = dict.fromkeys(contenders, 0.0)
    for T in ISOTHERMS:
        answers = {}
        for name, (work, repeats) in contenders.items():
            answers[name], seconds = timed(functools.partial(work, T), repeats)
            count = len(answers[name])
            np.testing.assert_allclose(answers[name], answers["python"][:count], rtol=TOLERANCE)
            times[name] += seconds / count / len(ISOTHERMS)
    return times


def measure_bootstrap():
    """Seconds for each refit of two k's to one measured isotherm: ours, then the peer's."""
    P, y = [10e6, 15e6, 20e6, 25e6, 30e6], [6.66e-5, 7.68e-5, 8.59e-5, 9.16e-5, 9.56e-5]
    T, fractions = 308.1, [0.04] * 5
    data = {"T_K": [T] * 5, "P_Pa": P, "y": y, "cosolvent_mole_fraction": fractions}
    options = scfframe.FitOptions(
        parameters=["k:CO2/anthracene", "k:CO2/acetone"], bootstrap=REFITS
    )
    (fit,) = study(data=data, fit_options=options).fit().fits
    problem, regression = fit.candidate.problem(), fit.regression
    refits, ours = timed(lambda: bootstrap(problem, options, regression), 3)

    def refit(ln_y):
        def residuals(k):
            return np.log(thermo_solubilities(T, P, fractions, *k.tolist())) - ln_y

        return least_squares(residuals, regression.values, bounds=(-1, 1), gtol=1e-10).x

    targets = np.vstack(list(resamples(regression, options)))[:PEER_REFITS]
    expected, peer = timed(lambda: [refit(ln_y) for ln_y in targets])
    np.testing.assert_allclose(refits[:PEER_REFITS], expected, atol=1e-4)
    return ours / REFITS, peer / PEER_REFITS


def measure_models():
    """Seconds for each point with `stability=False`, by model. The models differ, so do the y."""
    spec = importlib.util.spec_from_file_location("tutorial", TUTORIAL)
    tutorial = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(tutorial)
    lcvm = {"name": "lcvm", "activity": {"name": "unifac", "table": "psrk"}}
    studies = {
        "Peng-Robinson": study(),
        "The tutorial's Patel-Teja": study(tutorial.PatelTeja()),
        "Lee-Kesler-Plöcker": study("lee-kesler-plocker", k12=-0.1),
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
