"""The section as a Word file. Its numbers are fields, which Word renews in a longer paper."""

import io
import itertools
import unicodedata
import zipfile
from collections.abc import Sequence
from html import escape

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Pt, RGBColor, Twips

from scfframe.report.paper.manuscript import (
    Equation,
    Manuscript,
    Numbered,
    PaperFigure,
    PaperTable,
    Paragraph,
    Subheading,
)
from scfframe.report.paper.text import (
    NO_BREAK,
    LineBreak,
    Math,
    Mention,
    Piece,
    Span,
    Text,
    verbatim,
)
from scfframe.report.paper.word_math import office_math
from scfframe.report.render.images import render

_A4, _MARGIN = (11906, 16838), 1304
_WIDTH = _A4[0] - 2 * _MARGIN
"""In twentieths of a point, like the page."""
_ROWS_KEPT_TOGETHER = 16
_STYLES = {
    "Normal": (11, 0, 8),
    "Heading 1": (14, 0, 8),
    "Heading 2": (12, 12, 6),
    "Caption": (10, 10, 6),
    "Equation": (11, 0, 8),
    "Table Text": (9, 1.5, 1.5),
    "Table Note": (8.5, 2, 0),
    "Bibliography": (10, 0, 2),
}
"""The size of type, and the space before and after, in points."""
_LOOKS = {
    "": "",
    "italic": "<w:rPr><w:i/></w:rPr>",
    "bold": "<w:rPr><w:b/></w:rPr>",
    "subscript": '<w:rPr><w:vertAlign w:val="subscript"/></w:rPr>',
    "superscript": '<w:rPr><w:vertAlign w:val="superscript"/></w:rPr>',
}
_SCRIPTS = {"<sub>": "subscript", "<super>": "superscript"}
_KEEP = "<w:keepNext/>"
_BREAK = "<w:r><w:br/></w:r>"


def word_file(manuscript: Manuscript) -> bytes:
    writer = _Writer(manuscript)
    writer.add(_paragraph(writer.runs(verbatim(manuscript.title)), "Heading1"))
    for part in manuscript.parts:
        if isinstance(part, Subheading):
            writer.add(_paragraph(_run(part.words), "Heading2"))
        elif isinstance(part, Paragraph):
            writer.add(_paragraph(writer.runs(part.words)))
        elif isinstance(part, Equation):
            writer.equation(part)
        elif isinstance(part, PaperTable):
            writer.table(part)
        else:
            writer.figure(part)
    if manuscript.references:
        writer.add(_paragraph(_run("References"), "Heading2"))
    for source, number in manuscript.references.items():
        writer.add(_paragraph(writer.runs(verbatim(f"[{number}] {source}")), "Bibliography"))
    saved = io.BytesIO()
    writer.document.save(saved)
    return _undated(saved)


class _Writer:
    """Text goes in as XML, since python-docx has no fields or equations and is slow by the cell."""

    def __init__(self, manuscript: Manuscript) -> None:
        self.manuscript, self.document = manuscript, docx.Document()
        page = self.document.sections[0]
        page.page_width, page.page_height = map(Twips, _A4)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Twips(_MARGIN)
        properties = self.document.core_properties
        properties.author = properties.comments = ""
        for date in ("dcterms:created", "dcterms:modified"):
            properties._element.remove(properties._element.find(qn(date)))
        self._end = self.document.element.body.sectPr
        self._set_styles()

    def add(self, xml: str) -> None:
        for element in list(parse_xml(f"<w:body {nsdecls('w', 'm')}>{xml}</w:body>")):
            self._end.addprevious(element)

    def runs(self, words: Text) -> str:
        return "".join(map(self._piece, words))

    def equation(self, part: Equation) -> None:
        tab = "<w:r><w:tab/></w:r>"
        number = _run("(") + self._number(part) + _run(")")
        lines = _BREAK.join(tab + _math(line) for line in part.math.lines)
        self.add(_paragraph(lines + tab + number, "Equation"))

    def table(self, part: PaperTable) -> None:
        widths = [round(share * _WIDTH) for share in part.shares]
        sides = [f'<w:jc w:val="{"right" if numeric else "left"}"/>' for numeric in part.numeric]
        body = part.printed_rows

        def cells(row: Sequence[Text], keep: str) -> list[str]:
            pairs = zip(row, sides, strict=True)
            return [_paragraph(self.runs(cell), "TableText", keep + side) for cell, side in pairs]

        under = f'<w:tcBorders>{_rule("bottom", 4)}</w:tcBorders><w:vAlign w:val="bottom"/>'
        rows = [_row(cells(list(part.columns), _KEEP), widths, under, "<w:tblHeader/>")]
        keep = _KEEP if len(body) <= _ROWS_KEPT_TOGETHER else ""
        rows += [_row(cells(row, keep), widths) for row in body]
        self.add(self._caption(part, _KEEP) + _table(widths, "".join(rows)))
        notes = [*map(self.runs, part.printed_notes), ""]
        self.add("".join(_paragraph(note, "TableNote") for note in notes))

    def figure(self, part: PaperFigure) -> None:
        paragraph = self.document.add_paragraph()
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        paragraph.paragraph_format.keep_with_next = True
        paragraph.paragraph_format.space_after = Pt(0)
        width = min(Inches(part.figure.size[0]), Twips(_WIDTH))
        paragraph.add_run().add_picture(io.BytesIO(render(part.figure).png), width)
        self.add(self._caption(part))

    def _caption(self, part: PaperTable | PaperFigure, layout: str = "") -> str:
        label = _run(f"{part.word} ", "bold") + self._number(part, "bold") + _run(". ", "bold")
        return _paragraph(label + self.runs(part.caption), "Caption", layout)

    def _number(self, part: Numbered, look: str = "") -> str:
        counter = "Equation" if isinstance(part, Equation) else part.word
        field = _field(rf"SEQ {counter} \* ARABIC", self.manuscript.number(part), look)
        place = self._place(part)
        start = f'<w:bookmarkStart w:id="{place}" w:name="_Ref9000{place}"/>'
        return f'{start}{field}<w:bookmarkEnd w:id="{place}"/>'

    def _place(self, part: Numbered) -> int:
        return list(self.manuscript.named).index(part.name)

    def _piece(self, piece: Piece) -> str:
        if isinstance(piece, Math):
            return _BREAK.join(map(_math, piece.lines))
        if isinstance(piece, Mention):
            part = self.manuscript.named[piece.name]
            code = rf"REF _Ref9000{self._place(part)} \h \* MERGEFORMAT"
            number = _field(code, self.manuscript.number(part))
            if isinstance(part, Equation):
                number = _run("(") + number + _run(")")
            return _run(part.word + NO_BREAK) + number
        if isinstance(piece, LineBreak):
            return _BREAK
        if not isinstance(piece, Span):
            return _run(self.manuscript.plain((piece,)))
        # Many fonts lack Unicode's small digits, so they become real subscripts and superscripts.
        return "".join(
            _run(unicodedata.normalize("NFKC", "".join(run)), script)
            if script
            else _run("".join(run), piece.style)
            for script, run in itertools.groupby(piece.text, _script)
        )

    def _set_styles(self) -> None:
        styles = self.document.styles
        for name, (size, before, after) in _STYLES.items():
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
            style = styles[name]
            style.element.get_or_add_rPr()._remove_rFonts()  # A theme's font would win.
            style.font.name, style.font.size = "Times New Roman", Pt(size)
            style.font.color.rgb, style.font.bold = RGBColor(0, 0, 0), name.startswith("Heading")
            spacing = style.paragraph_format
            spacing.space_before, spacing.space_after = Pt(before), Pt(after)
            spacing.line_spacing = 1.15 if name == "Normal" else 1.0
        stops = styles["Equation"].paragraph_format.tab_stops
        stops.add_tab_stop(Twips(_WIDTH // 2), WD_TAB_ALIGNMENT.CENTER)
        stops.add_tab_stop(Twips(_WIDTH), WD_TAB_ALIGNMENT.RIGHT)


def _script(character: str) -> str:
    return _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0], "")


def _run(words: str, look: str = "") -> str:
    return f'<w:r>{_LOOKS[look]}<w:t xml:space="preserve">{escape(words)}</w:t></w:r>'


def _math(latex: str) -> str:
    return f"<m:oMath>{office_math(latex)}</m:oMath>"


def _field(code: str, number: int, look: str = "") -> str:
    begin, middle, end = (
        f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end")
    )
    instruction = f'<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>'
    return begin + instruction + middle + _run(str(number), look) + end


def _paragraph(runs: str, style: str = "Normal", layout: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{layout}</w:pPr>{runs}</w:p>'


def _rule(side: str, eighths: int) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="0" w:color="000000"/>'


def _row(cells: Sequence[str], widths: Sequence[int], each: str = "", whole: str = "") -> str:
    content = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{each}</w:tcPr>{cell}</w:tc>'
        for cell, width in zip(cells, widths, strict=True)
    )
    return f"<w:tr><w:trPr><w:cantSplit/>{whole}</w:trPr>{content}</w:tr>"


def _table(widths: Sequence[int], rows: str) -> str:
    rules = f"<w:tblBorders>{_rule('top', 8)}{_rule('bottom', 8)}</w:tblBorders>"
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    margins = '<w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/>'
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>{rules}'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"
    )


def _undated(archive: io.BytesIO) -> bytes:
    """python-docx stamps each member with the time of day."""
    copy = io.BytesIO()
    with zipfile.ZipFile(archive) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            new.writestr(zipfile.ZipInfo(name), old.read(name), method)
    return copy.getvalue()
