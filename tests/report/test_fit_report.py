import numpy as np
import pytest

from report.report_cases import data_file, page_text, points, run, study, table
from scfframe import Study
from scfframe.base.units import R
from scfframe.thermo.system import Combination
from scfframe.values.parameters import Binary

BOTH = '[fit]\nbootstrap = 20\nparameters = ["k", "sublimation_pressure"]\n'


def test_isotherm_fits_give_trends_and_a_study_with_the_same_numbers(tmp_path):
    path, out = study(tmp_path, points(""), BOTH + "per_isotherm = true\n"), tmp_path / "out"
    result = run("fit", path, "--json", "--out", out)
    T = np.array([fit["T"] for fit in result["fits"]])
    pressures = [fit["parameters"]["sublimation_pressure"]["value"] for fit in result["fits"]]
    enthalpy = -R * np.polyfit(1 / T, np.log(pressures), 1)[0]
    assert result["trends"][1]["enthalpy"]["value"] == pytest.approx(enthalpy)
    assert result["trends"][1]["enthalpy"]["high"] > 1.25 * enthalpy
    assert "do not determine the enthalpy of sublimation" in page_text(out)
    assert np.shape(result["fits"][0]["correlation"]) == (2, 2)
    assert all((out / f"{name}.svg").exists() for name in ("fit", "k-against-T", "clapeyron"))
    again = [point["y"] for point in run("solubility", out / "fitted.toml", "--json")["points"]]
    listed = [float(row["calculated y"]) for row in table(out / "calculated.csv")]
    assert again == pytest.approx(listed)


def test_a_global_fit_has_no_temperature_and_states_its_enthalpy(tmp_path):
    path = study(tmp_path, points(""), BOTH)
    [fit] = run("fit", path, "--json")["fits"]
    enthalpy = R * np.log(10) * fit["parameters"]["sublimation_pressure:B"]["value"]
    assert fit["T"] is None
    text = " ".join(run("fit", path).split())
    assert f"enthalpy of sublimation is {enthalpy / 1e3:.1f} kJ/mol" in text
    given = R * np.log(10) * 4397.6
    assert f"{enthalpy / given:.2f} times the given {given / 1e3:.1f}" in text


def test_a_sweep_on_unidentifiable_parameters_is_flagged(tmp_path):
    more = '[fit]\nparameters = ["k:CO2/anthracene", "k:anthracene/acetone"]\n'
    path = study(tmp_path, points("acetone"), more)
    [design] = run("fit", path, "--json")["design"]
    assert "unidentifiable parameters (k:CO2/anthracene" in design["warnings"][0]
    assert "do not determine k₁₂ and k₂₃" in run("fit", path, "--out", tmp_path / "out")
    text = page_text(tmp_path / "out")
    assert text.index("rest on unidentifiable") < text.index("K cross at")


def test_answers_beyond_the_data_are_marked(tmp_path):
    path = study(tmp_path, points("", "acetone"), "[conditions]\ntarget_solubility = 1.3e-4\n")
    [design] = run("fit", path, "--json")["design"]
    found = [each for each in design["least_cosolvents"] if each["status"] == "reached"]
    assert {each["extrapolated"] for each in found} == {True, False}
    assert all(each["extrapolated"] == (each["cosolvent_fraction"] > 0.04) for each in found)


def test_unstable_points_are_listed_by_their_row(tmp_path):
    more = '[fit]\nparameters = ["k", "l", "sublimation_pressure"]\n'
    path = study(tmp_path, points(""), more)
    [fit] = run("fit", path, "--json")["fits"]
    assert len(fit["unstable_points"]) == fit["n_unstable"] > 0
    for point in fit["unstable_points"]:
        assert point["P"] == 1e6 * float(points("")[point["row"] - 2]["P_MPa"])
    assert f"not a stable state at {fit['n_unstable']} of 15 points" in run("fit", path)


def test_bubble_pressures_are_fitted_compared_and_drawn(tmp_path):
    pair = Study(
        solvent="CO2",
        cosolvent="acetone",
        model=Combination(),
        binaries=[Binary(("CO2", "acetone"), "k", 0.02)],
    )
    rows = [
        {"solvent": "acetone", "T_K": T, "x_co2": x}
        | {"P_MPa": pair.bubble_pressure(T, x).P / 1e6 * (1 + 0.002 * (-1) ** i)}
        for T in (300.0, 315.0)
        for i, x in enumerate((0.2, 0.35, 0.5, 0.65))
    ]
    [fit] = run("fit", data_file(tmp_path, rows), "--json")["fits"]
    assert fit["parameters"]["k:CO2/acetone"]["value"] == pytest.approx(0.02, abs=1e-3)
    more = '[fit]\nbootstrap = 10\n[compare]\neos = ["peng-robinson"]\n'
    text = run("compare", study(tmp_path, rows, more, head=""), "--out", tmp_path / "out")
    assert "stable" not in text
    assert "Bubble pressure of CO2 + acetone" in page_text(tmp_path / "out")
    assert len(table(tmp_path / "out" / "calculated.csv")) == len(rows)
    assert "scfframe vle recommended.toml" in text
    assert run("vle", tmp_path / "out" / "recommended.toml", "--json")["bubble_points"]
