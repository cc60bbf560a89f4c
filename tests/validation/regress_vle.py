"""Regresses the shipped CO2 + solvent parameters, and measures the error of each model.

    python tests/validation/regress_vle.py co2_vle.csv            # the errors, as Markdown
    python tests/validation/regress_vle.py co2_vle.csv --write    # regress and save first

Every row with a liquid composition counts in the errors, once. A row that may hold the partial
pressure of CO2 is left out of the regression below 0.5 MPa, where the solvent's share matters.
No row is dropped for fitting badly: the loss is close to the absolute error in ln P.
"""

import argparse
import csv
import json
from pathlib import Path

import attrs
import numpy as np
from scipy.optimize import least_squares

from scfframe.errors import InputError
from scfframe.interfaces.vle import BoundaryProblem
from scfframe.properties import identify
from scfframe.thermo.system import Combination
from scfframe.values.components import Component
from scfframe_plugins.activity.unifac_tables import load_table
from scfframe_plugins.solvers.bubble_pressure import BubblePressure

ROOT = Path(__file__).parents[2]
K_FILE = ROOT / "plugins/scfframe_plugins/parameter_sets/co2_vle.csv"
GROUP_FILE = ROOT / "plugins/scfframe_plugins/activity/lcvm_fitted.csv"
DEFAULT_FILE = ROOT / "plugins/scfframe_plugins/parameter_sets/co2_vle_default.json"

CO2 = Component("CO2")
ALCOHOLS = ("ethanol", "1-propanol", "1-butanol")
# Toluene alone cannot tell its two aromatic groups apart, so they share their parameters.
GROUPS = {
    "methanol": ("CH3OH",),
    "acetone": ("CH2CO",),
    "ethyl acetate": ("CCOO",),
    "toluene": ("ACH", "ACCH2"),
    "dimethyl sulfoxide": ("DMSO",),
}
K_MODELS = ("peng-robinson", "soave-redlich-kwong", "mmm", "lee-kesler-plocker", "pc-saft")
PUBLISHED_ALCOHOL = (110.6, 0.5003, 116.7, -0.9106, 87.1, 3.927, 471.83, 2.5877)
SCALE = np.array([100.0, 1.0, 100.0, 1.0])
MISSING = 0.3
"""The error in ln P that stands, in the regression, for a point with no solution."""
LEAST_RISE = 0.006


@attrs.frozen(eq=False)
class Points:
    solvent: str
    T: np.ndarray
    P: np.ndarray
    x: np.ndarray
    trusted: np.ndarray


def read(path):
    with open(path, encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["x_co2"]]
    by_solvent = {}
    for row in rows:
        T, P, x = (float(row[key]) for key in ("T_K", "P_MPa", "x_co2"))
        trusted = P >= 0.5 or "CO2 component" not in row["source"]
        by_solvent.setdefault(row["solvent"], {})[round(T, 1), P, x] = (T, 1e6 * P, x, trusted)
    return {
        name: Points(name, *map(np.array, zip(*points.values(), strict=True)))
        for name, points in by_solvent.items()
    }


def bubbles(fluid, T, x, binary=None, stability=False):
    problem = BoundaryProblem(np.stack([x, 1 - x], axis=1), stability)
    return BubblePressure().solve(fluid.at(T, binary), problem)


def residuals(fluid, points, binary=None):
    P = bubbles(fluid, points.T, points.x, binary).P
    return np.nan_to_num(np.log(P / points.P), nan=MISSING)[points.trusted]


def false_splits(fluid, binary=None):
    """The measured isotherms rise throughout, so a model's should: a flat one is about to split."""
    T, x = np.meshgrid([288.0, 300.0, 313.0], np.linspace(0.5, 0.9, 9), indexing="ij")
    ln_P = np.log(bubbles(fluid, T.ravel(), x.ravel(), binary).P).reshape(T.shape)
    return 30 * np.nan_to_num(np.maximum(LEAST_RISE - np.diff(ln_P), 0), nan=0.02).ravel()


def minimise(errors, start):
    return least_squares(errors, start, loss="soft_l1", f_scale=0.03, ftol=1e-5, max_nfev=60).x


def score(fluid, points, binary=None):
    """AARD in %, with 100 % for a point that has no solution; those points; the unstable ones."""
    found = bubbles(fluid, points.T, points.x, binary, stability=True)
    unstable = found.status == "unstable"
    solved = (found.found | unstable) & np.isfinite(found.P)
    errors = np.where(solved, np.abs(found.P / points.P - 1), 1.0)
    return 100 * errors.mean(), int((~solved).sum()), int(unstable.sum())


def lcvm(pairs, solvent):
    rule = {"name": "lcvm", "activity": {"name": "unifac", "pairs": pairs}}
    return Combination(mixing=rule).bind([CO2, Component(solvent)])


def regress_groups(blocks, start, sets):
    """CO2's pairs with each block of main groups. A weak pull towards `start` settles ties."""
    start = np.reshape(start, (-1, 4)) / SCALE

    def pairs(values):
        numbers = (values.reshape(-1, 4) * SCALE).tolist()
        return [("CO2", g, *row) for block, row in zip(blocks, numbers, strict=True) for g in block]

    def errors(values):
        parts = [0.05 * (values - start.ravel())]
        for points in sets:
            fluid = lcvm(pairs(values), points.solvent)
            parts += [residuals(fluid, points), false_splits(fluid)]
        return np.concatenate(parts)

    return [
        (m, n, *np.round(row, 3).tolist()) for m, n, *row in pairs(minimise(errors, start.ravel()))
    ]


def regress_alcohols(data, names):
    return regress_groups([("CH2",), ("OH",)], PUBLISHED_ALCOHOL, [data[name] for name in names])


def regress_k(model, points):
    fluid = model.bind([CO2, Component(points.solvent)])

    def errors(values):
        return residuals(fluid, points, [values[0], 0.0][: len(fluid.slots)])

    start = min(np.linspace(-0.15, 0.1, 6), key=lambda k: np.abs(errors([k])).sum())
    k = round(float(minimise(errors, [start + 1e-3])[0]), 4)
    return k, score(fluid, points, [k, 0.0][: len(fluid.slots)])[0]


def regress_k_and_l(points):
    fluid = Combination().bind([CO2, Component(points.solvent)])

    def errors(values):
        binary = values.tolist()
        return np.concatenate([residuals(fluid, points, binary), false_splits(fluid, binary)])

    return dict(zip("kl", minimise(errors, [0.05, 0.0]).round(4).tolist(), strict=True))


def write_table(path, header, rows):
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


def write(data):
    rows = []
    for model in map(Combination, K_MODELS):
        for name, points in data.items():
            k, aard = regress_k(model, points)
            labels = model.eos.name, model.mixing.name, name, identify(name).cas
            rows.append((*labels, k, len(points.T), f"{aard:.1f}"))
    write_table(K_FILE, "eos,mixing,solvent,cas,k,points,aard_percent", rows)
    pairs = [
        pair
        for name, block in GROUPS.items()
        for pair in regress_groups([block], (100, 0, 100, 0), [data[name]])
    ]
    write_table(GROUP_FILE, "m,n,A_mn,B_mn,A_nm,B_nm", pairs)
    load_table.cache_clear()
    default = {
        "alcohol_pairs": regress_alcohols(data, ALCOHOLS),
        "van_der_waals": {identify(name).cas: regress_k_and_l(p) for name, p in data.items()},
    }
    DEFAULT_FILE.write_text(json.dumps(default, indent=1) + "\n", encoding="utf-8")


def report(data):
    default = json.loads(DEFAULT_FILE.read_text(encoding="utf-8"))

    def named(eos, mixing=None):
        def error(points):
            model, pair = Combination(eos, mixing), [CO2, Component(points.solvent)]
            return score(model.bind(pair, model.regressed(*pair)), points)

        return error

    def refitted(points):
        pairs = default["alcohol_pairs"] if points.solvent in ALCOHOLS else []
        return score(lcvm(pairs, points.solvent), points)

    def left_out(points):
        if points.solvent not in ALCOHOLS:
            raise InputError("Only alcohols share their groups.")
        pairs = regress_alcohols(data, [name for name in ALCOHOLS if name != points.solvent])
        return score(lcvm(pairs, points.solvent), points)

    def k_and_l(points):
        values = default["van_der_waals"][identify(points.solvent).cas]
        fluid = Combination().bind([CO2, Component(points.solvent)])
        return score(fluid, points, [values["k"], values["l"]])

    models = {
        "default": refitted,
        "default, solvent left out": left_out,
        "lcvm": named("peng-robinson", "lcvm"),
        "SRK + psrk": named("soave-redlich-kwong", "psrk"),
        "Peng-Robinson, k and l": k_and_l,
        **{f"{eos}, k": named(eos) for eos in K_MODELS},
    }
    counts = np.array([len(points.T) for points in data.values()])
    print("| Model |", " | ".join(data), "| All points | No solution | Unstable |")
    print("| Points |", " | ".join(map(str, counts)), f"| {counts.sum()} | | |")
    for label, error in models.items():
        scores = np.array([attempt(error, points) for points in data.values()])
        known = np.isfinite(scores[:, 0])
        cells = [f"{aard:.1f}" if np.isfinite(aard) else "" for aard in scores[:, 0]]
        overall = np.average(scores[known, 0], weights=counts[known])
        totals = [f"{total:.0f}" for total in scores[known, 1:].sum(axis=0)]
        print("|", " | ".join([label, *cells, f"{overall:.1f}", *totals]), "|")


def attempt(error, points):
    try:
        return error(points)
    except InputError:  # The model has no parameters for this solvent.
        return (np.nan,) * 3


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    measured = read(arguments.data)
    if arguments.write:
        write(measured)
    report(measured)
