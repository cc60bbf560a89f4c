"""`scfframe compare`: fits many models to measured data and ranks them."""

import argparse
import contextlib
from pathlib import Path
from typing import Any

import attrs

from scfframe.cli.command import Outcome, rows
from scfframe.cli.data_flags import add_data_flags, data_options
from scfframe.cli.progress import progress_bar
from scfframe.report.document import Document

_STORE = ".fits"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="STUDY_OR_DATAFILE", type=Path)
    where = parser.add_argument_group("running").add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", type=int, default=1, help="use N local processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use a Dask cluster")
    add_data_flags(parser)
    parser.epilog = "With --out, finished fits are kept, so a stopped run resumes."


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.api import Study, load_study
    from scfframe.comparison.execution import dask_executor

    options = data_options(arguments)
    if arguments.source.suffix.casefold() == ".toml":
        study = load_study(arguments.source)
        flags = {key: value for key, value in attrs.asdict(options).items() if value is not None}
        study = attrs.evolve(study, data_options=attrs.evolve(study.data_options, **flags))
    else:
        study = Study(data=arguments.source, data_options=options)
    scheduler = arguments.scheduler
    with (
        dask_executor(scheduler) if scheduler else contextlib.nullcontext() as executor,
        progress_bar("Fitting") as progress,
    ):
        store = arguments.out and arguments.out / _STORE
        comparison = study.compare(executor, jobs=arguments.jobs, store=store, progress=progress)

    def json() -> dict[str, Any]:
        return {
            "ranking": rows(comparison.to_columns()),
            "skipped": [attrs.asdict(skipped) for skipped in comparison.skipped],
            "warnings": comparison.warnings,
        }

    return Outcome(json, lambda: Document("Comparison", [repr(comparison)], ()), study.inputs)
