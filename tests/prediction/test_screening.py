"""`scfframe predict` with no study file."""

import json

import openpyxl
import pytest

import scfframe
from scfframe.cli import main
from scfframe.errors import InputError
from scfframe.readers.molecule_list import read_molecules

NOVEL = "CCOc1ccc(cc1F)C(=O)NCCc1cccc(C)n1"
LIST = f"""name,SMILES,Tm (°C)
cholesterol,,
ibuprofin,,
naphthalene,,
=lead 7,{NOVEL},120.5
typo,c1cccc,
phenol,,
urea,,warm
"""


@pytest.fixture
def run(capfd):
    def run(*words):
        code = main(["predict", *map(str, words)])
        out, error = capfd.readouterr()
        return json.loads(out) if "--json" in words else (code, out + error)

    return run


def test_a_name_and_a_state_are_enough(run):
    found = run("naproxen", "--T", "45 °C", "--P", "200 bar", "--json")
    (point,) = found["points"]
    assert (point["T"], point["P"], found["predictor"]) == (318.15, 2e7, "co2-ensemble")
    assert point["y"] == pytest.approx(found["published"]["y"][0], rel=0.3)
    assert found["nearest"][0]["name"] == "nabumetone"
    printed = " ".join(run("naproxen")[1].split())
    assert "published fit of naproxen" in printed
    assert "predictor Gaussian process and randomised trees" in printed
    assert run("naproxen", "--no-published", "--json")["published"] is None


def test_every_temperature_meets_every_pressure_and_the_melting_point_counts(run):
    states = ("--T", "35 C", "45 C", "--P", "150 bar", "20 MPa", "--json")
    low, high = (run(NOVEL, "--Tm", Tm, *states)["points"] for Tm in ("80 °C", "250 °C"))
    assert [(p["T"], p["P"]) for p in low] == [
        (T, P) for T in (308.15, 318.15) for P in (15e6, 2e7)
    ]
    assert all(a["y"] > 3 * b["y"] for a, b in zip(low, high, strict=True))
    assert scfframe.predict(NOVEL).y.shape == (3, 9)
    assert scfframe.predict(NOVEL, P="200 bar").y.shape == (3, 1)


def test_a_list_is_ranked_and_each_bad_row_has_its_reason(run, tmp_path):
    (tmp_path / "list.csv").write_text(LIST, encoding="utf-8")
    rows = run(tmp_path / "list.csv", "--json", "--out", tmp_path / "out")["molecules"]
    ranked = [row for row in rows if row["rank"]]
    assert [row["rank"] for row in ranked] == [1, 2, 3]
    assert ranked[0]["name"] == "naphthalene"
    assert ranked[0]["y"] > ranked[1]["y"] > ranked[2]["y"]
    lead = next(row for row in rows if row["row"] == 5)
    assert lead["y"] == pytest.approx(scfframe.predict(NOVEL, 318.15, 2e7, Tm=393.65).y)
    reasons = {
        3: "Did you mean 'ibuprofen'",
        6: "not a valid SMILES",
        7: "melting point",
        8: "warm",
    }
    for row in rows[3:]:
        assert row["y"] is None
        assert reasons.pop(row["row"]) in row["note"]
    assert not reasons
    assert "list.csv" in (tmp_path / "out" / "record.json").read_text(encoding="utf-8")
    assert (tmp_path / "out" / "screening.svg").exists()


def test_each_state_has_its_own_ranking():
    columns = scfframe.screen(["anthracene", "biphenyl"], 318.15, [1e7, 2e7]).to_columns()
    assert list(zip(columns["rank"], columns["name"], columns["P"], strict=True)) == [
        (rank, name, P) for P in (1e7, 2e7) for rank, name in ((1, "biphenyl"), (2, "anthracene"))
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2,4-dichlorophenol\nurea\n", [("2,4-dichlorophenol", "", None), ("urea", "", None)]),
        ("Name\n2,4-dichlorophenol\n", [("2,4-dichlorophenol", "", None)]),
        ('"2,4-dichlorophenol"\n', [("2,4-dichlorophenol", "", None)]),
        ("NC(N)=O\turea\n", [("urea", "NC(N)=O", None)]),
        ("My list\n\nCompound;m.p. / °C\nurea;132,5\n", [("urea", "", 405.65)]),
        ("name,Tm\n,(°C)\nurea,133\nTotal,133\n", [("urea", "", 406.15)]),
        ("ID,smiles,Tm\n7,NC(N)=O,132-134 °C\n", [("7", "NC(N)=O", 406.15)]),
    ],
)
def test_lists_are_read_as_people_write_them(tmp_path, text, expected):
    (tmp_path / "list.txt").write_text(text, encoding="utf-8")
    listed, _ = read_molecules(tmp_path / "list.txt")
    assert [(m.name, m.smiles, m.Tm and round(m.Tm, 2)) for m in listed] == expected


@pytest.mark.parametrize(
    ("text", "problem"),
    [("name,Tm\nurea,133\n", "unit"), ("name,Tm (K)\n2,4-dichlorophenol,316\n", "Quote a name")],
)
def test_a_row_that_could_be_misread_is_refused(tmp_path, text, problem):
    (tmp_path / "list.csv").write_text(text, encoding="utf-8")
    assert problem in read_molecules(tmp_path / "list.csv")[0][0].problem


def test_a_workbook_with_two_lists_needs_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    for sheet, name in ((book.active, "urea"), (book.create_sheet("later"), "thymol")):
        sheet.append([None, "Drug", "Tm (K)"])
        sheet.append([None, name, 400])
    book.save(tmp_path / "list.xlsx")
    with pytest.raises(InputError, match="several sheets"):
        read_molecules(tmp_path / "list.xlsx")
    (listed,), _ = read_molecules(tmp_path / "list.xlsx", "later")
    assert (listed.row, listed.name, listed.Tm) == (2, "thymol", 400)


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("solute,T/K,P/MPa,y\nurea,313,20,1e-5\n", [], "scfframe compare"),
        ("name\n", [], "lists no molecule"),
        ("name\nurea\n", ["--Tm", "400 K"], "in a column"),
        ("name\nurea\n", ["--T", "45"], "°C"),
    ],
)
def test_refusals_name_the_remedy(run, tmp_path, text, flags, message):
    (tmp_path / "list.csv").write_text(text, encoding="utf-8")
    code, said = run(tmp_path / "list.csv", *flags)
    assert code == 2
    assert message in said


def test_the_page_counts_the_molecules_that_were_taken_for_solids(run, tmp_path):
    (tmp_path / "list.txt").write_text(f"{NOVEL}\nnaproxen\n", encoding="utf-8")
    code, said = run(tmp_path / "list.txt")
    assert code == 0
    assert "1 of them had to be taken for solids" in " ".join(said.split())


def test_a_structure_that_suggests_a_liquid_is_doubted():
    oil, solid = scfframe.screen(["CCC(C)C(CC)OCC(F)C=C", "CC(=O)Nc1ccc(F)c(O)c1C"]).molecules
    codes = [{note.code for note in each.prediction.warnings} for each in (oil, solid)]
    assert "may-be-liquid" in codes[0] - codes[1]
