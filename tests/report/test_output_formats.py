"""Numbers stay numbers and text stays text, in every form of a document."""

import csv
import functools
import html.parser
import io
import json
import re
import shutil
import subprocess
import tracemalloc

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scfframe.base.document import Document, Figure, Section, Table
from scfframe.base.notes import Note
from scfframe.report.render import cells, json_text, spreadsheets, style
from scfframe.report.render.images import render
from scfframe.report.render.latex import escape, latex_table
from scfframe.report.render.terminal import show
from scfframe.report.render.text import FileNames
from scfframe.report.render.writer import write_report

AWKWARD = [
    *["<script>alert(1)</script>", '"><img src=x>', "{{ 7 * 7 }}", "[/bold] :smile:", "\x1b[2J"],
    *["=1+1", " @SUM(A1)", "-2+3", "50%_a&b", "$\\nothing$", "_first", "\\input{x}", "[1]", "*"],
    *[
        "../x",
        "CON",
        "con",
        "a" * 400,
        "β-carotene",
        "Méndez CO₂ 10⁻⁵ °C ΔH µ½",
        "咖啡因",
        "\udcff",
    ],
]


def about(*blocks):
    return Document("Title", [], [Section("Section", blocks)])


def printed(document, terminal=False):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    show(document, stream)
    return re.sub(r"\x1b\[[\d;]*m", "", stream.getvalue())


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.fixture
def narrow(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.setenv("TERM", "xterm")


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([308.15, 318.0], ["308.15", "318.00"]),
        ([1.23456789e-5, 0.0234567891, 0.0, np.nan], ["1.235e-05", "2.346e-02", "0", "–"]),
        ([4.23456789, 123.456789], ["4.23", "123.46"]),
        ([869.3, 3.12e6, 1.42612345e-4], ["869.3", "3.12e+06", "1.426e-04"]),
        ([np.int64(1234567), True, "a", ("b", 0.5)], ["1234567", "yes", "a", "b, 0.5"]),
        (10 + np.arange(1, 4) / 7000, ["10.0001", "10.0003", "10.0004"]),
    ],
)
def test_digits_for_reading(values, shown):
    assert cells.readable({"": values}, 10)[0].cells == shown


@given(st.lists(st.floats(-1e300, 1e300), min_size=1, max_size=6))
def test_a_rounded_number_keeps_three_digits(values):
    shown = cells.readable({"": values}, 10)[0].cells
    assert [float(text) for text in shown] == pytest.approx(values, rel=5e-3, abs=0)


@pytest.mark.parametrize("terminal", [True, False])
def test_no_number_is_cut_in_a_narrow_terminal(narrow, terminal):
    numbers = {f"long heading {i}": [-1.2345678e-7 * (i + 1)] for i in range(8)}
    text = printed(about(Table("t", "", {"model": ["one two three " * 4], **numbers})), terminal)
    assert all(f"{value:.3e}" in text.split() for (value,) in numbers.values())
    assert (max(map(len, text.splitlines())) <= 30) == terminal


def test_the_terminal_cuts_long_tables_and_shows_chosen_columns(narrow):
    table = Table("t", "", {"shown": np.arange(5000), "hidden": 0}, terminal=["shown"])
    document = about(table, Table("t", "unprinted", {"a": [1]}, terminal=False))
    assert "The first 100 of 5,000 rows." in printed(document, terminal=True)
    text = printed(document)
    assert "The first 1,000 of 5,000 rows. --out DIR writes them all." in text
    assert "hidden" not in text and "unprinted" not in text


def test_the_terminal_obeys_no_markup():
    text = "[/bold] :smile: \x1b[2J\u202e"
    table = Table(text, text, {text: [text]})
    shown = printed(Document(text, [text, Note(text)], [Section(text, [table])]))
    assert shown.count(r"[/bold] :smile: \x1b[2J\u202e") == 7


def test_csv_keeps_numbers_exact_and_formulas_inert(tmp_path):
    texts = ["=1+1", " @A1", "\t+x", "-2+3", "-1.5e-3", 'a,"b"', "(-)-menthol"]
    numbers = np.array([-1 / 3, 1e-300, np.nan, 0.1 + 0.2, 1, 2, 3])
    spreadsheets.write_csv(Table("", "", {"=a": texts, "b": numbers}), tmp_path / "t.csv")
    headings, *rows = read_csv(tmp_path / "t.csv")
    assert headings == ["'=a", "b"]
    assert [row[0] for row in rows] == ["'=1+1", "' @A1", "' +x", "'-2+3", *texts[4:]]
    np.testing.assert_array_equal([float(row[1] or "nan") for row in rows], numbers)


def test_csv_streams(tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "_ROWS_AT_ONCE", 700)
    table = Table("", "", {"n": np.arange(60_000), "status": "ok"})
    tracemalloc.start()
    spreadsheets.write_csv(table, tmp_path / "t.csv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < table.columns["n"].nbytes
    assert read_csv(tmp_path / "t.csv")[1:] == [[str(n), "ok"] for n in range(60_000)]


def test_json_streams(monkeypatch):
    monkeypatch.setattr(cells, "_ROWS_AT_ONCE", 300)
    columns = {"n": np.arange(30_000.0), "status": "ok"}
    columns["n"][-2:] = np.nan, np.inf
    content = {"points": json_text.Rows(columns, {301: {"phases": [1]}}), "β": np.float32(0.5)}
    tracemalloc.start()
    size = sum(map(len, json_text.json_pieces(content)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size / 3
    points = [{"n": n if n < 29_998 else None, "status": "ok"} for n in range(30_000)]
    points[301]["phases"] = [1]
    assert json.loads("".join(json_text.json_pieces(content))) == {"points": points, "β": 0.5}


def test_a_long_table_is_cut_in_the_page_and_in_latex(tmp_path):
    page = write_report(about(Table("t", "", {"n": np.arange(1500)})), tmp_path)
    for path in (page, tmp_path / "t.tex"):
        text = path.read_text(encoding="utf-8")
        assert "The first 1,000 of 1,500 rows" in text and "1499" not in text
    assert r"\begin{longtable}" in text
    assert len(read_csv(tmp_path / "t.csv")) == 1501


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("50%_a&b", r"50\%\_a\&b"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("CO₂ 10⁻⁵", r"CO\textsubscript{2} 10\textsuperscript{$-$5}"),
        ("β ΔΛ µ é 咖", r"$\beta$ $\Delta$$\Lambda$ $\mu$ \'{e} {[}U+5496{]}"),
    ],
)
def test_latex_escapes(text, latex):
    assert escape(text) == latex


@given(st.text())
def test_latex_is_ascii_with_no_live_special_character(text):
    bare = re.sub(r"\\[a-zA-Z]+|\\.", "", escape(text))
    assert bare.isascii() and not set(bare) & set("%&#_\n")
    assert bare.count("{") == bare.count("}") and bare.count("$") % 2 == 0


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    codes = [*range(0x20, 0x180), *range(0x391, 0x3CA), *range(0x2010, 0x20A0)]
    texts = [*AWKWARD, *map(chr, codes)]
    tables = [
        Table("", " ".join(AWKWARD), {"[a] ρ": AWKWARD, "* a long ΔH heading": -1.5e-7}),
        Table("", "Long", {"[a]": texts, "b": np.inf, "c": "a few words " * 5}),
        Table("", "Empty", {"a": []}),
    ]
    body = "".join(latex_table(table, f"t_{i}") for i, table in enumerate(tables))
    preamble = r"\documentclass{article}\usepackage{array,booktabs,graphicx,longtable}"
    source = preamble + "\\begin{document}\n" + body + r"\end{document}"
    (tmp_path / "paper.tex").write_text(source, encoding="ascii")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout[-1000:]


@given(st.lists(st.text() | st.sampled_from([*AWKWARD, "x", "X", "x-2", "LPT1", "nul.txt"])))
def test_file_names_are_safe_and_distinct(texts):
    names = FileNames()
    stems = [names.claim(text, ".csv").lower() for text in texts]
    assert len(set(stems)) == len(texts)
    assert all(re.fullmatch(r"[a-z0-9_][a-z0-9_-]{0,99}", stem) for stem in stems)
    assert not {"con", "lpt1", "nul"} & set(stems)


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data.strip())


def test_the_page_is_self_contained_and_runs_nothing(tmp_path):
    def draw(figure):
        axes = figure.subplots()
        for text in AWKWARD:
            axes.plot([0, 1], label=style.plain(text))
        legend = axes.legend()
        legend.set_in_layout(False)
        assert len(legend.get_texts()) == len(AWKWARD)

    sections = [Section(text, [text, Table(text, text, {text: [text]})]) for text in AWKWARD]
    sections.append(Section("Plot", [Figure(AWKWARD[0], AWKWARD[1], draw)]))
    document = Document(AWKWARD[0], ["Verdict"], sections, AWKWARD, {"../up.toml": "a = 1"})
    page = Page(write_report(document, tmp_path / "out"))
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert "script" not in page.tags and "img" in page.tags
    assert all(text.strip() in page.texts for text in AWKWARD if text.isprintable())
    assert page.texts.index("Verdict") < page.texts.index("Figure 1.")
    linked = {link for link in page.links if not link.startswith(("#", "data:"))}
    assert linked | {"report.html"} == {path.name for path in (tmp_path / "out").iterdir()}
    assert len(linked) == 2 * len(AWKWARD) + 4


def test_figures_reproduce_whatever_the_users_settings():
    figure = Figure("", "", lambda sheet: sheet.subplots().semilogy([1e-5, 1e-2], [1e-6, 1e-3]))
    images = render(figure)
    with matplotlib.rc_context({"lines.linewidth": 9, "savefig.dpi": 20}):
        again = render(Figure("", "", functools.partial(figure.draw)))
    assert (again.svg, again.png()) == (images.svg, images.png())
    assert int.from_bytes(images.png()[16:20]) == 1050
    assert "10⁻⁵" in images.svg.decode()


def test_a_crowded_figure_stays_small():
    points = np.linspace(0, 1e-5, 30_000)
    svg = render(Figure("", "", lambda sheet: sheet.subplots().scatter(points, points))).svg
    assert len(svg) < 200_000 and "×10⁻⁵" in svg.decode()


def test_a_brief_page_is_the_same_after_a_whole_report_has_drawn_its_figure(tmp_path):
    document = about(Figure("line", "", lambda sheet: sheet.subplots().plot([0, 1])))
    before = write_report(document, tmp_path / "before", brief=True).read_bytes()
    assert b"image/svg" in write_report(document, tmp_path / "whole").read_bytes()
    assert write_report(document, tmp_path / "after", brief=True).read_bytes() == before
