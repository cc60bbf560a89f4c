"""`scfframe check NAME`: the invariants of one model."""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

import attrs

from scfframe.cli.command import Outcome
from scfframe.report.render.document import Caution, Document, Section, Table

if TYPE_CHECKING:
    from scfframe.testing import Verdict


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="a model's name, or KIND.NAME")
    parser.epilog = "The exit code is 1 if a property fails. 'scfframe plugins' lists the names."


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.testing.runner import find, verdicts

    model = find(arguments.name)
    key, found = f"{model.kind}.{model.name}", verdicts(model)
    passed = not any(verdict.failure for verdict in found)
    return Outcome(
        json=lambda: {"model": key, "passed": passed, "properties": [*map(attrs.asdict, found)]},
        document=lambda: _document(key, found),
        exit_code=0 if passed else 1,
    )


def _document(key: str, verdicts: Sequence["Verdict"]) -> Document:
    failures = [Caution(f"{each.property}: {each.failure}") for each in verdicts if each.failure]
    conclusion = (
        f"{key} fails {len(failures)} of {len(verdicts)} properties."
        if failures
        else f"{key} passes all {len(verdicts)} properties. A mistyped constant can pass them too, "
        "so also compare it with an independent number."
    )
    columns = {
        "property": [each.property for each in verdicts],
        "result": ["FAILS" if each.failure else "passes" for each in verdicts],
        "claim": [each.claim for each in verdicts],
    }
    return Document(
        f"Invariants of {key}",
        [conclusion, *failures],
        [Section("Properties", [Table("properties", "", columns)])],
    )
