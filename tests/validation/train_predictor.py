"""Cross-validates `co2-regression` and, with --write, stores its coefficients.

    python tests/validation/train_predictor.py scco2_solubility.csv [--write]

Each solute is predicted, through `predict`, by a model trained without it.
"""

import argparse
import json
import re
from collections import defaultdict
from pathlib import Path

import attrs
import numpy as np
from predictor_training import Solute, train

from scfframe.calculations.prediction import predict, states_of
from scfframe.readers import read_data
from scfframe.values.components import Component, Property
from scfframe.values.measurements import distinct
from scfframe_plugins.predictors import co2_regression
from scfframe_plugins.predictors.co2_regression import CO2Regression


@attrs.frozen(eq=False)
class Fold(CO2Regression):
    coefficients: dict
    use_Tm: bool

    def trained(self):
        return self.coefficients

    def prior(self, solute, states):
        # A databank would otherwise supply the melting point that is being withheld.
        return super().prior(solute if self.use_Tm else Component("", solute.smiles), states)


def read_solutes(path):
    """The cosolvent-free points of each solute that has a structure and a melting point."""
    data = read_data(path).data
    data = data.take(~(data.cosolvent_fraction > 0) & (data.smiles != "") & np.isfinite(data.Tm))
    solutes = []
    for name in distinct(data.solute):
        own = data.take(data.solute == name)
        component = Component(name, own.smiles[0], Tm=Property(float(own.Tm[0])))
        solutes.append(Solute(component, own, states_of(CO2Regression(), own.T, own.P)))
    return solutes


def trials(solute):
    """For each route: whether it uses Tm, and each choice of points to calibrate to."""
    order = np.argsort(solute.states.density, kind="stable")
    spread = order[np.linspace(0, len(order) - 1, 11).round().astype(int)]
    return {
        "structure only": (False, [[]]),
        "structure and Tm": (True, [[]]),
        "one point, median density, no Tm": (False, [spread[5:6]]),
        "one point, median density": (True, [spread[5:6]]),
        "one point, each in turn": (True, order[:, None]),
        "three points": (True, [spread[1::4]]),
        "five points": (True, [spread[1::2]]),
    }


def errors(solute, model, chosen):
    """The log10 error, the band's half width and its verdict, at the points not chosen."""
    rest = solute.data.take(np.setdiff1d(np.arange(len(solute.data)), chosen))
    known = solute.data.take(np.unique(chosen)) if len(chosen) else None
    found = predict(solute.component, model.solvent, rest.T, rest.P, known, model)
    inside = (found.y_low <= rest.y) & (rest.y <= found.y_high)
    return np.log10(found.y / rest.y), np.log10(found.y / found.y_low), inside


def cross_validate(solutes):
    results = defaultdict(list)
    for solute in solutes:
        coefficients = train([other for other in solutes if other is not solute])
        for route, (use_Tm, choices) in trials(solute).items():
            model = Fold(coefficients, use_Tm)
            miss, width, inside = np.hstack([errors(solute, model, chosen) for chosen in choices])
            results[route].append((np.mean(miss**2), width.mean(), inside.mean()))
    points = [len(solute.data) for solute in solutes]
    print(f"{len(solutes)} solutes, {sum(points)} points; errors in log10 y")
    print(f"{'route':34} RMSE  by solute  half width  covered")
    for route, rows in results.items():
        square, width, covered = np.average(rows, axis=0, weights=points)
        by_solute = np.sqrt(np.mean(rows, axis=0)[0])
        print(f"{route:34}{square**0.5:6.3f}{by_solute:8.3f}{width:11.2f}{covered:12.1%}")


def as_json(trained):
    rounded = json.loads(json.dumps(trained), parse_float=lambda text: float(f"{float(text):.6g}"))
    text = json.dumps(rounded, indent=1)
    return re.sub(r"\[[^\[\]{}]*\]", lambda row: json.dumps(json.loads(row[0])), text) + "\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--write", action="store_true", help="store the fit to all solutes")
    arguments = parser.parse_args()
    solutes = read_solutes(arguments.file)
    if arguments.write:
        path = Path(co2_regression.__file__).with_suffix(".json")
        path.write_text(as_json(train(solutes)), encoding="utf-8")
    cross_validate(solutes)


if __name__ == "__main__":
    main()
