"""The error of `gas` on a solid in a CO2-expanded liquid: bare, and calibrated on another isotherm.

python tests/validation/expanded_liquid.py expanded_liquid.csv
"""

import argparse
from pathlib import Path

import numpy as np

import scfframe


def predicted(points, data, **conditions):
    study = scfframe.Study(
        antisolvent="CO2",
        solvent=points.solvent[0],
        solute=points.solute[0],
        data=data,
        conditions=scfframe.Conditions(T=points.T[:1], **conditions),
    )
    return study.gas().curves[0].ternary.points


def as_table(points):
    columns = {"solute": points.solute, "solvent": points.solvent, "T_K": points.T}
    return columns | {"P_MPa": points.P / 1e6, "x_co2": points.x_gas, "x_solute": points.x_solute}


def aard(calculated, measured):
    """A point that the model does not have counts as 100 %."""
    errors = np.abs(calculated / measured - 1)
    return f"{100 * np.nan_to_num(errors, nan=1).mean():.1f} ({np.isnan(errors).sum()})"


def main(path):
    liquids = scfframe.read_data(path).liquids
    isotherms = {T: liquids.take(liquids.T == T) for T in np.unique(liquids.T).tolist()}
    print("AARD in %, with the number of points that have no stable solution")
    print("| T / K | Calibrated on | Solute, at the measured P | At the measured x | P at that x |")
    for T, own in isotherms.items():
        sources = {"nothing": None} | {f"{t} K": as_table(each) for t, each in isotherms.items()}
        for name, data in sources.items():
            at_P = predicted(own, data, P=own.P)
            at_x = predicted(own, data, x=own.x_gas / (1 - own.x_solute))
            errors = [aard(found["x_solute"], own.x_solute) for found in (at_P, at_x)]
            print("|", " | ".join([str(T), name, *errors, aard(at_x["P"], own.P)]), "|")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    main(parser.parse_args().data)
