"""A document as one HTML page that needs no other file, no script and no network."""

import base64
import itertools
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from scfframe.report.render import cells
from scfframe.report.render.document import Block, Caution, Document, Figure, Table
from scfframe.report.render.text import printable
from scfframe.version import __version__

ROWS = 1_000
_ROWS_WITHOUT_SCROLLING = 30
_LONGEST_UNWRAPPED_TEXT = 24
_PIXELS_PER_INCH = 128
"""A third more than life size, since a screen is further away than paper."""


def write_page(
    document: Document, stems: Mapping[int, str], others: Sequence[str], path: Path
) -> None:
    """Write the page beside its figures' files.

    `stems` maps the `id` of each table and figure to its file stem; `others` are further files.
    """
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("scfframe.report.render", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    tables, figures = itertools.count(1), itertools.count(1)

    def views(blocks: Sequence[Block]) -> Iterator[dict[str, Any]]:
        for block in blocks:
            if isinstance(block, Table):
                yield _table(block, stems[id(block)], next(tables))
            elif isinstance(block, Figure):
                yield _figure(block, path.with_name(stems[id(block)]), next(figures))
            elif isinstance(block, Caution):
                yield {"kind": "caution", "text": block.text}
            else:
                yield {"kind": "text", "text": block}

    pieces = templates.get_template("page.html").generate(
        document=document,
        sections=[section for section in document.sections if section.blocks],
        citations=list(dict.fromkeys(filter(None, document.citations))),
        views=views,
        others=others,
        version=__version__,
    )
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(pieces)


def _table(table: Table, stem: str, number: int) -> dict[str, Any]:
    columns = cells.readable(table.columns, ROWS)
    count = cells.row_count(table.columns)
    return {
        "kind": "table",
        "number": number,
        "caption": table.caption,
        "stem": stem,
        "headings": [column.heading for column in columns],
        "classes": [_css_class(column) for column in columns],
        "rows": zip(*(column.cells for column in columns), strict=True),
        "count": count,
        "shown": min(count, ROWS),
        "scrolls": count > _ROWS_WITHOUT_SCROLLING,
    }


def _css_class(column: cells.Column) -> str:
    if column.numeric:
        return "number"
    return "prose" if max(map(len, column.cells)) > _LONGEST_UNWRAPPED_TEXT else "word"


def _figure(figure: Figure, stem: Path, number: int) -> dict[str, Any]:
    forms = {"image/svg+xml": stem.with_suffix(".svg"), "image/png": stem.with_suffix(".png")}
    media_type = min(forms, key=lambda form: forms[form].stat().st_size)
    content = base64.b64encode(forms[media_type].read_bytes()).decode("ascii")
    return {
        "kind": "figure",
        "number": number,
        "caption": figure.caption,
        "stem": stem.name,
        "source": f"data:{media_type};base64,{content}",
        "width": round(figure.size[0] * _PIXELS_PER_INCH),
        "height": round(figure.size[1] * _PIXELS_PER_INCH),
    }
