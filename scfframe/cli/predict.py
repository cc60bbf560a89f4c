"""`scfframe predict`: a solubility from the molecule, with a 90 % band."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scfframe.cli.command import Outcome, rows

if TYPE_CHECKING:
    from scfframe.calculations.prediction import Prediction


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="a study file")
    parser.epilog = "The points of a [data] file, even one, calibrate it and narrow the band."


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.api import load_study
    from scfframe.report.pages.prediction import prediction_document

    study = load_study(arguments.study)
    result = study.predict()
    return Outcome(
        json=lambda: _json(result),
        document=lambda: prediction_document(result),
        inputs=study.inputs,
    )


def _json(result: "Prediction") -> dict[str, Any]:
    return {
        "points": rows(result.to_columns()),
        "calibration_points": len(result.data or ()),
        "properties": {
            name: {"value": known.value, "origin": known.origin, "method": known.method}
            for name, known in result.properties.items()
        },
        "warnings": result.warnings,
    }
