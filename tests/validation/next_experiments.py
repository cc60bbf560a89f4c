"""Eight points by the advice, at random or on an even grid: how well do they predict the rest?

python tests/validation/next_experiments.py scco2_solubility.csv [--draws 10]

Each solid with 30 points or more in pure CO2 is taken in turn. The eight are picked among its
measured states before any value is seen. The learnt correlation, which has not met that solid, is
fitted to them and predicts the other points.
"""

import argparse
from pathlib import Path

import numpy as np
from learn_prior import fold_correlations

import scfframe
from scfframe.jobs.design.experiments import advise
from scfframe.values.measurements import distinct

PICKS, LEAST_POINTS = 8, 30
WORST_MISS = 10.0
"""No point counts for more than 1000 %, and one with no prediction counts for 100 %."""


def advised(points):
    states, nothing = (points.T, points.P), (np.empty(0), np.empty(0))
    return advise(scfframe.Component("CO2"), states, states, nothing, PICKS)[0]


def even_grid(points, isotherms):
    """The measured states nearest to a grid that spans the range."""
    T, P = ((column - column.min()) / np.ptp(column) for column in (points.T, points.P))
    picks = []
    for t in np.linspace(0, 1, isotherms):
        for p in np.linspace(0, 1, PICKS // isotherms):
            distances = np.hypot(T - t, P - p)
            distances[picks] = np.inf
            picks.append(int(distances.argmin()))
    return picks


def error(points, picks, options):
    seen, rest = points.take(np.array(picks)), points.take(np.delete(range(len(points)), picks))
    table = {"solute": seen.solute, "smiles": seen.smiles, "T_K": seen.T, "P_MPa": seen.P / 1e6}
    table |= {"y": seen.y, "Tm_K": seen.Tm, "dHfus_kJ_mol": seen.fusion_enthalpy / 1e3}
    fit = scfframe.Study(data=table, compare_options=options).compare().recommended()
    y = fit.solubility(rest.T, rest.P, stability=False).y_lowest_root
    return 100 * np.minimum(np.nan_to_num(np.abs(y / rest.y - 1), nan=1), WORST_MISS).mean()


def main(path, draws):
    learnt = fold_correlations(path)
    data, random = scfframe.read_data(path).data, np.random.default_rng(0)
    data = data.take(data.cosolvent_fraction == 0)
    ways = ("advice", "random", "grid 2 T x 4 P", "grid 4 T x 2 P")
    print("AARD in % of the points not picked\n| solid |", " | ".join(ways), "|")
    rows, typical = [], []
    for solute in distinct(data.solute):
        if len(points := data.take(data.solute == solute)) < LEAST_POINTS:
            continue
        options = scfframe.CompareOptions(eos=(), correlations=[learnt[solute]])
        fixed = [advised(points), even_grid(points, 2), even_grid(points, 4)]
        drawn = [random.choice(len(points), PICKS, replace=False) for _ in range(draws)]
        errors = [error(points, picks, options) for picks in (*fixed, *drawn)]
        rows.append([errors[0], np.mean(errors[3:]), *errors[1:3]])
        typical.append(errors[3:])
        print(f"| {solute} |", " | ".join(f"{value:.1f}" for value in rows[-1]), "|", flush=True)
    table = np.array(rows)
    for name, summary in (("median", np.median(table, axis=0)), ("mean", table.mean(axis=0))):
        print(f"| {name} of {len(table)} |", " | ".join(f"{v:.1f}" for v in summary), "|")
    print(f"Median of all single random draws: {np.median(typical):.1f}")
    for way, column in zip(ways[1:], table.T[1:], strict=True):
        print(f"The advice beats {way} for {np.sum(table[:, 0] < column)} of {len(table)} solids.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--draws", type=int, default=10, help="random picks for each solid")
    main(*vars(parser.parse_args()).values())
