"""The reference files as scfframe objects, and Peng-Robinson worked by hand as a check on it."""

import csv
import json
from pathlib import Path

import numpy as np

from scfframe import Binary, ClapeyronCurve, Component, Study, TabulatedCurve
from scfframe.interfaces import R

FOLDER = Path(__file__).parent / "reference"
HARD_CASES = {
    case["id"]: case
    for case in json.loads((FOLDER / "hard_cases.json").read_text("utf-8"))["cases"]
}


def table(name):
    with (FOLDER / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def garcia_component(name):
    (row,) = (row for row in table("garcia2006_components.csv") if row["name"] == name)
    known = {"Tc": row["Tc_K"] + " K", "Pc": row["Pc_MPa"] + " MPa", "omega": row["omega"]}
    known["molar_mass"] = row["M_g_mol"] + " g/mol"
    if row["role"] == "solute":
        known["solid_volume"] = row["V_solid_m3_mol"]
        if row["log10_Psub_Pa_A"]:
            curve = ClapeyronCurve(float(row["log10_Psub_Pa_A"]), float(row["log10_Psub_Pa_B_K"]))
        else:
            T = (318.15, 328.15)
            curve = TabulatedCurve(T, [row[f"Psub_Pa_{each}K"] for each in T])
        known["sublimation_pressure"] = curve
    return Component(name, **known)


def hard_study(case, k=None):
    """The solute has a label for a name, so that no melting point comes from a databank."""
    components = []
    for row in case["components"]:
        known = {"Tc": row["Tc_K"], "Pc": row["Pc_Pa"], "omega": row["omega"]}
        known["molar_mass"] = row["M_kg_per_mol"]
        if "psub_A" in row:
            known["solid_volume"] = row["Vsolid_m3_per_mol"]
            known["sublimation_pressure"] = ClapeyronCurve(row["psub_A"], row["psub_B_K"])
            known |= {"Tm": case["Tm_K"]} if "Tm_K" in case else {}
        components.append(Component("the solid" if "psub_A" in row else row["name"], **known))
    k = case["kij"] if k is None else k
    binaries = [
        Binary((first.name, second.name), "k", k[i][j])
        for i, first in enumerate(components)
        for j, second in enumerate(components[:i])
    ]
    solvent, solute, *cosolvents = components
    return Study(solvent=solvent, solute=solute, cosolvent=cosolvents, binaries=binaries)


def ln_phi_by_hand(case, k, T, P, x):
    """For x of shape (points, components), on the root of lowest Gibbs energy."""
    Tc, Pc, omega = (
        np.array([row[key] for row in case["components"]]) for key in ("Tc_K", "Pc_Pa", "omega")
    )
    alpha = (1 + (0.37464 + 1.54226 * omega - 0.26992 * omega**2) * (1 - np.sqrt(T / Tc))) ** 2
    A_i = 0.4572355289213822 * alpha * (Tc / T) ** 2 * P / Pc
    B_i = 0.07779607390388846 * (Tc / T) * P / Pc
    A_x = x @ ((1 - np.array(k)) * np.sqrt(np.outer(A_i, A_i)))
    A, B = (A_x * x).sum(axis=1, keepdims=True), x @ B_i[:, None]
    companion = np.zeros((len(x), 3, 3))
    companion[:, 0] = np.hstack([1 - B, 3 * B**2 + 2 * B - A, A * B - B**2 - B**3])
    companion[:, 1, 0] = companion[:, 2, 1] = 1
    roots = np.linalg.eigvals(companion)
    Z = np.where((roots.imag == 0) & (roots.real > B), roots.real, np.nan)

    def attraction(Z):
        return A / (8**0.5 * B) * np.log((Z + (1 + 2**0.5) * B) / (Z + (1 - 2**0.5) * B))

    Z = np.take_along_axis(Z, np.nanargmin(Z - np.log(Z - B) - attraction(Z), 1)[:, None], 1)
    return B_i / B * (Z - 1) - np.log(Z - B) - attraction(Z) * (2 * A_x / A - B_i / B)


def roots_by_scan(case, k, T, P):
    """Every y of a binary at which h rises through zero, and the stable one (None if melted)."""
    solid = case["components"][1]
    sublimation = 10 ** (solid["psub_A"] - solid["psub_B_K"] / T)
    target = np.log(sublimation / P) + solid["Vsolid_m3_per_mol"] * (P - sublimation) / (R * T)

    def potentials(s):
        x = 1 / (1 + np.exp(np.outer(s, [1, -1])))
        return np.log(x) + ln_phi_by_hand(case, k, T, P, x) - [0, target]

    s = np.concatenate([np.linspace(-40, -12, 50), np.linspace(-12, 5, 4000), np.arange(5, 30)])
    h = potentials(s)[:, 1]
    rising = np.flatnonzero((h[:-1] < 0) & (h[1:] >= 0))
    low, high = s[rising], s[rising + 1]
    if not len(rising):
        return [], None
    for _ in range(45):
        middle = (low + high) / 2
        below = potentials(middle)[:, 1] < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    y = 1 / (1 + np.exp(-low))
    return y, None if h[-1] < 0 else y[np.argmin(potentials(low)[:, 0])]
