"""Ways to write a section and to read it back."""

import io
import re
import shutil
import subprocess

import docx
import openpyxl
import pytest
from docx.oxml.ns import qn

from scfframe.base.document import Equation, Figure, Table
from scfframe.report.paper.section import paper_of
from scfframe.report.render.latex import latex_file
from scfframe.report.render.printed import Numbering, PrintedTable, boxed
from scfframe.report.render.spreadsheets import excel_file

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−\xa0", "-0123456789- ")


class Section:
    """What a reader sees, without the cost of drawing the figures."""

    def __init__(self, result):
        self.result, self.document = result, paper_of(result)
        self.numbering = Numbering(self.document)
        self.tex = latex_file(self.document).decode()
        self.prose = " ".join(map(self.plain, [*self.document.conclusion, *self.parts(str)]))
        self.box = " ".join(boxed(self.document))
        self.tables = {part.name: part for part in self.parts(Table)}
        self.figures = {part.name: part for part in self.parts(Figure)}
        self.equations = {part.name: part.math for part in self.parts(Equation)}
        self.references = "\n".join(self.numbering.references)
        assert len(self.prose.split()) < 1800

    @property
    def book(self):
        return openpyxl.load_workbook(io.BytesIO(excel_file(self.document)))

    def parts(self, kind):
        return [part for part in self.document.blocks if isinstance(part, kind)]

    def plain(self, words):
        return self.numbering.plain(words).replace("\xa0", " ")

    def rows(self, name, plain=True):
        [part] = PrintedTable.of(self.tables[name]).parts
        headings = list(map(self.plain, part.headings))
        rows = (map(self.plain, row) if plain else row for row in part.rows)
        return [dict(zip(headings, row, strict=True)) for row in rows]

    def notes(self, name):
        return " ".join(map(self.plain, self.tables[name].footnotes))


def printed_values(cell):
    """The numbers of "a = (−1.2 ± 0.3) × 10⁻³; B = 4 K", by symbol."""
    pairs = (part.split(" = ") for part in cell.replace(" Assumed: ", "; ").split("; "))
    return {symbol: number(value) for symbol, value in pairs}


def number(printed):
    spelt = re.sub(r" ± [\d.]+|[()]", "", printed.translate(_LOWERED)).replace(" × 10", "e")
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
