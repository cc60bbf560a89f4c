"""Ways to write a section and to read it back."""

import io
import re
import shutil
import subprocess

import docx
import openpyxl
import pytest
from docx.oxml.ns import qn

from scfframe.report.paper.excel import excel_file
from scfframe.report.paper.manuscript import PaperFigure, PaperTable, Paragraph, shown
from scfframe.report.paper.section import manuscript_of
from scfframe.report.paper.tex import tex_file

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−\xa0", "-0123456789- ")


class Section:
    """What a reader sees, without the cost of drawing the figures."""

    def __init__(self, result):
        self.result, self.manuscript = result, manuscript_of(result)
        self.tex = tex_file(self.manuscript).decode()
        self.book = openpyxl.load_workbook(io.BytesIO(excel_file(self.manuscript)))
        self.prose = " ".join(self.plain(part.words) for part in self.parts(Paragraph))
        self.tables = {part.name: part for part in self.parts(PaperTable)}
        self.figures = {part.name: part for part in self.parts(PaperFigure)}
        self.references = "\n".join(self.manuscript.references)
        assert len(self.prose.split()) <= 1500
        assert len(self.tables) <= 6

    def parts(self, kind):
        return [part for part in self.manuscript.parts if isinstance(part, kind)]

    def plain(self, words):
        return self.manuscript.plain(words).replace("\xa0", " ")

    def rows(self, name):
        table = self.tables[name]
        headings = list(map(self.plain, table.columns))
        cells = ([self.plain(shown(cell)) for cell in row] for row in table.rows)
        return [dict(zip(headings, row, strict=True)) for row in cells]

    def notes(self, name):
        return " ".join(map(self.plain, self.tables[name].printed_notes))


def printed_values(cell):
    """The numbers of "a = −1.2 × 10⁻³; B = 4 K", by symbol."""
    pairs = (part.split(" = ") for part in cell.split("; "))
    return {symbol: number(value) for symbol, value in pairs}


def number(printed):
    spelt = printed.translate(_LOWERED).replace(" × 10", "e")
    return float(re.match(r"[-\d.e]+", spelt)[0])


def word_text(path):
    body = docx.Document(path).element.body
    lines = ("".join(t.text or "" for t in p.iter(qn("w:t"))) for p in body.iter(qn("w:p")))
    return "\n".join(lines).replace("\xa0", " ")


def compiled(folder):
    """The log of the second pass."""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper.tex"]
    for _ in range(2):
        done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout
