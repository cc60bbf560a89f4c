"""`scfframe solubility`: a solid's solubility from a model whose parameters are known."""

import argparse
from pathlib import Path

from scfframe.cli.command import Outcome
from scfframe.cli.study_source import add_target, with_target


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="a study file")
    parser.add_argument(
        "--no-stability",
        action="store_true",
        help="skip the stability test: faster, but a point may not be the model's stable state",
    )
    add_target(parser)


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.api import load_study
    from scfframe.report.pages.solubility import design_near, solubility_document, solubility_json

    study = with_target(load_study(arguments.study), arguments)
    result = study.solubility(stability=not arguments.no_stability)
    system = result.system
    target, answers = study.conditions.target_solubility, None
    if target is not None or not arguments.no_stability:
        answers = design_near(system, result, target)
    return Outcome(
        lambda: solubility_json(result, answers),
        lambda: solubility_document(system, result, answers, arguments.out is not None),
        study.inputs,
    )
