"""What a reader meets first, in words, on any console, with no label over another."""

import io
import re

import numpy as np
import pytest

from report.report_cases import overlaps, page_text, table
from scfframe.base.document import Document, Figure, Section, Table, Worded
from scfframe.base.notes import Note
from scfframe.report.render.images import drawn, shown_labels
from scfframe.report.render.page import notebook_html
from scfframe.report.render.style import legend, panels
from scfframe.report.render.terminal import show
from scfframe.report.render.text import SPELL_OUT
from scfframe.report.render.writer import write_report

NOTES = [
    Note("A group was substituted.", "group", severity="routine"),
    *(Note(f"Row {row} is odd.", "row") for row in range(9)),
    Note("The melting point is a salt's.", "salt"),
    Note("The units are wrong.", "units", severity="alarm"),
]


def printed(document, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    show(document, stream)
    stream.seek(0)
    return stream.read()


def test_alarms_come_first_cautions_are_few_and_the_rest_is_folded(tmp_path):
    document = Document("Title", ["The answer."], [], notes=NOTES)
    assert printed(document).splitlines() == [
        "Title",
        "Serious warning: The units are wrong.",
        "The answer. †",
        *(f"Warning: Row {row} is odd." for row in range(3)),
        "Warning: The melting point is a salt's.",
        "† 6 more warnings and 1 routine note, listed in the report (--report).",
    ]
    for text in (write_report(document, tmp_path).read_text("utf-8"), notebook_html(document)):
        opening, _, folded = text.partition("<details")
        assert opening.index("units are wrong") < opening.index("The answer.")
        assert "Row 8" in folded and "substituted" in folded and "substituted" not in opening


def test_the_page_opens_with_the_main_figure_and_table_alone(tmp_path):
    blocks = [
        Figure("other", "", lambda sheet: sheet.subplots()),
        Figure("chief", "", lambda sheet: sheet.subplots(), main=True),
        Table("long", "", {"a": [1]}),
        Table("short", "", {"a": [1]}, main=True),
    ]
    page = write_report(Document("", [], [Section("All", blocks)]), tmp_path).read_text("utf-8")
    parts = [re.findall(r'"(\w+)\.(?:svg|csv)"', part) for part in page.split("<details")]
    assert parts == [["chief", "short"], ["other", "long"]]


def test_one_screen_holds_however_much_there_is_to_say():
    ranking = Table("t", "A caption.", {"model": ["a long name " * 9] * 40, "AARD": 1.5})
    notes = [Note(f"{n} " + "word " * 40, str(n)) for n in range(9)]
    sections = [Section("Ranking", [ranking])]
    lines = printed(Document("T", ["word " * 70], sections, notes=notes, one_screen=True))
    assert 20 < len(lines.splitlines()) <= 27 and max(map(len, lines.splitlines())) <= 80


def test_people_read_words_and_programs_read_labels(tmp_path):
    heading, cell = Worded("k", "interaction"), Worded("k:CO2/x", "k₁₂")
    document = Document("", [], [Section("", [Table("t", "", {heading: [cell]}, ["k"])])])
    write_report(document, tmp_path)
    for text in (printed(document), page_text(tmp_path), notebook_html(document)):
        assert "interaction" in text and "k₁₂" in text and "k:CO2" not in text
    assert r"k\textsubscript{12}" in (tmp_path / "t.tex").read_text()
    assert table(tmp_path / "t.csv") == [{"k": "k:CO2/x"}]


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("cp1252", "Delta AICc k12 rho / kg m^-3 10^15 R² 35 °C ± 1 Méndez <= 2"),
        ("ascii", "Delta AICc k12 rho / kg m^-3 10^15 R^2 35 deg C +/- 1 Mendez <= 2"),
    ],
)
def test_a_narrow_encoding_prints_readable_text(encoding, expected):
    text = "ΔAICc k₁₂ ρ / kg m⁻³ 10¹⁵ R² 35 °C ± 1 Méndez ≤ 2"
    assert printed(Document(text, [], []), encoding) == expected + "\n"
    assert "ΔH / J mol⁻¹".encode(encoding, SPELL_OUT) == b"Delta H / J mol^-1"


@pytest.mark.parametrize("span", [1.05, 4, 30, 1e14])
@pytest.mark.parametrize("final", [False, True])
def test_log_axes_keep_two_labels_and_none_overlap(span, final):
    def draw(sheet):
        every = panels(sheet, 3, "x", "y")
        for index, axes in enumerate(every):
            axes.loglog(*[2.3e-5 * np.array([1, span])] * 2, label=f"{'WIDE ' * 6}{index}")
        legend(sheet)

    sheet = drawn(Figure("", "", draw, (7.0, 2.5)), final)
    assert not overlaps(sheet)
    assert len(shown_labels(sheet.axes[0].xaxis)) >= 2
