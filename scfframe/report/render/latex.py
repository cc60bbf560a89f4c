"""A document or one table as LaTeX, in ASCII, that needs only the usual packages."""

import functools
import itertools
import unicodedata
from collections.abc import Sequence

from scfframe.base.document import Block, Document, Equation, Figure, Section, Table
from scfframe.base.prose import Cite, LineBreak, Math, Mention, Piece, Text
from scfframe.base.symbols import letter_name
from scfframe.report.render import printed
from scfframe.report.render.printed import Numbering, PrintedTable
from scfframe.report.render.text import one_line, script_of

_FRAGMENT_ROWS = 1_000
_LINES_ON_A_PAGE = 40
_WIDTH_IN_INCHES = 6.4
_STRUT = r"\rule[-2.4ex]{0pt}{6.2ex}"
_PREAMBLE = r"""% Run pdflatex twice, so that the references get their numbers.
\documentclass[11pt,a4paper]{article}
\usepackage[margin=23mm]{geometry}
\usepackage{amsmath,array,booktabs,graphicx,longtable}
\setlength{\LTcapwidth}{\textwidth}
\setlength{\emergencystretch}{3em}
\setlength{\parindent}{0pt}\setlength{\parskip}{6pt}
\begin{document}"""

_IN_TEXT = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    # Bare, these would be read as options of the line break before them.
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\`{}",
    '"': "''",
    "–": "--",
    "—": "---",
    "‐": "-",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "\N{NO-BREAK SPACE}": "~",
    "†": r"\dag{}",
    "ß": r"\ss{}",
    **dict(zip("øØłŁ", (r"\o{}", r"\O{}", r"\l{}", r"\L{}"), strict=True)),
    **dict(zip("æÆı", (r"\ae{}", r"\AE{}", r"\i{}"), strict=True)),
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
}
_IN_MATH = {
    **{letter: "\\" + letter_name(letter) for letter in "αβγδεζηθικλμνξπρστυφχψω"},
    **{letter: "\\" + letter_name(letter).title() for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"},
    "ς": r"\varsigma",
    "°": r"^\circ",
    "±": r"\pm",
    "×": r"\times",
    "·": r"\cdot",
    "−": "-",
    "≤": r"\leq",
    "≥": r"\geq",
    "≈": r"\approx",
    "≠": r"\neq",
    "∞": r"\infty",
    "∂": r"\partial",
    "∆": r"\Delta",
    "→": r"\rightarrow",
    "←": r"\leftarrow",
    "√": r"\surd",
    "′": "'",
    "⁄": "/",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_STYLES = {"italic": r"\textit", "subscript": r"\textsubscript", "superscript": r"\textsuperscript"}


def latex_file(document: Document) -> bytes:
    """Its figures are the PNG files beside it."""
    numbering, blocks = Numbering(document), [_PREAMBLE]
    if notes := [rf"{_text(note, numbering)} \\" for note in printed.boxed(document)]:
        head = rf"\hline\textbf{{{printed.BOX_HEADING}}} \\"
        box = [r"{\small\begin{longtable}{|p{0.95\linewidth}|}", head, *notes]
        blocks.append("\n".join([*box, r"\hline\end{longtable}\addtocounter{table}{-1}}"]))
    blocks.append(rf"\section{{{escape(document.title)}}}")
    for section in printed.running(document):
        if section.heading:
            blocks.append(rf"\subsection{{{escape(section.heading)}}}")
        for block in section.blocks:
            if isinstance(block, Equation):  # It belongs to the sentence before it.
                blocks[-1] += "\n" + _block(block, numbering)
            else:
                blocks.append(_block(block, numbering))
    if numbering.references:
        items = [rf"\bibitem{{ref{n}}} {escape(s)}" for s, n in numbering.references.items()]
        lines = [r"\clearpage", r"\begin{thebibliography}{99}", *items, r"\end{thebibliography}"]
        blocks.append("\n".join(lines))
    return "\n\n".join([*blocks, "\\end{document}\n"]).encode("ascii")


def latex_table(table: Table, stem: str) -> str:
    """A fragment, which floats if it fits on a page. `stem` names its files."""
    laid_out = PrintedTable.of(table, _FRAGMENT_ROWS, f"{stem}.csv has them all")
    numbering = Numbering(Document("", [], [Section("", [table])]))
    floats = sum(part.lines for part in laid_out.parts) <= _LINES_ON_A_PAGE
    body = _table(laid_out, f"tab:{stem}", numbering, floats)
    return f"% Needs \\usepackage{{array,booktabs,longtable}}\n{body}\n"


def _block(block: Block, numbering: Numbering) -> str:
    if isinstance(block, Equation):
        math = r" \\ ".join(block.math.lines)
        if len(block.math.lines) > 1:
            math = rf"\begin{{gathered}}{math}\end{{gathered}}"
        return f"\\begin{{equation}}\\label{{{block.name}}}\n{math}\n\\end{{equation}}"
    if isinstance(block, Table):
        return _table(PrintedTable.of(block), block.name, numbering, floats=False)
    if not isinstance(block, Figure):
        return _text(block, numbering)
    size = r"\linewidth" if block.size[0] > _WIDTH_IN_INCHES else f"{block.size[0]:g}in"
    picture = rf"\includegraphics[width={size}]{{{numbering.stem(block)}.png}}"
    caption = _caption(block.caption, block.name, numbering)
    return "\n".join([r"\begin{figure}[!htbp]", r"\centering", picture, caption, r"\end{figure}"])


def _table(table: PrintedTable, label: str, numbering: Numbering, floats: bool) -> str:
    def row(cells: Sequence[str]) -> str:
        return " & ".join(_text(cell, numbering) for cell in cells) + r" \\"

    caption = _caption(table.caption, label, numbering)
    lines = [r"\begin{table}[htbp]", caption] if floats else []
    lines.append(r"{\footnotesize\setlength{\tabcolsep}{3pt}\setlength{\parskip}{1pt}")
    for place, part in enumerate(table.parts):
        layout = "".join(
            rf">{{\ragged{'left' if numeric else 'right'}\arraybackslash}}"
            rf"p{{\dimexpr{share:.4f}\linewidth-2.1\tabcolsep}}"
            for share, numeric in zip(part.shares, part.numeric, strict=True)
        )
        head = [r"\toprule", row(part.headings), r"\midrule"]
        body = [
            row(cells) + r"\addlinespace" * (part.lines > 2 * len(part.rows)) for cells in part.rows
        ]
        if floats:
            lines += [rf"\noindent\begin{{tabular}}{{{layout}}}", *head, *body]
            lines.append(r"\bottomrule\end{tabular}\par\smallskip")
            continue
        # Each longtable takes a number, with a caption or without.
        lines.append(r"\addtocounter{table}{-1}" if place else r"\setlength{\LTpost}{2pt}")
        lines += [rf"\begin{{longtable}}{{{layout}}}", *([] if place else [rf"{caption} \\"])]
        lines += [*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot", *body]
        lines.append(r"\end{longtable}")
    lines += [rf"\noindent {_text(note, numbering)}\par" for note in table.footnotes]
    return "\n".join([*lines, r"}\end{table}" if floats else r"}\bigskip"])


def _caption(caption: str, label: str, numbering: Numbering) -> str:
    return rf"\caption{{{_text(caption, numbering)}}}\label{{{label}}}"


def _text(words: str, numbering: Numbering) -> str:
    return "".join(_piece(piece, numbering) for piece in Text(words).pieces)


def _piece(piece: Piece, numbering: Numbering) -> str:
    if isinstance(piece, Cite):
        numbers = sorted(numbering.references[source] for source in piece.sources)
        return rf"~\cite{{{','.join(f'ref{number}' for number in numbers)}}}"
    if isinstance(piece, Mention):
        block = numbering.named[piece.name]
        command = r"\eqref" if isinstance(block, Equation) else r"\ref"
        return f"{printed.word_for(block)}~{command}{{{block.name}}}"
    if isinstance(piece, Math):
        return r"\newline ".join(
            rf"$\displaystyle {line}{_STRUT * ('frac' in line)}$" for line in piece.lines
        )
    if isinstance(piece, LineBreak):
        return r"\newline "
    words = escape(piece.plain)
    return f"{_STYLES[piece.style]}{{{words}}}" if piece.style else words


@functools.lru_cache(maxsize=4096)
def escape(text: str) -> str:
    """LaTeX that prints `text`. A character that it has no glyph for is given by number."""
    pieces = []
    for script, run in itertools.groupby(unicodedata.normalize("NFC", one_line(text)), script_of):
        spelt = "".join(map(_character, run))
        pieces.append(f"{_STYLES[script]}{{{spelt}}}" if script else spelt)
    return "".join(pieces)


def _character(character: str) -> str:
    if character in _IN_TEXT:
        return _IN_TEXT[character]
    if character in _IN_MATH:
        return f"${_IN_MATH[character]}$"
    if character.isascii():
        return character
    parts = unicodedata.normalize("NFKD", character)
    if parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1]]}{{{_character(parts[0])}}}"
    if parts != character:
        return "".join(map(_character, parts))
    return f"{{[}}U+{ord(character):04X}{{]}}"
