"""The plugin kind that adds a command to `scfframe`."""

import argparse
from abc import ABC, abstractmethod
from typing import Any, ClassVar


class Command(ABC):
    """`scfframe NAME`. Import heavy libraries inside `run`, so that `--help` stays quick."""

    name: str
    summary: str = ""
    """One line for `scfframe --help`."""
    reports: ClassVar[bool] = True
    """False for a command that prints for itself, and so takes no `--json` or `--out`."""

    def configure(self, parser: argparse.ArgumentParser) -> None:  # noqa: B027  It is optional.
        """Add its arguments."""

    @abstractmethod
    def run(self, arguments: argparse.Namespace) -> Any:
        """A result of scfframe's, or a dict of plain values; if not `reports`, an exit code."""
