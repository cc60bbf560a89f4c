"""A document as HTML that needs no other file, script or network: a page, or a notebook's cell."""

import base64
import html
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from scfframe.base.document import Block, Code, Document, Equation, Figure, Table, in_words
from scfframe.base.notes import Note
from scfframe.report.render.notes import HEADINGS, summary, table_view
from scfframe.report.render.text import printable
from scfframe.version import __version__

_PAGE_ROWS, _NOTEBOOK_ROWS = 1_000, 30
_ROWS_WITHOUT_SCROLLING = 30
_LONGEST_UNWRAPPED_TEXT = 24
_PIXELS_PER_INCH = 128
"""A third more than life size, since a screen is further away than paper."""
# Jupyter reads text between two dollar signs as mathematics, except within these classes.
_VERBATIM = 'class="tex2jax_ignore mathjax_ignore"'

Links = Mapping[str, str]
"""Files by the words that lead to them."""


def page_html(
    document: Document, links: Mapping[Table | Figure, Links], papers: Links, others: Sequence[str]
) -> bytes:
    """`links` lead to each exhibit's files, `papers` to documents, and `others` to the rest."""
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("scfframe.report.render", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if hasattr(value, "__html__") else printable(str(value)),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    tables, figures = itertools.count(1), itertools.count(1)

    def view(block: Block) -> dict[str, Any]:
        if isinstance(block, Table | Figure):
            files = links.get(block, {})
            own = _table(block) if isinstance(block, Table) else _figure(block, "SVG" in files)
            number = next(tables if isinstance(block, Table) else figures)
            return own | {"number": number, "caption": block.caption, "links": files}
        if isinstance(block, Equation):
            return {"kind": "code", "text": block.math.plain}
        if isinstance(block, Note):
            heading = HEADINGS[block.severity]
            return {"kind": block.severity, "heading": heading, "text": block.words}
        return {"kind": "code" if isinstance(block, Code) else "text", "text": block}

    page = templates.get_template("page.html").render(
        document=document,
        summary=summary(document),
        sections=document.without(document.main_figure, document.main_table),
        papers=papers,
        view=view,
        others=others,
        version=__version__,
    )
    return page.encode()


def _table(table: Table) -> dict[str, Any]:
    view = table_view(table, table.columns, _PAGE_ROWS)
    longest = (max(map(len, column)) for column in zip(*view["rows"], strict=True))
    kinds = ["prose" if length > _LONGEST_UNWRAPPED_TEXT else "word" for length in longest]
    pairs = itertools.zip_longest(view["numeric"], kinds)
    return view | {
        "kind": "table",
        "footnotes": table.footnotes,
        "classes": ["number" if numeric else kind for numeric, kind in pairs],
        "shown": len(view["rows"]),
        "scrolls": view["count"] > _ROWS_WITHOUT_SCROLLING,
    }


def _figure(figure: Figure, has_svg: bool) -> dict[str, Any]:
    from scfframe.report.render.images import render

    svg, png = render(figure, has_svg)
    is_vector = has_svg and len(svg) < len(png())
    content = base64.b64encode(svg if is_vector else png()).decode("ascii")
    return {
        "kind": "figure",
        "source": f"data:image/{'svg+xml' if is_vector else 'png'};base64,{content}",
        "width": round(figure.size[0] * _PIXELS_PER_INCH),
        "height": round(figure.size[1] * _PIXELS_PER_INCH),
    }


def notebook_html(document: Document) -> str:
    """The headline, the warnings that matter, the main table, and the other notes folded."""
    opening, parts = summary(document), [f"<p><strong>{_text(document.title)}</strong></p>"]
    for text in (*opening.alarms, *opening.sentences, *opening.cautions):
        heading = f"<strong>{HEADINGS[text.severity]}:</strong> " if isinstance(text, Note) else ""
        parts.append(f"<p>{heading}{_text(in_words(text))}</p>")
    if document.main_table:
        parts.append(_notebook_table(document.main_table))
    if opening.footnote:
        listed = "".join(f"<li>{_text(note.words)}</li>" for note in opening.folded)
        parts.append(f"<details><summary>{opening.footnote}</summary><ul>{listed}</ul></details>")
    return f"<div {_VERBATIM}>{''.join(parts)}</div>"


def _notebook_table(table: Table) -> str:
    view = table_view(table, table.printed_columns, _NOTEBOOK_ROWS)
    styles = [f'style="text-align: {"right" if each else "left"}"' for each in view["numeric"]]

    def row(tag: str, texts: list[str]) -> str:
        own = (f"<{tag} {s}>{_text(text)}</{tag}>" for s, text in zip(styles, texts, strict=True))
        return f"<tr>{''.join(own)}</tr>"

    head, body = row("th", view["headings"]), "".join(row("td", each) for each in view["rows"])
    cut = f" The first {_NOTEBOOK_ROWS} of {view['count']:,} rows; to_columns() has them all."
    caption = _text(table.caption + cut * (view["count"] > _NOTEBOOK_ROWS))
    grid = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
    return f"{grid}<p><small>{caption}</small></p>"


def _text(text: str) -> str:
    return html.escape(printable(text))
