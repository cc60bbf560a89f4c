"""Any fit gives solubilities with a band, and its saved study gives the very same."""

import json
from pathlib import Path

import attrs
import numpy as np
import pytest
from scipy import stats

import scfframe
from scfframe import Combination, CompareOptions, FitOptions, Study
from scfframe.cli import main
from scfframe.errors import InputError
from scfframe.models.cosolvents import CosolventRanking
from scfframe.properties.reference_density import reference_density

EXAMPLES = Path(scfframe.__file__).parent / "examples"
ANTHRACENE = scfframe.load_study(EXAMPLES / "anthracene" / "study.toml")
ALL = scfframe.read_data(ANTHRACENE.data).data
PURE = ALL.take(ALL.cosolvent == "")
T, P = np.array([[308.1], [320.0], [345.0]]), np.array([9e6, 15e6, 24e6, 45e6])
MIXTURES = {"ethanol": np.array([0.0, 0.04, 0.02])[:, None, None]}


def columns(data):
    own = {"T_K": data.T, "P_Pa": data.P, "y": data.y}
    if data.cosolvent_fraction.any():
        own |= {"cosolvent": data.cosolvent, "cosolvent_mole_fraction": data.cosolvent_fraction}
    return own


def fitted(data=PURE, options=None, **model):
    changes = {"model": Combination(**model), "fit_options": FitOptions(**options or {})}
    return attrs.evolve(ANTHRACENE, data=columns(data), **changes).fit()


def saved(fit, folder):
    fit.study.save_fit(fit, folder / "saved.toml")
    return scfframe.load_study(folder / "saved.toml")


def assert_same(first, second):
    for name in ("y", "y_low", "y_high"):
        np.testing.assert_allclose(getattr(first, name), getattr(second, name), rtol=1e-6)
    assert np.array_equal(first.status, second.status)
    assert np.array_equal(first.extrapolated, second.extrapolated)
    assert first.to_columns().keys() == second.to_columns().keys()
    notes = [{(n, n.code, n.severity) for n in result.warnings} for result in (first, second)]
    assert notes[0] == notes[1]


@pytest.fixture(scope="module")
def comparison():
    options = CompareOptions(
        eos=["peng-robinson"],
        mixing=["van-der-waals"],
        solid=["sublimation"],
        parameters=[["k"], ["k", "effective_solute", "sublimation_pressure"]],
        correlations=["chrastil", "mendez-santiago-teja-cosolvent", "mine"],
    )
    typed = {"mine": {"ln_y": "a + b * rho + c / T + d * x"}}
    data = columns(ALL.take(np.isin(ALL.cosolvent, ["", "ethanol"])))
    return attrs.evolve(ANTHRACENE, data=data, compare_options=options, equations=typed).compare()


def test_every_fit_of_a_comparison_is_saved_with_its_band_and_its_notes(comparison, tmp_path):
    assert len(comparison.fits) == 5
    for fit in comparison.fits:
        own = fit.solubility(T, P, MIXTURES)
        assert own.y.shape == (3, 3, 4)
        assert ((own.y_low < own.y) & (own.y < own.y_high))[:2, :, 1:].all()
        assert_same(own, saved(fit, tmp_path).solubility(T, P, MIXTURES))


def test_a_fit_gives_its_own_fitted_values_at_the_measured_points(comparison):
    for fit in comparison.fits:
        found = fit.solubility(fit.data.T, fit.data.P, fit.data.cosolvent_fraction)
        np.testing.assert_allclose(found.y_lowest_root, fit.predicted, rtol=1e-8)
        assert not found.extrapolated.any()


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ({"eos": "pc-saft"}, {}),
        ({"solid": "fusion", "solver": "solid-fluid"}, {"parameters": ["k(T)", "Pc"]}),
        ({}, {"parameters": ["k", "sublimation_pressure"], "per_isotherm": True}),
        ({"correlation": "chrastil"}, {"per_isotherm": True}),
    ],
)
def test_other_kinds_of_fit_are_saved(model, options, tmp_path):
    result = fitted(options=options, **model)
    own = result.solubility(T, P)
    assert np.isfinite(own.y_high[0, 1:3]).all()
    assert_same(own, saved(result, tmp_path).solubility(T, P))


@pytest.mark.parametrize("options", [{"form": "inverse"}, {"per_isotherm": True}])
def test_a_parameter_that_is_at_one_bound_at_every_temperature_still_widens_the_band(
    options, tmp_path
):
    result = fitted(options={"parameters": ["k"], "bounds": {"k": (0.2, 0.3)}, **options})
    model = saved(result, tmp_path).as_model()
    assert np.abs(model.sensitivities(PURE.T, PURE.P)).max(axis=0).min() > 0.01
    assert_same(result.solubility(T, P), model.solubility(T, P))


def test_no_states_have_no_split_and_the_loosest_fit_still_ranks_cosolvents():
    model = fitted(correlation="chrastil").as_model()
    assert model.solubility([], 2e7).solvent_splits.shape == (0,)
    ln_y, effects = np.array([-9.0, -8.0]), np.array([[0.0], [1e3]])
    ranking = CosolventRanking.of((318, 2e7, 0.03), ["ethanol"], (), ln_y, effects, -ln_y, ())
    assert ranking.rows[0].high > 1e300


def test_fitted_bubble_pressures_are_saved(tmp_path):
    study = scfframe.load_study(Path(__file__).parents[1] / "release/studies/bubbles.toml")
    for per_isotherm in (False, True):
        result = attrs.evolve(study, fit_options=FitOptions(per_isotherm=per_isotherm)).fit()
        again = saved(result, tmp_path)
        for fit in result.fits:
            np.testing.assert_allclose(
                again.bubble_pressure(fit.data.T, fit.data.x).P, fit.predicted
            )
    with pytest.raises(InputError, match="not fitted to the solubility"):
        result.solubility(313, 1e7)


def test_the_band_of_a_lone_linear_fit_is_the_textbook_prediction_interval():
    def terms(T, P):
        T, P = (own.ravel() for own in np.broadcast_arrays(T, P))
        density = reference_density(scfframe.Component("CO2", cas="124-38-9"), T, P)
        return np.column_stack([np.ones(len(T)), 1 / T, density])

    X, new = terms(PURE.T, PURE.P), terms(T, P)
    squares = np.linalg.lstsq(X, np.log(PURE.y * PURE.P))[1][0]
    leverage = np.einsum("ij,jk,ik->i", new, np.linalg.inv(X.T @ X), new)
    reach = stats.t.ppf(0.95, len(X) - 3) * np.sqrt(squares / (len(X) - 3) * (1 + leverage))
    found = fitted(correlation="bartle").solubility(T, P)
    inside = ~found.extrapolated.ravel()
    assert inside.any()
    np.testing.assert_allclose(np.log(found.y_high / found.y).ravel()[inside], reach[inside], 1e-4)


def test_the_other_leading_models_widen_the_band(comparison):
    fit = comparison.recommended()
    alone = attrs.evolve(fit, rivals=())
    with_rivals, without = (own.solubility(345, 45e6) for own in (fit, alone))
    assert with_rivals.y == without.y
    assert with_rivals.y_high > 1.02 * without.y_high


def test_each_cosolvent_is_judged_by_its_own_measured_range():
    narrow = (ALL.cosolvent == "ethanol") & (ALL.T < 320) & (ALL.P > 12e6)
    data = ALL.take(narrow | np.isin(ALL.cosolvent, ["", "acetone"]))
    outside = fitted(data, correlation="mendez-santiago-teja-cosolvent").as_model().extrapolated
    assert not outside(328.15, 20e6, {"acetone": 0.04})
    assert not outside(318.15, 20e6, {"ethanol": 0.02})
    assert outside(328.15, 20e6, {"ethanol": 0.04})
    assert outside(318.15, 11e6, {"ethanol": 0.04})
    assert outside(318.15, 20e6, {"ethanol": 0.05})
    assert outside(318.15, 20e6, {"ethanol": 0.01, "acetone": 0.01})
    with_ethanol = fitted(ALL.take(narrow), correlation="chrastil").as_model()
    assert with_ethanol.extrapolated(318.1, 20e6, [0, 0.02, 0.04]).tolist() == [True, True, False]


def test_a_correlation_gives_no_number_where_its_data_say_nothing(comparison):
    chrastil = next(fit for fit in comparison.fits if fit.model == "chrastil")
    found = chrastil.solubility(318, 20e6, [0.0, 0.02, 0.04])
    assert found.status.tolist() == ["ok", "undetermined", "ok"]
    assert not chrastil.as_model().follows("ethanol")
    one_isotherm = fitted(PURE.take(PURE.T < 310), correlation="chrastil")
    found = one_isotherm.solubility([308.15, 318.15, 200.0], 20e6)
    assert found.status.tolist() == ["ok", "undetermined", "out-of-range"]
    assert np.isnan(found.y).tolist() == [False, True, True]


def test_an_equation_of_state_fitted_to_one_isotherm_answers_on_it_alone(tmp_path):
    result = fitted(PURE.take(PURE.T < 310), {"parameters": ["k", "sublimation_pressure"]})
    found = result.solubility(T, P)
    assert (found.status == [["ok"], ["undetermined"], ["undetermined"]]).all()
    np.testing.assert_array_equal(found.y_high[0], result.solubility(T[0], P).y_high)
    assert result.solubility(320, 20e6).status == "undetermined"
    assert_same(found, saved(result, tmp_path).solubility(T, P))
    assert found.to_dict()["points"][-1]["y"] is None


def test_a_saved_fit_that_was_edited_loses_its_band(tmp_path):
    result = fitted(correlation="chrastil")
    saved(result, tmp_path)
    file, k = tmp_path / "saved.toml", result.fits[0].parameters["k"].value
    file.write_text(file.read_text("utf-8").replace(f"k = {k!r}", f"k = {k + 0.1!r}"), "utf-8")
    found = scfframe.load_study(file).solubility(318, 20e6, 0.0)
    assert found.y > 1.5 * result.solubility(318, 20e6).y
    assert np.isnan(found.y_low)
    assert (found.warnings[0].code, found.warnings[0].severity) == ("changed-since-fit", "alarm")


def test_a_saved_fit_that_is_cut_short_or_less_a_line_is_refused_or_warned_of(comparison, tmp_path):
    fit = next(fit for fit in comparison.fits if fit.model == "mine")
    fit.as_model().save(file := tmp_path / "saved.toml")
    lines = file.read_text("utf-8").splitlines(keepends=True)
    whole = scfframe.load_study(file).solubility(345, 45e6, 0.0)
    assert whole.y_high == pytest.approx(fit.solubility(345, 45e6).y_high)
    outcomes = set()
    for place in range(len(lines)):
        for kept in (lines[:place], lines[:place] + lines[place + 1 :]):
            file.write_text("".join(kept), "utf-8")
            try:
                found = scfframe.load_study(file).solubility(345, 45e6, 0.0)
            except InputError:
                outcomes.add("refused")
                continue
            codes = {note.code for note in found.warnings} & {"cut-short", "edited"}
            assert codes or (found.y_high, found.warnings) == (whole.y_high, whole.warnings)
            assert "cut-short" not in codes or np.isnan(found.y_high)
            outcomes |= codes
    assert outcomes == {"refused", "cut-short", "edited"}


def test_a_rival_that_is_not_installed_is_left_out_with_a_note(comparison, tmp_path):
    saved(comparison.recommended(), tmp_path)
    file = tmp_path / "saved.toml"
    text = file.read_text("utf-8") + '\n[[fitted.rivals]]\nmodel = {correlation = "gone"}\n'
    file.write_text(text.replace("checksum =", "#"), "utf-8")
    found = scfframe.load_study(file).solubility(318, 20e6, 0.0)
    assert found.y_high == pytest.approx(comparison.recommended().solubility(318, 20e6).y_high)
    assert "rival-lost" in [note.code for note in found.warnings]


def test_a_correlation_with_published_parameters_is_a_studys_model():
    def study(**parameters):
        model = Combination(correlation="mendez-santiago-teja")
        return Study(solvent="CO2", solute="x", model=model, correlation_parameters=parameters)

    found = study(A=-9000.0, B=2.5, C=18.0).solubility(313.15, 20e6)
    assert found.y == pytest.approx(np.exp((-9000 + 2.5 * 839.81) / 313.15 + 18) / 200, rel=1e-4)
    assert np.isnan(found.y_low)
    for wrong, message in (({}, "no parameters yet"), ({"A": 1.0}, "lacks"), ({"Z": 1.0}, "'Z'")):
        with pytest.raises(InputError, match=message):
            study(**wrong).solubility(313.15, 20e6)


def test_the_command_runs_a_saved_correlation(tmp_path, capfd):
    result = fitted(correlation="chrastil")
    saved(result, tmp_path)
    arguments = ["solubility", str(tmp_path / "saved.toml"), "--json", "--out", str(tmp_path / "o")]
    assert main(arguments) == 0
    points = json.loads(capfd.readouterr().out)["points"]
    expected = result.solubility(PURE.T, PURE.P)
    assert [point["y_high"] for point in points] == pytest.approx(expected.y_high)
    assert points[0].keys() == expected.to_dict()["points"][0].keys()
    assert {"y", "y_lowest_root", "status", "reason", "y_low", "extrapolated"} < points[0].keys()


def test_one_fit_renders_itself(comparison):
    fit = comparison.recommended()
    assert [own["model"] for own in fit.to_dict()["fits"]] == [fit.model]
    assert fit.to_columns()["parameter"] == list(fit.parameters)
    assert fit.plot().axes


def test_a_thermometers_jitter_gives_an_equation_of_state_no_trend():
    points = PURE.take(PURE.T < 310)
    points = attrs.evolve(points, T=points.T + np.linspace(-0.2, 0.2, len(points)))
    result = fitted(points, {"parameters": ["k", "sublimation_pressure"]})
    assert result.solubility([308.1, 328.1], 20e6).status.tolist() == ["ok", "undetermined"]


def test_a_formula_beyond_the_one_measured_fraction_is_a_serious_warning(comparison):
    fit = next(fit for fit in comparison.fits if fit.model == "mendez-santiago-teja-cosolvent")
    codes = [{note.code for note in fit.solubility(318, 2e7, x).warnings} for x in (0.04, 0.08)]
    assert ["untested-fraction" in each for each in codes] == [False, True]
