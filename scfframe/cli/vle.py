"""`scfframe vle`: bubble points and critical points of two components."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scfframe.cli.command import Outcome, rows

if TYPE_CHECKING:
    from scfframe.calculations.vle import VLEResult


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="a study file")
    parser.epilog = "With no x under [conditions], it lists the whole isotherm at each T."


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.api import load_study
    from scfframe.report.pages.vle import vle_document

    study = load_study(arguments.study)
    result = study.vle()
    return Outcome(lambda: _json(result), lambda: vle_document(result), study.inputs)


def _json(result: "VLEResult") -> dict[str, Any]:
    return {
        "component": result.component,
        "model": result.model,
        "model_origin": result.choice.origin,
        "bubble_points": rows(result.to_columns()),
        "critical_points": result.critical_points,
        "three_phase_points": result.three_phase_points,
        "warnings": result.warnings,
    }
