"""Every output draws on the result's one list of notes, and the report adds and finds nothing."""

import ast
import io
import re
import unicodedata
from pathlib import Path

import docx
import openpyxl
import PIL.Image
import pytest

import scfframe
from paper.paper_cases import word_text
from release.release_surface import STUDIES
from report.report_cases import page_text, points, run, study
from scfframe.report import presentation
from scfframe.report.render import images

HEAD = '[system]\nsolvent = "CO2"\nsolute = "anthracene"\n'
CORRELATIONS = '[compare]\neos = []\ncorrelations = ["chrastil", "bartle"]\n'


def scaled(rows, factors):
    return [row | {"y": float(row["y"]) * f} for row, f in zip(rows, factors, strict=True)]


def in_the_wrong_unit(folder):
    rows = scaled(points(""), [1e-6] * 7 + [4e-6] + [1e-6] * 7)
    rows[2]["y"] = "<LOD"
    return study(folder, rows, CORRELATIONS, HEAD)


def one_scattered_isotherm(folder):
    rows = scaled(points("")[:5], [1, 3, 0.4, 2.5, 0.5])
    return study(folder, rows, '[model]\ncorrelation = "chrastil"\n', HEAD)


def beyond_a_saved_fit(folder):
    text = scfframe.load_study(in_the_wrong_unit(folder)).compare().recommended().as_model()
    conditions = {"T": [318.0, 520.0], "P": [9e7]}
    (folder / "saved.toml").write_text(text.study_text(conditions), "utf-8")
    return folder / "saved.toml"


CASES = {
    "compare": (in_the_wrong_unit, {"rows-left-out", "outlier"}),
    "fit": (one_scattered_isotherm, {"poor-fit"}),
    "solubility": (beyond_a_saved_fit, {"rows-left-out", "no-solid", "extrapolated"}),
    "design": (in_the_wrong_unit, {"rows-left-out", "outlier"}),
    "predict": (lambda folder: STUDIES / "measured.toml", set()),
    "gas": (lambda folder: STUDIES / "gas.toml", set()),
}


def squeezed(text):
    """Word sets small digits by their style, and a terminal breaks lines."""
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", text))


@pytest.mark.parametrize("job", CASES)
def test_every_output_has_the_same_notes(job, tmp_path, monkeypatch):
    dot = io.BytesIO()
    PIL.Image.new("RGB", (1, 1)).save(dot, "png")
    monkeypatch.setattr(images, "_images", lambda figure, vector: images.Images(b"", dot.getvalue))
    make, codes = CASES[job]
    source, out = make(tmp_path), tmp_path / "out"
    loaded = scfframe.load_study(source)
    result = loaded.design(loaded.compare()) if job == "design" else getattr(loaded, job)()
    notes = result.warnings
    assert codes <= {note.code for note in notes}

    printed = run(job, source, "--json")
    assert printed["warnings"] == notes == result.to_dict()["warnings"]
    assert [(n["code"], n["severity"]) for n in printed["notes"]] == [
        (n.code, n.severity) for n in notes
    ]
    summary = result.summary()
    assert summary["alarms"] + summary["cautions"] + summary["notes"] == [n.plain for n in notes]
    assert not re.search(r"\s--[a-z]|scfframe [a-z]+ ", " ".join(map(str, summary.values())))
    page = presentation.document(result, True)
    assert [n for each in ("alarm", "caution", "routine") for n in page.notes_of(each)] == notes

    terminal = run(job, source, "--report", out)
    shown = [note for note in notes if squeezed(note.words) in squeezed(terminal)]
    folded = re.findall(r"(\d+) (?:more warning|routine note)", terminal)
    assert len(shown) + sum(map(int, folded)) == len(notes)
    assert all(note in shown for note in notes if note.severity == "alarm")

    five = {"report.html", "paper.docx", "tables.xlsx", "figures", "recommended.toml"}
    unsaved = set() if job in ("compare", "fit") else {"recommended.toml"}
    assert {each.name for each in out.iterdir()} | unsaved == five
    book = openpyxl.load_workbook(out / "tables.xlsx")
    sheet = " ".join(row[0] for row in book["Notes"].values) if notes else ""
    for text in (page_text(out), word_text(out / "paper.docx"), sheet):
        assert [note for note in notes if squeezed(note.words) not in squeezed(text)] == []
    box = squeezed(docx.Document(out / "paper.docx").tables[0].cell(0, 0).text)
    boxed = [n for n in notes if n.severity != "routine" or job in ("compare", "fit")]
    assert [note for note in notes if squeezed(note.words) in box] == boxed
    if job in ("compare", "fit"):
        assert "scfframe solubility recommended.toml" in terminal
        saved = scfframe.load_study(out / "recommended.toml").as_model()
        assert [(n.code, n.severity) for n in notes] == [(n.code, n.severity) for n in saved.notes]


FINDING = {
    "regress",
    "bootstrap",
    "held_out",
    "fit_candidate",
    "correlate",
    "design",
    "fitted_design",
}
FINDING |= {
    "compare",
    "predict",
    "optimum",
    "published_curve",
    "rank_cosolvents",
    "brentq",
    "minimise",
}
NOTING = {"Note", "as_note", "about", "as_routine"}


def test_nothing_under_report_makes_a_note_or_fits_or_searches():
    faults = []
    for file in Path(presentation.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Call):
                name = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
                # A result that is kept between two calls belongs to the result.
                is_cache = name == "lru_cache" and file.parent.name == "pages"
                if name in FINDING | NOTING or is_cache:
                    faults.append(f"{file.name}:{node.lineno} {name}")
    assert not faults, ", ".join(faults)
