"""A table as a fragment of HTML, for a notebook's cell."""

import html
from collections.abc import Mapping
from typing import Any

from scfframe.report.render import cells

_MOST_ROWS = 30


def html_table(columns: Mapping[str, Any]) -> str:
    count = cells.row_count(columns)
    shown = [cells.values(column, 0, min(count, _MOST_ROWS)) for column in columns.values()]
    head = "".join(f"<th>{html.escape(heading)}</th>" for heading in columns)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in zip(*shown, strict=True))
    more = f"<p>The first {_MOST_ROWS} of {count:,} rows.</p>" if count > _MOST_ROWS else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{more}"


def _cell(value: Any) -> str:
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    return f"<td>{html.escape(text)}</td>"
