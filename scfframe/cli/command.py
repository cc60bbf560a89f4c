"""What the commands share.

Each command is a module with `configure(parser)` and `run(arguments) -> Outcome`.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from scfframe.report.render.document import Document
from scfframe.report.render.json_text import rows

__all__ = ["Outcome", "rows"]


@attrs.frozen
class Outcome:
    """A command's result. Each form is built only if it is asked for."""

    json: Callable[[], Mapping[str, Any]]
    """In SI. NumPy values and NaN are fine: they become plain numbers and null."""
    document: Callable[[], Document]
    inputs: Sequence[Path] = ()
    """The files that were read, for the record of the run."""
    exit_code: int = 0
