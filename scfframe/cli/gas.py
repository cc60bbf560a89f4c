"""`scfframe gas`: which solvent for the gas-antisolvent process, and at what pressure."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scfframe.cli.command import Outcome, rows

if TYPE_CHECKING:
    from scfframe.antisolvent import GasResult


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="a study file")
    parser.epilog = "List several solvents and temperatures to rank them in one run."


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.api import load_study
    from scfframe.report.gas import gas_document

    study = load_study(arguments.study)
    result = study.gas()
    return Outcome(lambda: _json(result), lambda: gas_document(result), study.inputs)


def _json(result: "GasResult") -> dict[str, Any]:
    from scfframe.antisolvent.results import summary

    curves = [
        {
            "solvent": curve.solvent,
            "T": curve.T,
            "rank": result.rank(curve),
            "model": curve.choice.label,
            "model_origin": curve.choice.origin,
            **summary(curve.binary),
            "points": rows(curve.binary.points),
            "ternary": curve.ternary
            and summary(curve.ternary) | {"points": rows(curve.ternary.points)},
            "precipitation": summary(curve.precipitation) or None,
        }
        for curve in result.curves
    ]
    return {"component": result.antisolvent, "curves": curves, "warnings": result.warnings}
