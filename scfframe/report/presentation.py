"""Shows a result through its page.

A page is a module of `scfframe.report.pages` with `content(result)`, the object that `--json`
prints, and `document(result, detailed)`. Unless it is `detailed`, a document need hold only what a
terminal shows.
"""

import importlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scfframe.base.results import Result
from scfframe.errors import InputError
from scfframe.report.render.document import Document, Figure
from scfframe.report.render.images import drawn
from scfframe.report.render.json_text import json_text
from scfframe.report.render.notebook import html_table
from scfframe.report.render.writer import exhibits_of, write_report

if TYPE_CHECKING:
    import matplotlib.figure


def content(result: Result) -> Mapping[str, Any]:
    found: Mapping[str, Any] = _page(result).content(result)
    return found


def document(result: Result, detailed: bool) -> Document:
    found: Document = _page(result).document(result, detailed)
    return found


def inputs(result: Result) -> list[Path]:
    return [] if result.study is None else list(result.study.inputs)


def to_dict(result: Result) -> Any:
    return json.loads(json_text(content(result)))


def report(result: Result, folder: str | os.PathLike[str], overwrite: bool) -> Path:
    return write_report(
        document(result, True), folder, overwrite, result=content(result), inputs=inputs(result)
    )


def plot(result: Result) -> "matplotlib.figure.Figure":
    figures = [item for item in exhibits_of(document(result, True)) if isinstance(item, Figure)]
    if not figures:
        raise InputError("This result has no point to draw. Its `to_columns()` says why.")
    return drawn(max(figures, key=lambda figure: figure.main))


def notebook_table(result: Result) -> str:
    return html_table(result.to_columns())


def _page(result: Result) -> Any:
    return importlib.import_module(f"scfframe.report.pages.{result.page}")
