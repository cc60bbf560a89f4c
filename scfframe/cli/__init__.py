"""The `scfframe` command."""

from scfframe.cli.dispatch import main

__all__ = ["main"]
