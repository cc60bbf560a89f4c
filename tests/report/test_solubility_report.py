import subprocess
import sys

import pytest

from report.report_cases import EXAMPLE, page_text, run, table

CONDITIONS = """
[conditions]
T = ["308.1 K", "328.1 K"]
P = { from = "6 MPa", to = "30 MPa", points = 13 }
cosolvent_fraction = [0, 0.1]
[[binary]]
pair = ["CO2", "anthracene"]
k = 0.1
"""


@pytest.fixture
def path(tmp_path):
    text = (EXAMPLE / "study.toml").read_text("utf-8").partition("[data]")[0]
    text = text.replace("[system]", '[system]\ncosolvent = "acetone"')
    (tmp_path / "study.toml").write_text(text + CONDITIONS, "utf-8")
    return tmp_path / "study.toml"


def test_json_gives_phases_and_origins(path):
    result = run("solubility", path, "--json")
    split = [point for point in result["points"] if point["status"] == "two-fluids"]
    assert 0 < len(split) < len(result["points"]) == 52
    assert all(point["y"] is None and len(point["phases"]) == 2 for point in split)
    assert not any("phases" in point for point in result["points"] if point["status"] == "ok")
    assert result["properties"]["anthracene"]["Tc"]["origin"] == "given"
    assert result["properties"]["CO2"]["Tc"]["origin"] == "databank"
    assert result["binaries"]["k:CO2/acetone"]["origin"] == "assumed"
    assert {each["cosolvent"] for each in result["design"]["crossovers"]} == {"", "acetone"}


def test_the_terminal_and_the_report_mark_what_is_doubtful(path):
    out = path.parent / "out"
    text = run("solubility", path, "--out", out, "--target", "2e-4")
    assert ["k", "of", "CO2", "with", "acetone", "0", "assumed"] in [
        line.split() for line in text.splitlines()
    ]
    assert "At 3 of 52 points the status is 'two-fluids'" in text
    assert "Crosses on a dotted line" in page_text(out)
    assert len(table(out / "tie-lines.csv")) == 6
    statuses = [row["status"] for row in table(out / "least-pressure.csv")]
    assert statuses == ["not-reached"] * 2 + ["reached"] * 2


def test_an_untested_result_says_so(path):
    result = run("solubility", path, "--json", "--no-stability")
    assert {point["status"] for point in result["points"]} == {"unchecked"}
    assert result["design"] is None
    assert "Stability was not tested" in run("solubility", path, "--no-stability")


@pytest.mark.parametrize("target", ["0", "2", "nan", "much"])
def test_a_bad_target_is_refused(path, target, capsys):
    run("solubility", path, "--target", target, code=2)
    assert "--target" in capsys.readouterr().err


def test_a_plain_run_imports_nothing_heavy(path):
    heavy = {"matplotlib", "scipy", "jinja2", "rdkit", "teqp"}
    script = (
        "import sys; from scfframe.cli import main;"
        f"assert main(['solubility', {str(path)!r}]) == 0;"
        f"assert not {heavy} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
