"""Runs a command and builds the forms of its result that were asked for."""

import argparse
import functools
import sys
from collections.abc import Callable, Sequence

from scfframe.cli.command import Outcome
from scfframe.report.json_text import json_text


def prepare(
    run: Callable[[argparse.Namespace], Outcome],
    arguments: argparse.Namespace,
    words: Sequence[str],
) -> tuple[int, Callable[[], None]]:
    """Do all the work. Return the exit code, and a function that prints the result."""
    outcome = run(arguments)
    if arguments.json:
        return outcome.exit_code, functools.partial(print, json_text(outcome.json()))
    from scfframe.report.terminal import show

    document = outcome.document()
    return outcome.exit_code, lambda: show(document, sys.stdout)
