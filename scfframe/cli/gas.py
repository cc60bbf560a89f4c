"""`scfframe gas`: which solvent for the gas-antisolvent process, and at what pressure."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scfframe.cli.command import Outcome, rows

if TYPE_CHECKING:
    from scfframe.calculations.antisolvent import Expansion, GasResult
    from scfframe.calculations.vle import Choice


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="a study file")
    parser.epilog = "List several solvents and temperatures to rank them in one run."


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.api import load_study
    from scfframe.report.pages.gas import gas_document

    study = load_study(arguments.study)
    result = study.gas()
    return Outcome(lambda: _json(result), lambda: gas_document(result), study.inputs)


def _json(result: "GasResult") -> dict[str, Any]:
    from scfframe.calculations.antisolvent.results import summary

    def liquid(part: "Expansion | None", choice: "Choice | None") -> dict[str, Any]:
        if part is None or choice is None:
            return {}
        model = {"model": choice.label, "model_origin": choice.origin}
        return model | summary(part) | {"points": rows(part.points)}

    curves = [
        {
            "solvent": curve.solvent,
            "T": curve.T,
            "rank": result.rank(curve),
            **liquid(curve.binary, curve.choice),
            "ternary": liquid(curve.ternary, curve.ternary_choice) or None,
            "precipitation": summary(curve.precipitation) or None,
        }
        for curve in result.curves
    ]
    return {"component": result.antisolvent, "curves": curves, "warnings": result.warnings}
