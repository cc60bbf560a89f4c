"""The rule that picks one model, on cases where the right choice is known."""

import json
from pathlib import Path

import attrs
import numpy as np
import pytest

import scfframe
from scfframe import CompareOptions, Study
from scfframe.cli import main
from scfframe.errors import InputError
from scfframe.properties.reference_density import reference_density

EXAMPLES = Path(scfframe.__file__).parent / "examples"
T, P = (grid.ravel() for grid in np.meshgrid([308.0, 318.0, 328.0], np.linspace(12e6, 33e6, 8)))
RHO = reference_density(scfframe.Component("CO2", cas="124-38-9"), T, P)
BARTLE = 14 - 7000 / T + 0.011 * (RHO - 700) - np.log(P / 1e5)
NOISE = np.random.default_rng(1).normal(0, 0.03, len(T))


def compared(ln_y, correlations=None, rows=slice(None), **equations):
    data = {"T_K": T[rows], "P_Pa": P[rows], "y": np.exp(ln_y)[rows]}
    options = CompareOptions(eos=[], correlations=correlations)
    typed = {name: {"ln_y": text} for name, text in equations.items()}
    return Study(data=data, compare_options=options, equations=typed).compare()


def fit_of(comparison, model):
    return next(fit for fit in comparison.fits if fit.model == model)


@pytest.fixture(scope="module")
def anthracene():
    return scfframe.load_study(EXAMPLES / "anthracene" / "study.toml").compare()


def test_the_readmes_example_gets_a_model_that_honours_what_is_known(anthracene):
    recommendation = anthracene.recommendation()
    fit, data = recommendation.fit, recommendation.fit.data
    assert any(entry.fit is fit for entry in anthracene.ranking)
    assert (fit.kind, recommendation.eos) == ("eos", None)
    assert fit.n_parameters <= 7
    assert fit.aard_percent < 13
    assert not fit.unstable_points
    assert not fit.unidentifiable
    given = anthracene.study.components[0]["sublimation_pressure"].ln_pressure(data.T)
    used = fit.as_model().solute["sublimation_pressure"].ln_pressure(data.T)
    assert np.abs(used - given).max() < np.log(10)
    assert all(map(fit.as_model().follows, ["acetone", "ethanol", "cyclohexane"]))


def test_each_closer_fit_of_the_example_has_an_objection(anthracene):
    recommendation = anthracene.recommendation()
    closer = [f for f in anthracene.fits if f.aard_percent < 0.8 * recommendation.fit.aard_percent]
    objections = {recommendation.objection(fit) for fit in closer}
    assert "" not in objections
    assert {"one fit for each mixture", "implausible sublimation pressure"} < objections
    assert anthracene.ranking[0].fit.aicc == min(fit.aicc for fit in anthracene.fits)


def test_a_cosolvent_term_that_meets_one_fraction_is_one_fit_for_each_mixture(anthracene):
    recommendation = anthracene.recommendation()
    objections = [
        recommendation.objection(fit_of(anthracene, model))
        for model in ("chrastil", "chrastil-cosolvent", "mendez-santiago-teja-cosolvent")
    ]
    assert objections == ["one fit for each mixture", "one fit for each mixture", ""]
    assert not recommendation.warnings


def test_the_model_that_made_the_data_is_recommended_and_its_band_holds_new_points():
    fit = compared(BARTLE + NOISE).recommended()
    assert fit.model == "bartle"
    found = fit.solubility(T, P)
    again = np.exp(BARTLE + np.random.default_rng(2).normal(0, 0.03, (200, len(T))))
    assert 0.85 < ((found.y_low < again) & (again < found.y_high)).mean() < 0.995


def test_many_parameters_must_halve_the_error():
    wide = "a + b * rho + c / T - ln(P) + d * rho_r^2 + e * rho_r^3"
    curved = ((RHO - RHO.mean()) / RHO.std()) ** 2
    slight, strong = (
        compared(BARTLE + NOISE + size * curved, ["bartle", "wide"], wide=wide)
        for size in (0.015, 0.3)
    )
    assert slight.ranking[0].fit.model == "wide"
    assert slight.recommended().model == "bartle"
    assert slight.recommendation().objection(fit_of(slight, "wide")) == "too many parameters"
    assert strong.recommended().model == "wide"
    assert [note.code for note in strong.recommendation().warnings] == ["interpolation-only"]


def test_a_model_that_strays_just_beyond_the_data_is_passed_over():
    steep = "a + b * rho + c / T - ln(P) + d * (T / 328)^400"
    names = ["bartle", "mendez-santiago-teja", "kumar-johnston", "chrastil", "steep"]
    comparison = compared(BARTLE + NOISE + 0.04 * (T > 325) - 0.04 * (T == 318), names, steep=steep)
    assert comparison.ranking[0].fit.model == "steep"
    assert comparison.recommended().model == "bartle"
    objection = comparison.recommendation().objection(comparison.ranking[0].fit)
    assert objection == "strays beyond the data"


def test_a_far_closer_model_that_was_passed_over_is_named():
    steep = "a + b * rho + c / T - ln(P) + d * (T / 328)^400 + e * rho_r^2"
    names = ["bartle", "mendez-santiago-teja", "kumar-johnston", "chrastil", "steep"]
    ln_y = BARTLE + NOISE + 0.065 * (T > 325) - 0.065 * (T == 318)
    recommendation = compared(ln_y, names, steep=steep).recommendation()
    assert recommendation.fit.model != "steep"
    assert [(n.code, n.subject) for n in recommendation.warnings] == [("closer-fit", "steep")]


def test_one_isotherm_and_six_points_get_a_model_for_that_isotherm():
    rows = np.flatnonzero(T == 318)[:6]
    found = compared(BARTLE + NOISE, rows=rows).recommended().solubility([318, 338], 20e6)
    assert found.y_low[0] < np.exp(np.interp(20e6, P[rows], BARTLE[rows])) < found.y_high[0]
    assert found.status.tolist() == ["ok", "undetermined"]


def test_a_correlation_that_wins_has_a_stable_equation_of_state_beside_it():
    data = {"T_K": T, "P_Pa": P, "y": np.exp(BARTLE + NOISE / 10)}
    options = CompareOptions(
        eos="peng-robinson", mixing="van-der-waals", solid="sublimation", estimator=[[]]
    )
    recommendation = (
        Study(solute="naproxen", data=data, compare_options=options).compare().recommendation()
    )
    assert recommendation.to_dict()["model"] == "bartle"
    assert recommendation.to_dict()["eos_model"] == recommendation.eos.model
    assert recommendation.eos.kind == "eos"
    assert not recommendation.eos.unstable_points


def test_a_model_that_knows_the_melting_point_is_preferred_to_one_that_is_blind_to_it(tmp_path):
    data = {"T_K": T, "P_Pa": P, "y": np.exp(BARTLE + 3 * NOISE)}
    untied = ["Tc", "Pc", "sublimation_pressure"]
    options = CompareOptions(
        eos="peng-robinson",
        mixing="van-der-waals",
        solid="sublimation",
        estimator=[[]],
        correlations=[],
        parameters=[untied, ["k", "effective_solute", "sublimation_pressure"]],
    )
    comparison = Study(solute="naproxen", data=data, compare_options=options).compare()
    recommendation = comparison.recommendation()
    (other,) = (fit for fit in comparison.fits if fit is not recommendation.fit)
    assert "k:CO2/naproxen" in recommendation.fit.parameters
    assert recommendation.objection(other) == "blind to melting"
    comparison.report(tmp_path)
    assert "no tie to its melting point" in (tmp_path / "paper" / "paper.tex").read_text("ascii")


def test_several_solutes_must_be_told_apart():
    data = {"T_K": np.tile(T, 2), "P_Pa": np.tile(P, 2), "y": np.exp([*BARTLE, *(BARTLE + NOISE)])}
    data["solute"] = np.repeat(["Drug A", "Drug B"], len(T))
    comparison = Study(data=data, compare_options=CompareOptions(eos=[])).compare()
    assert comparison.recommended("drug b").solute == "Drug B"
    assert comparison.recommended("Drug A").model == "bartle"
    for name, message in ((None, "Name one"), ("Drug C", "No model was fitted")):
        with pytest.raises(InputError, match=message):
            comparison.recommended(name)


def test_gordillos_table_is_one_command(tmp_path):
    assert main(["example", "gordillo", str(tmp_path)]) == 0
    study = scfframe.load_study(tmp_path / "study.toml")
    comparison = study.compare()
    assert len(comparison.fits) == 16
    assert len({fit.as_model().solute["Tc"] for fit in comparison.fits}) == 4
    (fit, *_) = comparison.fits
    apart = attrs.evolve(study, model=fit.candidate.model).fit().fits
    assert len(apart) == 3
    assert fit.aard_percent == pytest.approx(np.mean([own.aard_percent for own in apart]), rel=1e-3)


def test_ajchariyapagorns_table_is_one_command(tmp_path, capfd):
    assert main(["example", "ajchariyapagorn", str(tmp_path)]) == 0
    capfd.readouterr()
    assert main(["solubility", str(tmp_path / "study.toml"), "--json"]) == 0
    result = json.loads(capfd.readouterr().out)
    assert {own["origin"] for own in result["properties"]["aspirin"].values()} == {"estimated"}
    assert {own["origin"] for own in result["binaries"].values()} == {"assumed"}
    assert len(result["measured"]["points"]) == 16
