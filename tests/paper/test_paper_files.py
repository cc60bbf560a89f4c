"""The folder that a report holds: its three formats, and users' text in them."""

import shutil
import time
import zipfile

import docx
import openpyxl
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn

import scfframe
from paper.paper_cases import compiled, needs_latex, word_text
from report.report_cases import SMILES, overlaps, points, run, study
from scfframe import registry
from scfframe.base.document import Document, Figure, Section, Table
from scfframe.base.prose import Math
from scfframe.report.paper.section import paper_of
from scfframe.report.render.images import drawn
from scfframe.report.render.spreadsheets import excel_file
from scfframe.report.render.word import word_file
from scfframe.report.render.word_math import office_math

NAME = r'=1+1 <w:b/> & $T_c$ {} \input{x} 50% ~#^ "é" 药'
HEAD = f"""[system]
solvent = "CO2"
solute = '{NAME}'
[components.'{NAME}']
smiles = "{SMILES}"
[compare]
eos = ["peng-robinson"]
estimator = ["joback"]
parameters = [["k", "effective_solute", "sublimation_pressure"]]
correlations = ["chrastil", "jouyban", "modified-wilson", "my_own"]
[equations.my_own]
ln_y = "a_1 + beta * sqrt(rho_r)^3 / Tr + 1e-3 * c * log10(P)"
citation = "@Smith & Sons_2020"
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    rows = [row | {"solute": NAME, "y_uncertainty": 0.05 * float(row["y"])} for row in points("")]
    return study(tmp_path_factory.mktemp("paper"), rows, head=HEAD)


@pytest.fixture(scope="module")
def folder(source):
    run("compare", source, "--out", source.parent / "out")
    return source.parent / "out" / "paper"


@pytest.fixture(scope="module")
def manuscript(source):
    return paper_of(scfframe.load_study(source).fit())


def test_the_folder_holds_the_three_files_and_each_figure_twice(folder):
    names = {path.name for path in folder.iterdir()}
    pictures = {name.removesuffix(".png") for name in names if name.endswith(".png")}
    images = {stem + end for stem in pictures for end in (".png", ".svg")}
    assert names == {"paper.docx", "paper.tex", "tables.xlsx", *images}
    assert {stem.split("-", 2)[2] for stem in pictures} >= {
        *("fit", "fit-linear", "density", "density-linear"),
        *("parity", "consistency", "straight-lines"),
    }


def test_word_has_real_tables_pictures_and_equations_like_those_of_latex(folder):
    document, tex = docx.Document(folder / "paper.docx"), (folder / "paper.tex").read_text("ascii")
    assert len(document.tables) == tex.count(r"\begin{longtable}") == 8
    assert len(document.inline_shapes) == tex.count(r"\includegraphics") >= 5
    equations = list(document.element.body.iter(qn("m:oMath")))
    assert len(equations) >= tex.count(r"\begin{equation}") + tex.count(r"\displaystyle") > 12
    assert len(document.tables[1].rows) == 1 + len(points(""))
    assert all(len(equation) for equation in equations)


def test_the_workbook_holds_the_measurements_as_numbers(folder):
    sheet = openpyxl.load_workbook(folder / "tables.xlsx").worksheets[0]
    headings, *rows = sheet.iter_rows(min_row=3, max_row=3 + len(points("")), values_only=True)
    columns = dict(zip(headings, zip(*rows, strict=True), strict=True))
    y = [float(row["y"]) for row in points("")]
    assert columns["y"] == pytest.approx(y, rel=1e-14)
    assert columns["u(y)"] == pytest.approx([0.05 * each for each in y])
    # 308.1 K and 10 MPa, where Span and Wagner give about 713 kg/m3.
    assert columns["ρ / (kg m⁻³)"][0] == pytest.approx(713.5, abs=1)
    assert columns["S / (g L⁻¹)"][0] == pytest.approx(4.16e-5 * 713.5 * 178.23 / 44.01, rel=2e-3)


def test_the_workbook_spells_formulas_out(folder):
    sheet = openpyxl.load_workbook(folder / "tables.xlsx")["Table 4 formulas"]
    assert sheet["B4"].value.startswith("P = (R T)/(v - b) - (a)/(v^2 + 2 b v - b^2); b_i = ")


def test_a_name_stays_text(folder):
    assert NAME in word_text(folder / "paper.docx")
    assert "@Smith & Sons_2020" in word_text(folder / "paper.docx")
    book = openpyxl.load_workbook(folder / "tables.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"n", "s"}
    assert any(cell.value == NAME and cell.quotePrefix for cell in cells)
    assert r"\input{" not in (folder / "paper.tex").read_text("ascii")


@pytest.mark.parametrize("name", ["a\x00\x0b\ud800\uffffb", "<r>x</r>", "{=A1}", "http://a.b"])
def test_text_that_a_format_would_choke_on_is_kept_readable(name, tmp_path):
    table = Table(name, name, {"Name": [name], "Number": [1.5]})
    manuscript = Document(name, [], [Section("", [table])])
    (tmp_path / "a.docx").write_bytes(word_file(manuscript))
    (tmp_path / "a.xlsx").write_bytes(excel_file(manuscript))
    spelt = name if name.isprintable() else ascii(name)[1:-1]
    assert spelt in word_text(tmp_path / "a.docx")
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").worksheets[0]["A4"]
    assert (cell.value.strip(), cell.data_type, cell.hyperlink) == (spelt, "s", None)


@needs_latex
def test_the_latex_compiles_with_every_reference_resolved(folder, tmp_path):
    log = compiled(shutil.copytree(folder, tmp_path / "paper"))
    assert "undefined" not in log
    assert "multiply" not in log


def test_the_bytes_do_not_depend_on_the_time(folder, manuscript, monkeypatch):
    first = word_file(manuscript), excel_file(manuscript)
    later = time.time() + 1e8
    monkeypatch.setattr(time, "time", lambda: later)
    assert (word_file(manuscript), excel_file(manuscript)) == first
    for name in ("paper.docx", "tables.xlsx"):
        with zipfile.ZipFile(folder / name) as archive:
            assert {member.date_time[0] for member in archive.infolist()} == {1980}
            assert time.strftime(">%Y-") not in archive.read("docProps/core.xml").decode()


def test_figures_have_error_bars_a_linear_twin_and_no_overlaps(manuscript):
    figures = {f.name: f for f in (*manuscript.blocks, *manuscript.extras) if isinstance(f, Figure)}
    linear, lines = drawn(figures["figure-1-fit-linear"]), drawn(figures["straight-lines"])
    assert linear.axes[0].get_yscale() == "linear"
    assert linear.axes[0].get_ylim()[0] == 0
    for sheet in (linear, lines):
        assert all(axes.containers for axes in sheet.axes)
        assert not overlaps(sheet)
    for axes in lines.axes:
        fitted = [line for line in axes.lines if line.get_linestyle() == "-"]
        assert len(fitted) == 3
        for x, y in (line.get_data() for line in fitted):
            slopes = (y[1:] - y[0]) / (x[1:] - x[0])
            assert slopes == pytest.approx(slopes[0], rel=1e-6)


def test_every_formula_becomes_a_word_equation():
    kinds = ("correlation", "eos", "mixing", "solid.sublimation", "solid.fusion")
    for model in (registry.load(key) for key in registry.keys() if key.startswith(kinds)):  # noqa: SIM118
        assert model.latex.strip(), model.name
        for line in Math(model.latex, "").lines:
            math = parse_xml(f"<m:oMath {nsdecls('m', 'w')}>{office_math(line)}</m:oMath>")
            assert len(math), line
            assert len(list(math.iter(qn("m:f")))) == line.count(r"\frac")
            assert len(list(math.iter(qn("m:nary")))) == line.count(r"\sum")
            # A bracket that is no group would leave its exponent on itself.
            assert not set("()[]") & set("".join(math.itertext())), line


@pytest.mark.parametrize("latex", ["", r"\mymacro{y}", r"\frac{a}{b", r"\left( a", "ρ = 1", "a^"])
def test_latex_that_cannot_be_set_is_refused(latex):
    assert office_math(latex) is None
