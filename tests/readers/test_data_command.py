import json

import pytest

from scfframe.cli import main

TEXT = "Run 7\nT (°C);p / bar;10^3 y;note\n35;100;9,5;a\n85;150;20;b\n45;150;0;c\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "run.csv").write_text(TEXT, encoding="cp1252")
    return tmp_path / "run.csv"


def test_json_has_the_points_in_si_and_every_row_left_out(path, capsys):
    assert main(["data", str(path), "--json", "--solute", "naphthalene"]) == 0
    result = json.loads(capsys.readouterr().out)
    first = result["points"][0]
    assert (first["row"], first["T"], first["P"], first["Tm"]) == (3, 308.15, 1e7, None)
    assert first["y"] == pytest.approx(9.5e-3)
    assert [column["unit"] for column in result["columns"]][:2] == ["°C", "bar"]
    assert [each["row"] for each in result["left_out"]] == [1, 5]
    assert "no solid in row 4" in result["warnings"][-1]


def test_the_points_that_it_writes_read_back(path, tmp_path, capsys):
    assert main(["data", str(path), "--out", str(tmp_path / "out")]) == 0
    assert "y = 0 is not between 0 and 1" in capsys.readouterr().out
    (written,) = (tmp_path / "out").rglob("points.csv")
    assert main(["data", str(written), "--json"]) == 0
    points = json.loads(capsys.readouterr().out)["points"]
    assert [point["y"] for point in points] == pytest.approx([9.5e-3, 20e-3])


def test_a_file_with_nothing_usable_is_still_described(path, capsys):
    path.write_text("T_K,P_MPa,y\n298,20,0\n", encoding="utf-8")
    assert main(["data", str(path)]) == 0
    assert "No point can be used" in capsys.readouterr().out


def test_an_ambiguous_file_is_bad_input_until_a_flag_settles_it(path, capsys):
    path.write_text("T_K,P,y\n308,100,1e-5\n", encoding="utf-8")
    assert main(["data", str(path)]) == 2
    assert "--pressure-unit" in capsys.readouterr().err
    assert main(["data", str(path), "--pressure-unit", "bar"]) == 0
