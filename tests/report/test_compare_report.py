import re

import numpy as np
import pytest

from report.report_cases import (
    ONE_EOS,
    SMILES,
    data_file,
    overlaps,
    page_text,
    points,
    run,
    study,
    table,
)
from scfframe import load_study
from scfframe.base.document import Worded
from scfframe.base.units import R
from scfframe.fitting.results import Fit
from scfframe.fitting.scores import Estimate
from scfframe.jobs.comparison.enthalpies import Enthalpy
from scfframe.report.pages.compare import all_models
from scfframe.report.pages.fit_tables import enthalpy_blocks
from scfframe.report.pages.heat_map import estimator_table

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
    assert "J. Phys. Chem. 86" in page_text(report[0])


def test_the_page_opens_with_the_one_recommendation(report):
    out, result = report
    [chosen] = result["recommended"]
    assert chosen.keys() == {"solute", "model", "eos_model", "reason", "method"}
    opening = page_text(out).partition("The recommended model:")[0]
    assert opening.count("\nUse ") == 1 and chosen["reason"] in opening
    assert "scfframe solubility recommended.toml" in opening
    first = table(out / "best-models.csv")[0]
    assert (first["model"], first["verdict"]) == (chosen["model"], "recommended")
    assert result["design"][0]["model"] == chosen["model"]


def test_people_read_no_label(report):
    out, _ = report
    for text in (page_text(out), (out / "all-parameters.tex").read_text()):
        assert "Peng-Robinson with van der Waals mixing" in text
        assert re.findall(r".*(?:peng-robinson|k:CO2|\[k).*", text) == []
    assert "k:CO2/anthracene" in {row["parameter"] for row in table(out / "all-parameters.csv")}


@pytest.mark.parametrize("name", ["recommended.toml", "fitted.toml"])
def test_the_saved_studies_give_the_ranked_errors(report, name):
    out, result = report
    [chosen] = result["recommended"]
    model = chosen["model"] if name == "recommended.toml" else chosen["eos_model"]
    [entry] = [row for row in result["ranking"] if row["model"] == (model or chosen["model"])]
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


def test_the_terminal_tells_of_a_slip_on_one_screen_and_computes_no_bands(tmp_path, monkeypatch):
    monkeypatch.delattr(Fit, "band")
    rows = points("")
    rows[7]["y"] = 10 * float(rows[7]["y"])
    lines = run("compare", study(tmp_path, rows, ONE_EOS + TWO)).splitlines()
    assert lines[1].startswith("Use ")
    assert "times the line at 318.1 K, 20 MPa" in " ".join(lines)
    assert len(lines) <= 28 and max(map(len, lines)) <= 80


def test_a_slip_of_units_shows_beside_the_published_curve(tmp_path):
    rows = [{**row, "y": 10 * float(row["y"]), "u(y)": float(row["y"]) / 2} for row in points("")]
    more = "[compare]\neos = []\n" + TWO
    comparison = load_study(study(tmp_path, rows, more)).compare()
    assert "times higher than the published fit" in comparison._repr_html_()
    sheet = comparison.plot()
    [axes] = sheet.axes
    dashed = [line.get_ydata() for line in axes.lines if line.get_linestyle() == "--"]
    assert (
        axes.get_ylim()[0]
        < min(np.nanmedian(y) for y in dashed if len(y))
        < min(r["y"] for r in rows)
    )
    [(_, low), (_, high)] = axes.containers[0].lines[2][0].get_segments()[0]
    assert (low, high) == pytest.approx((0.95 * rows[0]["y"], 1.05 * rows[0]["y"]))
    assert not overlaps(sheet)


def test_an_enthalpy_that_the_data_leave_open_is_left_out():
    found = [
        Enthalpy(kind, Estimate(value, 0, value - reach, value + reach), Worded("m", "A model"), [])
        for kind, value, reach in (("total", 4e4, 5e3), ("sublimation", 172e3, 76e3))
    ]
    listed, sentence = enthalpy_blocks(found)
    assert listed.columns["ΔH / kJ mol⁻¹"] == [40.0]
    assert sentence.startswith("Left out") and "sublimation, from A model" in sentence


def test_fits_to_each_isotherm_set_estimators_against_equations(tmp_path):
    run("example", "gordillo", tmp_path)
    comparison = load_study(tmp_path / "study.toml").compare()
    [grid] = estimator_table(comparison.fits)
    assert np.shape(list(grid.columns.values())) == (1 + 4, 4)
    for fit in comparison.fits:
        axes = fit.candidate.axes
        column = grid.columns[f"{axes['eos']} + {axes['mixing']}"]
        assert column[grid.columns["estimators"].index(axes["estimator"])] == round(
            fit.aard_percent, 1
        )
    assert "Lorentz-Berthelot mixing and van der Waals mixing tie" in all_models(comparison)[0]
    assert "Ambrose, Joback and Lee-Kesler" in comparison._repr_html_()


def test_a_model_fitted_to_one_solute_is_not_the_winner_over_two(tmp_path):
    rows = [{**row, "solute": name} for name in ("anthracene", "Q7") for row in points("")]
    out = tmp_path / "out"
    text = " ".join(
        run("compare", study(tmp_path, rows, ONE_EOS + TWO, head=""), "--out", out).split()
    )
    assert re.search("fitted to all 2, (Chrastil|Bartle) has", text)
    assert "No equation of state could be fitted to Q7" in text
    assert {row["solutes"] for row in table(out / "best-overall.csv")} == {"2"}
    assert (out / "recommended-Q7.toml").exists()


def test_sound_data_have_no_outliers(tmp_path):
    [fit] = load_study(study(tmp_path, points(""))).fit().fits
    assert not fit.findings[0].consistency.outliers.any()


def test_an_unknown_name_is_told_how_to_give_its_structure(tmp_path):
    rows = [{key: row[key] for key in ("T_K", "P_MPa", "y")} for row in points("")]
    text = run("compare", data_file(tmp_path, rows), "--solute", "drug Q", "--Tm", "480 K")
    assert '--solute "drug Q" --smiles SMILES' in " ".join(text.split())


def test_one_isotherm_of_an_unknown_solute(tmp_path):
    rows = [
        {"T_K": 318, "P_MPa": P, "y": 1e-5 * (P - 7) ** 0.7 * (1 + P % 3 / 100)}
        for P in range(10, 26, 2)
    ]
    text = run("compare", data_file(tmp_path, rows), "--out", tmp_path / "out", "--target", 1e-4)
    assert "No equation of state could" in text
    assert "trend with temperature is that of other solids" in " ".join(text.split())
    assert "The data determine no enthalpy" in page_text(tmp_path / "out")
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
    assert "No model could be fitted to lonely." in text
    assert "--solute NAME" in text
    assert "<script>" not in (out / "report.html").read_text("utf-8")
    assert all(name in text and name in page_text(out) for name in names)
    assert table(out / "best-by-solute.csv")[1]["solute"] == "'=1+1"
    assert r"50\%\_a\&b" in (out / "ranking.tex").read_text("utf-8")
    assert list(out.parent.iterdir()) == [out]
    assert "../x" in run("solubility", out / "fitted-x.toml")
