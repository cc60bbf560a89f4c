"""Runs a command and builds the forms of its result that were asked for."""

import argparse
import atexit
import functools
import gc
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from scfframe.base.document import Document, Table
from scfframe.base.results import Result
from scfframe.cli.flags import Arguments, flag, group, switch
from scfframe.errors import InputError, PluginError
from scfframe.report import presentation
from scfframe.report.render import writer
from scfframe.report.render.cells import row_count
from scfframe.report.render.json_text import json_pieces
from scfframe.report.render.text import one_line, printable

RESULT_FILE_ROWS = 1_000_000
"""Past this length result.json takes gigabytes, and is written only with --json."""

# The last collection would visit every object of matplotlib and the rest, only to end the process.
atexit.register(gc.freeze)


def _folder(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("name a folder")
    return Path(os.path.expanduser(text))


_BRIEF = "write a page, a Word file, a workbook, the figures and any fitted model to DIR"
OUTPUT = group(
    flag("--report", "DIR", _BRIEF, type=_folder),
    flag("--out", "DIR", "write every table and figure, in every format", type=_folder),
    switch("--json", "print one JSON object, in SI units"),
    switch("--overwrite", "replace files that scfframe did not write"),
    title="output",
)


@attrs.frozen
class Outcome:
    """What a command has to show. Each form is built only if it is asked for."""

    json: Callable[[], Mapping[str, Any]]
    """In SI. NumPy values and NaN are fine: they become plain numbers and null."""
    document: Callable[[], Document]
    inputs: Sequence[Path] = ()
    """The files that were read, for the record of the run."""
    exit_code: int = 0


def as_outcome(returned: object, name: str, detailed: bool) -> Outcome:
    """Whatever the command `name` returned: an outcome, a result or a dict."""
    if isinstance(returned, Outcome):
        return returned
    if isinstance(returned, Result):
        return Outcome(
            lambda: presentation.content(returned),
            lambda: presentation.document(returned, detailed),
            presentation.inputs(returned),
        )
    if not isinstance(returned, Mapping):
        raise PluginError(
            f"The command '{name}' must return a result or a dict, or set `reports = False`."
        )
    lines = [f"{key}: {value}" for key, value in returned.items()]
    return Outcome(lambda: returned, lambda: Document(f"scfframe {name}", lines, []))


def prepare(
    run: Callable[[Arguments], object], arguments: Arguments, command: Sequence[str]
) -> tuple[int, Callable[[], None]]:
    """Do all the work. Return the exit code, and a function that prints the result."""
    brief, whole, overwrite = arguments.report, arguments.out, arguments.overwrite
    if brief and whole and brief.resolve() == whole.resolve():
        raise InputError("--report and --out name the same folder.", remedy="Give each its own.")
    folders = [folder for folder in (brief, whole) if folder]
    for folder in folders:
        writer.check_folder(folder, overwrite, command, brief=folder is brief)
    outcome = as_outcome(run(arguments), command[1], bool(folders))
    content, document = functools.cache(outcome.json), functools.cache(outcome.document)
    write = functools.partial(
        writer.write_report, overwrite=overwrite, inputs=outcome.inputs, command=command
    )
    closing = ""
    for folder in folders:
        omission, result = "", None
        if folder is whole:
            rows = (row_count(t.columns) for t in document().exhibits if isinstance(t, Table))
            if arguments.json or max(rows, default=0) <= RESULT_FILE_ROWS:
                result = content()
            else:
                omission = f" With so many rows, {writer.RESULT} is written only if you add --json."
        with progress_bar("Writing the report") as bar:
            page = write(document(), folder, brief=folder is brief, result=result, progress=bar)
        closing += f"\nWrote {page} and the files beside it.{omission}"
    if arguments.json:
        pieces = json_pieces(content())
        return outcome.exit_code, lambda: sys.stdout.writelines(pieces)
    shown = writer.with_recommended_alone(document()) if brief else document()

    def print_document() -> None:
        from scfframe.report.render.terminal import show

        show(shown, sys.stdout)
        if closing:
            print(printable(closing))

    return outcome.exit_code, print_document


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a callback of (done, total). The bar shows only if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
    ) as bar:
        task = bar.add_task(one_line(description), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
