"""How well the recommended model predicts points that it was not shown.

    python tests/validation/hidden_points.py scco2_solubility.csv [--all] [--store DIR]

For each solid in pure CO2, hide in turn the hottest isotherm, the top quarter of the pressures and
the bottom fifth. Compare the models on the rest, and predict what was hidden. A hidden point at
which a model's status is not "ok" counts as an error of 100 %, and as outside the band.
"""

import argparse
import csv
import statistics
from collections import defaultdict
from pathlib import Path

import numpy as np

from scfframe import CompareOptions, Study
from scfframe.base.temperature_tables import isotherms
from scfframe.errors import FitError

NUMBERS = ("T_K", "P_MPa", "y")
LABELS = ("solute", "smiles", "solvent", "Tm_K", "dHfus_kJ_mol")
FEWEST_SHOWN = 8


def read_solids(file):
    """The columns of each solid's cosolvent-free points."""
    rows = defaultdict(list)
    with file.open(encoding="utf-8") as lines:
        for row in csv.DictReader(lines):
            if not row["cosolvent"]:
                rows[row["solute"]].append(row)
    return {
        name: {key: np.array([float(row[key]) for row in own]) for key in NUMBERS}
        | {key: np.array([row[key] for row in own]) for key in LABELS if own[0].get(key)}
        for name, own in rows.items()
    }


def chose_the_rule(solid):
    enough = 24 <= len(solid["y"]) <= 60 and len(isotherms(solid["T_K"])[0]) >= 3
    return enough and "Tm_K" in solid


def hidings(solid):
    """The hidden rows of each trial that leaves enough to fit."""
    (levels, isotherm), P = isotherms(solid["T_K"]), solid["P_MPa"]
    top, bottom = np.quantile(P, [0.75, 0.2])
    trials = {"top pressures": top <= P, "low pressures": bottom >= P}
    if len(levels) >= 3:
        trials["hottest isotherm"] = isotherm == len(levels) - 1
    return {name: rows for name, rows in trials.items() if (~rows).sum() >= FEWEST_SHOWN}


def compare(solid, hidden, correlations, store):
    shown = {key: column[~hidden].tolist() for key, column in solid.items()}
    options = CompareOptions(correlations=correlations)
    return Study(data=shown, compare_options=options).compare(store=store)


def choices(comparison):
    recommendation, ranked = comparison.recommendation(), [e.fit for e in comparison.ranking]
    eos = recommendation.fit if recommendation.fit.kind == "eos" else recommendation.eos
    return {
        "recommended": recommendation.fit,
        "its equation of state": eos,
        "rank 1": ranked[0],
        "Chrastil": next((fit for fit in ranked if fit.model == "chrastil"), None),
    }


def score(fit, solid, hidden):
    """The AARD in percent, which points lie inside the band, and the band's high over its y."""
    y = solid["y"][hidden]
    found = fit.solubility(solid["T_K"][hidden], 1e6 * solid["P_MPa"][hidden])
    errors = np.where(found.status == "ok", np.abs(found.y / y - 1), 1.0)
    return 100 * errors.mean(), (found.y_low <= y) & (y <= found.y_high), found.y_high / found.y


def show(title, scores):
    print(f"\n{title}\n{'':40}trials  median AARD  9 in 10 below  inside the band  its factor")
    for name, own in scores.items():
        aards, inside, factors = zip(*own, strict=True)
        print(
            f"{name:40}{len(own):6}{statistics.median(aards):11.1f} %"
            f"{np.quantile(aards, 0.9):13.0f} %{100 * np.concatenate(inside).mean():15.1f} %"
            f"{np.nanmedian(np.concatenate(factors)):12.2f}"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--all", action="store_true", help="compare every installed correlation")
    parser.add_argument("--store", type=Path, help="a folder that keeps the fits")
    arguments = parser.parse_args()
    scores = {True: defaultdict(list), False: defaultdict(list)}
    for solid in read_solids(arguments.file).values():
        for trial, hidden in hidings(solid).items():
            try:
                comparison = compare(
                    solid, hidden, "all" if arguments.all else None, arguments.store
                )
            except FitError as error:
                print(f"{solid['solute'][0]}, {trial}: {error}")
                continue
            own = scores[chose_the_rule(solid)]
            for name, fit in choices(comparison).items():
                if fit is not None:
                    own[name].append(score(fit, solid, hidden))
            own[f"recommended, {trial}"].append(own["recommended"][-1])
    show("Solids on which the rule was chosen", scores[True])
    show("The other solids", scores[False])


if __name__ == "__main__":
    main()
