"""The error of the published recipe: groups, Watson's curve, an equation of state, nothing fitted.

    python tests/validation/recipe_prediction.py scco2_solubility.csv

The solutes are those of train_predictor.py. Only their structures are used.
"""

import argparse
import itertools
from pathlib import Path

import numpy as np
from train_predictor import read_solutes

from scfframe.api import Study
from scfframe.errors import ScfframeError
from scfframe.thermo.system import Combination
from scfframe.values.components import Component

EQUATIONS = ("lee-kesler-plocker", "mmm", "peng-robinson")
GROUPS = ("constantinou-gani", "joback")
REST = ("edmister", "watson", "immirzi-perini")


def errors(solute, eos, groups):
    """In log10 y, at the points that have an answer."""
    # A CAS number that no databank has keeps measured constants out.
    unknown = Component("solid", solute.component.smiles, cas="0-00-0")
    model = Combination(eos, estimators=[groups, *REST])
    try:
        study = Study(solvent="CO2", solute=unknown, model=model)
        y = study.solubility(solute.data.T, solute.data.P).y_lowest_root
    except ScfframeError:
        return np.empty(0)
    return np.log10(y[y > 0] / solute.data.y[y > 0])


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file", type=Path)
    solutes = read_solutes(parser.parse_args().file)
    print(f"{'route':40}solutes  points   RMSE  median miss  within a decade")
    for groups, eos in itertools.product(GROUPS, EQUATIONS):
        found = [miss for solute in solutes if len(miss := errors(solute, eos, groups))]
        miss = np.abs(np.concatenate(found))
        print(
            f"{f'{groups} + {eos}':40}{len(found):7}{len(miss):8}{np.mean(miss**2) ** 0.5:7.1f}"
            f"{np.median(miss):13.1f}{np.mean(miss < 1):17.0%}"
        )


if __name__ == "__main__":
    main()
