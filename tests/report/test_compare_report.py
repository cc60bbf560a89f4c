import numpy as np
import pytest

from report.report_cases import ONE_EOS, SMILES, data_file, page_text, points, run, study, table
from scfframe import load_study
from scfframe.base.units import R
from scfframe.comparison import diagnostics
from scfframe.fitting.results import Fit

TWO = 'correlations = ["chrastil", "bartle"]\n[fit]\nbootstrap = 20\n'


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare")
    path = study(folder, points("", "acetone"), ONE_EOS + TWO)
    return folder / "out", run("compare", path, "--json", "--out", folder / "out", "--target", 2e-4)


def test_json_and_the_ranking_table_agree(report):
    out, result = report
    listed = table(out / "ranking.csv")
    assert [row["model"] for row in listed] == [row["model"] for row in result["ranking"]]
    for row, entry in zip(listed, result["ranking"], strict=True):
        assert float(row["AARD / %"]) == entry["aard_percent"]
        assert len(entry["parameters"]) == entry["n_parameters"]
        assert all(p["low"] < p["value"] < p["high"] for p in entry["parameters"].values())


def test_every_figure_and_table_is_written(report):
    figures = "combinations fit-best parity solubility-against-pressure solubility-against-density "
    figures += "consistency k-against-T clapeyron cosolvent-sweep"
    tables = "measurements properties parameters-best enthalpies crossovers least-cosolvent"
    wanted = {f"{name}.{end}" for name in figures.split() for end in ("svg", "png")}
    wanted |= {f"{name}.{end}" for name in tables.split() for end in ("csv", "tex")}
    assert wanted <= {path.name for path in report[0].iterdir()}
    assert "Chrastil, J. Phys. Chem." in page_text(report[0])


def test_an_unstable_best_is_named_with_the_best_stable_one(report):
    out, result = report
    equations = [row for row in result["ranking"] if row["kind"] == "eos"]
    stable = next(row for row in equations if not row["n_unstable"])
    assert f"not a stable state at {equations[0]['n_unstable']} of 30 points" in page_text(out)
    assert f"stable at every point is {stable['model']}:" in page_text(out)
    assert result["design"][0]["model"] == stable["model"]


@pytest.mark.parametrize("name", ["fitted.toml", "fitted-unstable.toml"])
def test_the_saved_studies_give_the_ranked_errors(report, name):
    out, result = report
    entry = next(
        row
        for row in result["ranking"]
        if row["kind"] == "eos" and ("unstable" in name or not row["n_unstable"])
    )
    y = [point["y_lowest_root"] for point in run("solubility", out / name, "--json")["points"]]
    measured = [float(row["y"]) for row in points("", "acetone")]
    assert 100 * np.abs(np.divide(y, measured) - 1).mean() == pytest.approx(entry["aard_percent"])


def test_the_data_table_and_enthalpies_match_a_hand_calculation(report):
    rows = table(report[0] / "measurements.csv")
    T, P, y, density, S = (
        np.array([float(row[key]) for row in rows[:15]])
        for key in ("T / K", "P / MPa", "y", "ρ / kg m⁻³", "S / g L⁻¹")
    )
    assert S == pytest.approx(y / (1 - y) * density * 178.234 / 44.01, rel=1e-4)
    assert float(rows[15]["enhancement"]) == pytest.approx(6.66 / 4.16, abs=0.005)
    total = np.linalg.lstsq(np.c_[1 / T, np.log(density), T**0], np.log(S))[0][0]
    vaporisation = np.linalg.lstsq(np.c_[1 / T, density, T**0], np.log(y * P))[0][0]
    found = [float(row["ΔH / kJ mol⁻¹"]) for row in table(report[0] / "enthalpies.csv")]
    expected = -R / 1e3 * np.array([total, vaporisation, total - vaporisation])
    assert found[:3] == pytest.approx(expected, abs=0.06)


def test_the_terminal_tells_of_ties_and_slips_and_computes_no_bands(tmp_path, monkeypatch):
    monkeypatch.delattr(Fit, "band")
    rows = points("")
    rows[7]["y"] = 10 * float(rows[7]["y"])
    text = run("compare", study(tmp_path, rows, ONE_EOS + TWO))
    assert "lorentz-berthelot and van-der-waals rules tie" in text
    assert "1 point, kept in every fit" in text
    assert "times the line at 318.1 K, 20 MPa" in text
    assert len(text.splitlines()) < 40


def test_sound_data_have_no_outliers(tmp_path):
    [fit] = load_study(study(tmp_path, points(""))).fit().fits
    assert not diagnostics.consistency(fit.candidate).outliers.any()


def test_one_isotherm_of_an_unknown_solute(tmp_path):
    rows = [
        {"T_K": 318, "P_MPa": P, "y": 1e-5 * (P - 7) ** 0.7 * (1 + P % 3 / 100)}
        for P in range(10, 26, 2)
    ]
    text = run("compare", data_file(tmp_path, rows), "--out", tmp_path / "out", "--target", 1e-4)
    for part in ("With one isotherm", "No equation of state could", "The target needs"):
        assert part in text
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert "fit-best.png" in names
    assert not names & {"enthalpies.csv", "clapeyron.png", "fitted.toml"}
    assert "S / g L⁻¹" not in table(tmp_path / "out" / "measurements.csv")[0]


def test_several_solutes_whose_names_stay_text(tmp_path):
    names = ["<script>", "=1+1", "50%_a&b", "../x"]
    rows = [{**row, "solute": name, "smiles": SMILES} for name in names for row in points("")]
    rows.append({**rows[0], "solute": "lonely", "smiles": ""})
    more = ONE_EOS + 'mixing = ["van-der-waals"]\nestimator = ["joback"]\n' + TWO
    out = tmp_path / "deep" / "out"
    text = run("compare", study(tmp_path, rows, more, head=""), "--out", out)
    assert "No model could be fitted to lonely, so there is no ranking" in text
    assert "--solute NAME" in text
    assert "<script>" not in (out / "report.html").read_text("utf-8")
    assert all(name in text and name in page_text(out) for name in names)
    assert table(out / "best-by-solute.csv")[1]["solute"] == "'=1+1"
    assert r"50\%\_a\&b" in (out / "ranking.tex").read_text("utf-8")
    assert list(out.parent.iterdir()) == [out]
    assert "../x" in run("solubility", out / "fitted-x.toml")
