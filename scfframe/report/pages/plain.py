"""The page of a plugin's result: its own, or else a table of its columns."""

from typing import Any

from scfframe.base.document import Document, Section, Table
from scfframe.base.results import Result
from scfframe.report.render.json_text import Rows


def content(result: Result) -> dict[str, Any]:
    return {"points": Rows(_columns(result)), **result.own_values()}


def document(result: Result, detailed: bool) -> Document:
    if (own := result.own_page()) is not None:
        return own
    lines = [f"{name}: {value}" for name, value in result.own_values().items()]
    tables = [Table("points", "In SI units.", columns)] if (columns := _columns(result)) else []
    return Document(type(result).__name__, lines, [Section("Points", tables)])


def _columns(result: Result) -> dict[str, Any]:
    return {} if type(result).to_columns is Result.to_columns else result.to_columns()
