"""The default model's error on a solid in a CO2-expanded liquid. Nothing was fitted to these data.

python tests/validation/expanded_liquid.py expanded_liquid.csv
"""

import argparse
import csv
from pathlib import Path

import numpy as np

from scfframe.study.fluid_phases import gas
from scfframe.study.spec import Conditions, StudySpec


def predicted(row, **conditions):
    spec = StudySpec(
        antisolvent="CO2",
        solvent=row["solvent"],
        solute=row["solute"],
        conditions=Conditions(T=[float(row["T_K"])], **conditions),
    )
    return gas(spec).curves[0].ternary.points


def aard(calculated, measured):
    """A point that the model does not have counts as 100 %."""
    errors = np.abs(calculated / measured - 1)
    return f"{100 * np.nan_to_num(errors, nan=1).mean():.1f} ({np.isnan(errors).sum()})"


def main(path):
    with open(path, encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    print("AARD in %, with the number of points that have no solution")
    print(
        "| T / K | Points | Solute, at the measured P | Solute, at the measured x | P, at that x |"
    )
    for T in dict.fromkeys(row["T_K"] for row in rows):
        own = [row for row in rows if row["T_K"] == T]
        P, gas_x, solute = (
            np.array([float(row[key]) for row in own]) for key in ("P_MPa", "x_co2", "x_solute")
        )
        at_P, at_x = predicted(own[0], P=1e6 * P), predicted(own[0], x=gas_x / (1 - solute))
        errors = aard(at_P["x_solute"], solute), aard(at_x["x_solute"], solute)
        print("|", " | ".join([T, str(len(own)), *errors, aard(at_x["P"], 1e6 * P)]), "|")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    main(parser.parse_args().data)
