"""Regresses the shipped CO2 + solvent parameters, and measures the error of each model.

    python tests/validation/regress_vle.py co2_vle.csv co2_vle_more.csv    # the errors, as Markdown

`--write groups` first regresses the group pairs and each equation's k, on the first file alone.
`--write solvents` regresses k and l for each solvent of both, and saves every error to expect.

Every row with a liquid composition counts in the errors, once. A row that may hold the partial
pressure of CO2 is left out of the regression below 0.5 MPa, where the solvent's share matters.
No row is dropped for fitting badly: the loss is close to the absolute error in ln P.
"""

import argparse
import contextlib
import csv
import json
import math
import re
from pathlib import Path

import attrs
import numpy as np
from scipy.optimize import least_squares

from scfframe.equilibria.vle import choose
from scfframe.errors import InputError
from scfframe.interfaces.vle import BoundaryProblem
from scfframe.properties import identify, resolve
from scfframe.thermo.system import Combination
from scfframe.values.components import Component
from scfframe_plugins.activity.unifac_tables import load_table
from scfframe_plugins.parameter_sets.co2_vle import group_offers
from scfframe_plugins.shipped import rows as shipped_rows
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
OWN_GAIN = 2.0
"""Points of error that a solvent's own k and l must gain, to be preferred to the groups."""


@attrs.frozen(eq=False)
class Points:
    solvent: str
    T: np.ndarray
    P: np.ndarray
    x: np.ndarray
    trusted: np.ndarray
    source: np.ndarray


def read(path):
    with open(path, encoding="utf-8", newline="") as file:
        rows = [
            {key.replace("CO2", "co2"): v for key, v in r.items()} for r in csv.DictReader(file)
        ]
    by_solvent = {}
    for row in filter(lambda row: row["x_co2"], rows):
        T, P, x = (float(row[key]) for key in ("T_K", "P_MPa", "x_co2"))
        trusted = P >= 0.5 or "CO2 component" not in row["source"]
        point = (T, 1e6 * P, x, trusted, row["source"].split(" [")[0])
        by_solvent.setdefault(row["solvent"].removeprefix("DL-"), {})[round(T, 1), P, x] = point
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
    """The error of each point in %, with 100 for one that has no solution."""
    found = bubbles(fluid, points.T, points.x, binary, stability=True)
    solved = (found.found | (found.status == "unstable")) & np.isfinite(found.P)
    return 100 * np.where(solved, np.abs(found.P / points.P - 1), 1.0)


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
    return k, score(fluid, points, [k, 0.0][: len(fluid.slots)]).mean()


def regress_k_and_l(points):
    fluid = Combination().bind([CO2, Component(points.solvent)])

    def errors(values):
        binary = values.tolist()
        return np.concatenate([residuals(fluid, points, binary), false_splits(fluid, binary)])

    return dict(zip("kl", minimise(errors, [0.05, 0.0]).round(4).tolist(), strict=True))


def write_table(path, header, rows):
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


def write_groups(data):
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
    shipped_rows.cache_clear()
    load_table.cache_clear()
    save(shipped() | {"alcohol_pairs": regress_alcohols(data, ALCOHOLS)})


def shipped():
    return json.loads(DEFAULT_FILE.read_text(encoding="utf-8"))


def save(default):
    text = json.dumps(default, indent=1)
    text = re.sub(r"\[[^][]*\]", lambda found: json.dumps(json.loads(found[0])), text)
    DEFAULT_FILE.write_text(text + "\n", encoding="utf-8")


def unfitted_errors(points, alcohol_pairs):
    """Of each model that has parameters for this solvent without its own k and l, best first."""
    solvent = resolve(identify(points.solvent), {"unifac_groups": "The default"})
    models = {
        key: Combination(offer.eos, offer.mixing)
        for key, offer in group_offers(solvent, alcohol_pairs).items()
    }
    errors = {}
    for key, model in (models | {"bare": Combination()}).items():
        with contextlib.suppress(InputError):  # The model has no parameters for this solvent.
            errors[key] = score(model.bind([CO2, solvent]), points)
    return errors


def write_solvents(data, more):
    default, solvents = shipped(), {}
    for name, points in (data | more).items():
        errors = unfitted_errors(points, default["alcohol_pairs"])
        values = regress_k_and_l(points)
        own = score(Combination().bind([CO2, Component(name)]), points, list(values.values()))
        solvents[identify(name).cas] = {
            "name": name,
            **values,
            "own_first": bool(own.mean() + OWN_GAIN < next(iter(errors.values())).mean()),
            "errors": {key: round(e.mean(), 1) for key, e in (errors | {"own": own}).items()},
            "points": len(points.T),
            "sources": len(set(points.source)),
            "T": [math.floor(points.T.min()), math.ceil(points.T.max())],
            "x": round(points.x.max(), 2),
        }
    unmeasured = {}
    for key, names in (("lcvm", more), ("psrk", data | more), ("bare", data | more)):
        listed = [
            s["errors"][key] for s in solvents.values() if s["name"] in names and key in s["errors"]
        ]
        unmeasured[key] = [round(np.median(listed), 1), max(listed), len(listed)]
    several = [s["errors"]["own"] for s in solvents.values() if s["sources"] > 1]
    save(
        {
            "alcohol_pairs": default["alcohol_pairs"],
            "between_laboratories": round(np.median(several), 1),
            "unmeasured": unmeasured,
            "solvents": solvents,
        }
    )


def report(data, more):
    """A solvent is left out by using no value that was fitted to it."""
    pairs, left_out = shipped()["alcohol_pairs"], {}
    print("| Solvent | Points | Default model | Error | Left out: mean | Median |")
    for name, points in (data | more).items():
        choice = choose(Combination().replacing(eos=None), [CO2, Component(name)])
        cells = [name, len(points.T), choice.label, f"{score(choice.fluid, points).mean():.1f}"]
        if name in more:
            errors = next(iter(unfitted_errors(points, pairs).values()))
            left_out[name] = errors.mean(), np.median(errors)
            cells += [f"{error:.1f}" for error in left_out[name]]
        print("|", " | ".join(map(str, cells)), "|")
    print("Median over the solvents left out:", np.median([*left_out.values()], axis=0).round(1))
    for model in map(Combination, K_MODELS):
        errors = []
        for name, points in data.items():
            pair = [CO2, Component(name)]
            errors += list(score(model.bind(pair, model.regressed(*pair)), points))
        print(f"{model.eos.name} with its shipped k, over the first file: {np.mean(errors):.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("more", type=Path)
    parser.add_argument("--write", nargs="+", choices=("groups", "solvents"), default=())
    arguments = parser.parse_args()
    measured = read(arguments.data), read(arguments.more)
    if "groups" in arguments.write:
        write_groups(measured[0])
    if "solvents" in arguments.write:
        write_solvents(*measured)
    report(*measured)
