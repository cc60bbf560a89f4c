"""Derives the table behind the `pc-saft-critical` estimator from the equation itself.

Without association, PC-SAFT's k Tc / epsilon, Pc sigma^3 / (k Tc) and acentric factor depend on m
alone. To rewrite the table, and print the estimator's errors for the solvents that have published
constants:

    python tests/validation/pc_saft_critical.py
"""

import csv
from importlib import resources

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from scfframe import Combination, Component
from scfframe.interfaces import LIQUID, VAPOUR, R
from scfframe_plugins.eos.pc_saft import PCSAFT
from scfframe_plugins.estimators.pc_saft import pure_fluid

SIGMA, EPSILON = 3.5, 250.0
AVOGADRO = 6.02214076e23
NO_SITES = dict.fromkeys(("na", "nb", "kappa_ab", "epsilon_k_ab"), 0.0)
PLUGINS = resources.files("scfframe_plugins")


def critical_point(component):
    close_packing = 2**0.5 / (AVOGADRO * component["m"] * (1e-10 * component["sigma"]) ** 3)

    def pressure(T, packing):
        return pure_fluid(component, T, packing * close_packing)[0]

    def flattest(T):
        def slope(packing):
            return pressure(T, packing + 1e-5) - pressure(T, packing - 1e-5)

        return minimize_scalar(slope, bounds=(0.02, 0.35), options={"xatol": 1e-9})

    epsilon = component["epsilon_k"]
    Tc = brentq(lambda T: flattest(T).fun, epsilon, 6 * epsilon)
    return Tc, pressure(Tc, flattest(Tc).x)


def saturation(component, T):
    """The vapour pressure and the liquid's volume, well below the critical point."""
    batch, P = Combination(PCSAFT()).bind([component]).at(np.array([T])), 1e-3
    for _ in range(30):
        liquid, vapour = (batch.phase(P, np.ones((1, 1)), root) for root in (LIQUID, VAPOUR))
        P *= np.exp(liquid.ln_phi - vapour.ln_phi).item()
    return P, liquid.volume.item()


def row(m):
    chain = Component("chain", m=m, sigma=SIGMA, epsilon_k=EPSILON, **NO_SITES)
    Tc, Pc = critical_point(chain)
    omega = -1 - np.log10(saturation(chain, 0.7 * Tc)[0] / Pc)
    return m, omega, Tc / EPSILON, Pc * (1e-10 * SIGMA) ** 3 / (R / AVOGADRO * Tc)


def print_errors():
    print("Estimated against published constants at 0.7 Tc, in %: vapour pressure, liquid density")
    table = PLUGINS.joinpath("databanks/pc_saft.csv").read_text(encoding="utf-8")
    for name in (each["name"] for each in csv.DictReader(table.splitlines())):
        known = Combination().complete(Component(name), Combination().fluid_models)
        critical = {key: known[key] for key in ("Tc", "Pc", "omega")}
        (P, volume), (own_P, own_volume) = (
            saturation(component, 0.7 * known["Tc"])
            for component in (known, Component("unlisted", **critical))
        )
        print(f"{name:<15}{100 * (own_P / P - 1):8.1f}{100 * (volume / own_volume - 1):8.1f}")


if __name__ == "__main__":
    lines = [",".join(f"{value:.6g}" for value in row(m)) for m in np.geomspace(1, 30, 60)]
    with open(PLUGINS / "estimators/tables/pc_saft_critical.csv", "w", encoding="utf-8") as file:
        print("m,omega,reduced_Tc,reduced_Pc", *lines, sep="\n", file=file)
    print_errors()
