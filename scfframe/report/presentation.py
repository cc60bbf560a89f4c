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
from typing import Any

import attrs

from scfframe.base.document import Document
from scfframe.base.notes import gravest_first
from scfframe.base.results import Result
from scfframe.errors import InputError
from scfframe.report.render.json_text import json_pieces
from scfframe.report.render.notes import digest
from scfframe.report.render.page import notebook_html
from scfframe.report.render.style import Sheet
from scfframe.report.render.writer import write_report


def content(result: Result) -> Mapping[str, Any]:
    found: Mapping[str, Any] = _page(result).content(result)
    notes = gravest_first(result.warnings)
    facts = [
        {"text": n, "code": n.code, "subject": n.subject, "severity": n.severity} for n in notes
    ]
    return {**found, "warnings": notes, "notes": facts}


def document(result: Result, detailed: bool) -> Document:
    found: Document = _page(result).document(result, detailed)
    return attrs.evolve(found, notes=[*found.notes, *result.warnings])


def inputs(result: Result) -> list[Path]:
    source = result if result.study is None else result.study
    return list(getattr(source, "inputs", ()))


def to_dict(result: Result) -> Any:
    return json.loads("".join(json_pieces(content(result))))


def report(result: Result, folder: str | os.PathLike[str], overwrite: bool, brief: bool) -> Path:
    whole, found = document(result, True), None if brief else content(result)
    return write_report(whole, folder, overwrite, brief=brief, result=found, inputs=inputs(result))


def plot(result: Result) -> Sheet:
    from scfframe.report.render.images import drawn

    if (figure := document(result, True).main_figure) is None:
        raise InputError("This result has no point to draw. Its `to_columns()` says why.")
    return drawn(figure)


def figures(result: Result) -> dict[str, Sheet]:
    from scfframe.report.render.images import drawn

    every = sorted(document(result, True).figures, key=lambda each: not each.main)
    return {each.name: drawn(each) for each in every}


def summary(result: Result) -> dict[str, Any]:
    return digest(document(result, False))


def notebook_table(result: Result) -> str:
    return notebook_html(document(result, False))


def _page(result: Result) -> Any:
    return importlib.import_module(f"scfframe.report.pages.{result.page}")
