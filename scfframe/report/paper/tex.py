"""The section as a LaTeX document, in ASCII, that needs only the usual packages."""

from collections.abc import Sequence

from scfframe.report.paper.manuscript import (
    Equation,
    Manuscript,
    PaperFigure,
    PaperTable,
    Paragraph,
    Part,
    Subheading,
)
from scfframe.report.paper.text import Cite, LineBreak, Math, Mention, Piece, Text
from scfframe.report.render.latex import escape

_PREAMBLE = r"""% Run pdflatex twice, so that the references get their numbers.
\documentclass[11pt,a4paper]{article}
\usepackage[margin=23mm]{geometry}
\usepackage{amsmath,array,booktabs,graphicx,longtable}
\setlength{\LTcapwidth}{\textwidth}
\setlength{\emergencystretch}{3em}
\begin{document}"""
_WIDTH_IN_INCHES = 6.4
_COMMANDS = {
    "italic": r"\textit",
    "subscript": r"\textsubscript",
    "superscript": r"\textsuperscript",
}


def tex_file(manuscript: Manuscript) -> bytes:
    blocks = [_PREAMBLE, rf"\section{{{escape(manuscript.title)}}}"]
    for part in manuscript.parts:
        if isinstance(part, Equation) or (isinstance(part, Paragraph) and part.continues):
            blocks[-1] += "\n" + _part(manuscript, part)
        else:
            blocks.append(_part(manuscript, part))
    if manuscript.references:
        items = [rf"\bibitem{{ref{n}}} {escape(s)}" for s, n in manuscript.references.items()]
        lines = [r"\clearpage", r"\begin{thebibliography}{99}", *items, r"\end{thebibliography}"]
        blocks.append("\n".join(lines))
    return "\n\n".join([*blocks, "\\end{document}\n"]).encode("ascii")


def _part(manuscript: Manuscript, part: Part) -> str:
    if isinstance(part, Subheading):
        return rf"\subsection{{{escape(part.words)}}}"
    if isinstance(part, Paragraph):
        return _text(manuscript, part.words)
    if isinstance(part, Equation):
        math = r" \\ ".join(part.math.lines)
        if len(part.math.lines) > 1:
            math = rf"\begin{{gathered}}{math}\end{{gathered}}"
        return f"\\begin{{equation}}\\label{{{part.name}}}\n{math}\n\\end{{equation}}"
    if isinstance(part, PaperTable):
        return _table(manuscript, part)
    width = part.figure.size[0]
    size = r"\linewidth" if width > _WIDTH_IN_INCHES else f"{width:g}in"
    picture = rf"\includegraphics[width={size}]{{{manuscript.stem(part)}.png}}"
    lines = [r"\begin{figure}[!htbp]", r"\centering", picture, _caption(manuscript, part)]
    return "\n".join([*lines, r"\end{figure}"])


def _table(manuscript: Manuscript, table: PaperTable) -> str:
    def row(cells: Sequence[Text]) -> str:
        return " & ".join(_text(manuscript, cell) for cell in cells) + r" \\"

    layout = "".join(
        rf">{{\ragged{'left' if numeric else 'right'}\arraybackslash}}"
        rf"p{{\dimexpr{share:.4f}\linewidth-2.1\tabcolsep}}"
        for share, numeric in zip(table.shares, table.numeric, strict=True)
    )
    head = [r"\toprule", row(list(table.columns)), r"\midrule"]
    body = list(map(row, table.printed_rows))
    notes = [rf"\noindent {_text(manuscript, note)}\par" for note in table.printed_notes]
    has_math = any(isinstance(p, Math) for row in table.printed_rows for cell in row for p in cell)
    return "\n".join(
        [
            r"{\footnotesize\setlength{\tabcolsep}{3pt}\setlength{\LTpost}{2pt}",
            rf"\renewcommand{{\arraystretch}}{{{2.3 if has_math else 1.15}}}",
            rf"\begin{{longtable}}{{{layout}}}",
            *[rf"{_caption(manuscript, table)} \\", *head, r"\endfirsthead"],
            *[*head, r"\endhead", r"\bottomrule", r"\endfoot"],
            *body,
            r"\end{longtable}",
            *notes,
            r"}\bigskip",
        ]
    )


def _caption(manuscript: Manuscript, part: PaperTable | PaperFigure) -> str:
    return rf"\caption{{{_text(manuscript, part.caption)}}}\label{{{part.name}}}"


def _text(manuscript: Manuscript, words: Text) -> str:
    return "".join(_piece(manuscript, piece) for piece in words)


def _piece(manuscript: Manuscript, piece: Piece) -> str:
    if isinstance(piece, Cite):
        numbers = sorted(manuscript.references[source] for source in piece.sources)
        return rf"\cite{{{','.join(f'ref{number}' for number in numbers)}}}"
    if isinstance(piece, Mention):
        part = manuscript.named[piece.name]
        command = r"\eqref" if isinstance(part, Equation) else r"\ref"
        return f"{part.word}~{command}{{{part.name}}}"
    if isinstance(piece, Math):
        return r"\newline ".join(rf"$\displaystyle {line}$" for line in piece.lines)
    if isinstance(piece, LineBreak):
        return r"\newline "
    words = escape(piece.text)
    return f"{_COMMANDS[piece.style]}{{{words}}}" if piece.style else words
