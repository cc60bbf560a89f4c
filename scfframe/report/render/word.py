"""A document as a Word file. Its numbers are fields, which Word renews in a longer paper."""

import io
import itertools
import unicodedata
import zipfile
from collections.abc import Callable, Sequence
from html import escape

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Pt, RGBColor, Twips

from scfframe.base.document import Block, Document, Equation, Figure, Table
from scfframe.base.prose import NO_BREAK, LineBreak, Math, Mention, Piece, Span, Text
from scfframe.report.render import printed
from scfframe.report.render.notes import headed
from scfframe.report.render.printed import Numbered, Numbering, Part, PrintedTable, word_for
from scfframe.report.render.text import one_line, script_of
from scfframe.report.render.word_math import office_math

_A4, _MARGIN = (11906, 16838), 1304
_WIDTH = _A4[0] - 2 * _MARGIN
"""In twentieths of a point, like the page."""
_LINES_KEPT_TOGETHER = 20
_STYLES = {
    "Normal": (11, 0, 8),
    "Heading 1": (14, 0, 8),
    "Heading 2": (12, 12, 6),
    "Caption": (10, 10, 6),
    "Equation": (11, 0, 8),
    "Table Text": (9, 1.5, 1.5),
    "Table Small": (7.5, 1.5, 1.5),
    "Table Note": (8.5, 2, 0),
    "Author Note": (9.5, 2, 2),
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
_KEEP = "<w:keepNext/>"
_BREAK = "<w:r><w:br/></w:r>"


def word_file(document: Document, is_manuscript: bool = True) -> bytes:
    """A manuscript has all notes in its box. Any other report has the routine ones at its end."""
    # All are drawn first, so that each is compressed while the next is drawn.
    for figure in document.figures:
        _picture(figure)
    writer = _Writer(Numbering(document))
    if notes := printed.boxed(document, routine=is_manuscript):
        writer.box(notes)
    writer.write(document.title, "Heading1")
    for section in printed.running(document):
        if section.heading:
            writer.write(section.heading, "Heading2")
        for block in section.blocks:
            writer.block(block)
    if further := [] if is_manuscript else document.notes_of("routine"):
        writer.write("Further notes", "Heading2")
        for note in further:
            writer.write(Text("• ", headed(note)), "TableNote")
    if writer.numbering.bibliography:
        writer.write("References", "Heading2")
    for source in writer.numbering.bibliography:
        writer.write(source, "Bibliography")
    saved = io.BytesIO()
    writer.document.save(saved)
    return _undated(saved)


class _Writer:
    """Text goes in as XML, since python-docx has no fields or equations and is slow by the cell."""

    def __init__(self, numbering: Numbering) -> None:
        self.numbering, self.document = numbering, docx.Document()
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

    def runs(self, words: str) -> str:
        return "".join(map(self._piece, Text(words).pieces))

    def write(self, words: str, style: str = "Normal") -> None:
        self.add(_paragraph(self.runs(words), style))

    def box(self, notes: Sequence[str]) -> None:
        """A table of one cell, which goes with one deletion."""
        lines = [
            _run(printed.BOX_HEADING, "bold"),
            *(_run("• ") + self.runs(note) for note in notes),
        ]
        cell = "".join(_paragraph(line, "AuthorNote") for line in lines)
        rules = "".join(_rule(side, 8) for side in ("top", "left", "bottom", "right"))
        look = f'<w:tcBorders>{rules}</w:tcBorders><w:shd w:val="clear" w:fill="FFF6E0"/>'
        self.add(_table([_WIDTH], _row([cell], [_WIDTH], look, "")) + _paragraph("", "TableNote"))

    def block(self, block: Block) -> None:
        if isinstance(block, Equation):
            self._equation(block)
        elif isinstance(block, Table):
            self._table(block)
        elif isinstance(block, Figure):
            self._figure(block)
        else:
            self.write(headed(block))

    def _equation(self, block: Equation) -> None:
        tab = "<w:r><w:tab/></w:r>"
        number = _run("(") + self._number(block) + _run(")")
        lines = _BREAK.join(tab + _math(line) for line in block.math.lines)
        self.add(_paragraph(lines + tab + number, "Equation"))

    def _table(self, block: Table) -> None:
        table, parts = PrintedTable.of(block), []
        under = f'<w:tcBorders>{_rule("bottom", 4)}</w:tcBorders><w:vAlign w:val="bottom"/>'
        for part in table.parts:
            widths = [round(share * _WIDTH) for share in part.shares]
            headings = self._cells(part.headings, part, _KEEP)
            rows = [_row(headings, widths, under, "<w:cantSplit/><w:tblHeader/>")]
            keep = _KEEP if part.lines <= _LINES_KEPT_TOGETHER else ""
            rows += [_row(self._cells(row, part, keep), widths) for row in part.rows]
            parts.append(_table(widths, "".join(rows)))
        gap = _paragraph("", "TableNote")
        notes = "".join(_paragraph(self.runs(note), "TableNote") for note in table.footnotes)
        self.add(self._caption(block, _KEEP) + gap.join(parts) + notes + gap)

    def _cells(self, row: Sequence[str], part: Part, keep: str) -> list[str]:
        sides = (f'<w:jc w:val="{"right" if each else "left"}"/>' for each in part.numeric)
        pairs = zip(row, sides, strict=True)
        style = "TableSmall" if part.is_crowded else "TableText"
        return [_paragraph(self.runs(cell), style, keep + side) for cell, side in pairs]

    def _figure(self, block: Figure) -> None:
        paragraph = self.document.add_paragraph()
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        paragraph.paragraph_format.keep_with_next = True
        paragraph.paragraph_format.space_after = Pt(0)
        width = min(Inches(block.size[0]), Twips(_WIDTH))
        paragraph.add_run().add_picture(io.BytesIO(_picture(block)()), width)
        self.add(self._caption(block))

    def _caption(self, block: Table | Figure, layout: str = "") -> str:
        caption = block.caption or f"{block.name.replace('-', ' ').capitalize()}."
        label = _run(f"{word_for(block)} ", "bold") + self._number(block, "bold")
        return _paragraph(label + _run(". ", "bold") + self.runs(caption), "Caption", layout)

    def _number(self, block: Numbered, look: str = "") -> str:
        counter, place = type(block).__name__, list(self.numbering.numbers).index(block)
        field = _field(rf"SEQ {counter} \* ARABIC", self.numbering.numbers[block], look)
        start = f'<w:bookmarkStart w:id="{place}" w:name="_Ref9000{place}"/>'
        return f'{start}{field}<w:bookmarkEnd w:id="{place}"/>'

    def _piece(self, piece: Piece) -> str:
        if isinstance(piece, Math):
            return _BREAK.join(map(_math, piece.lines))
        if isinstance(piece, Mention):
            block, numbers = self.numbering.named[piece.name], self.numbering.numbers
            code = rf"REF _Ref9000{list(numbers).index(block)} \h \* MERGEFORMAT"
            number = _field(code, numbers[block])
            if isinstance(block, Equation):
                number = _run("(") + number + _run(")")
            return _run(word_for(block) + NO_BREAK) + number
        if isinstance(piece, LineBreak):
            return _BREAK
        if not isinstance(piece, Span):
            return _run(self.numbering.plain(Text(piece)))
        return "".join(
            _run(unicodedata.normalize("NFKC", "".join(run)), script)
            if script
            else _run("".join(run), piece.style)
            for script, run in itertools.groupby(one_line(piece.plain), script_of)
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


def _picture(figure: Figure) -> Callable[[], bytes]:
    from scfframe.report.render.images import render

    return render(figure, vector=False).png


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


def _row(
    cells: Sequence[str], widths: Sequence[int], each: str = "", whole: str = "<w:cantSplit/>"
) -> str:
    content = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{each}</w:tcPr>{cell}</w:tc>'
        for cell, width in zip(cells, widths, strict=True)
    )
    return f"<w:tr><w:trPr>{whole}</w:trPr>{content}</w:tr>"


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
