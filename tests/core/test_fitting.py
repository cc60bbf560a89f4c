import math
from pathlib import Path

import attrs
import numpy as np
import pytest
from scipy.optimize import least_squares

import scfframe
from reference_cases import HARD_CASES, garcia_component, hard_study, table
from scfframe import Binary, Combination, FitOptions, Study, TemperatureFunction
from scfframe.errors import FitError, InputError
from scfframe.fitting.regression import regress
from scfframe.fitting.results import Fit
from scfframe.interfaces import R

EXAMPLES = Path(scfframe.__file__).parent / "examples"
TRUTH = hard_study(HARD_CASES["case-5"])
K12, K23 = "k:co2/the solid", "k:the solid/acetone"
A, B = 12.147, 4397.6


def measured(study=TRUTH, fractions=(0.0,), temperatures=(308.0, 318.0, 328.0), noise=0.0, seed=0):
    grid = np.meshgrid(temperatures, np.linspace(12e6, 32e6, 6), fractions, indexing="ij")
    T, P, fraction = (axis.ravel() for axis in grid)
    y = study.solubility(T, P, fraction).y
    y = y * np.exp(np.random.default_rng(seed).normal(0, noise, len(y)))
    return {"T_K": T, "P_Pa": P, "y": y, "cosolvent_mole_fraction": fraction}


def fit_of(data, study=TRUTH, **options):
    return attrs.evolve(study, data=data, fit_options=FitOptions(**options)).fit()


@pytest.mark.parametrize("row", table("garcia2006_refit.csv"), ids=lambda row: row["averr_best"])
def test_three_k_reach_the_best_fit_and_two_cannot_be_told_apart(row):
    solute, cosolvent = row["solute"], row["cosolvent"]
    folder = solute.replace(" ", "-")
    data = scfframe.read_data(EXAMPLES / folder / f"{folder}.csv").data
    data = data.take((data.cosolvent == cosolvent) & (data.T == float(row["T_K"])))
    k12, k13, k23 = names = [f"k:CO2/{solute}", f"k:CO2/{cosolvent}", f"k:{cosolvent}/{solute}"]
    columns = {"T_K": data.T, "P_Pa": data.P, "y": data.y}
    columns["cosolvent_mole_fraction"] = data.cosolvent_fraction
    study = Study(solvent="CO2", solute=garcia_component(solute), cosolvent=cosolvent)
    (fit,) = fit_of(columns, study, parameters=names, objective="rms", per_isotherm=True).fits
    assert fit.n_points == int(row["n_points"])
    assert fit.averr_percent == pytest.approx(float(row["averr_best"]), rel=2e-3)
    assert fit.unidentifiable == [[k12, k23]]
    assert math.isnan(fit.parameters[k12].stderr)
    assert fit.parameters[k13].value == pytest.approx(float(row["k13_best"]), abs=2e-3)
    assert fit.parameters[k13].stderr == pytest.approx(float(row["se_k13"]), abs=2e-3)


@pytest.mark.parametrize("objective", ["log", "rms", "aard"])
def test_exact_data_give_back_their_parameters(objective):
    names = ["k", "l", "sublimation_pressure"]
    (fit,) = fit_of(measured(fractions=(0, 0.04)), parameters=names, objective=objective).fits
    values = {name: estimate.value for name, estimate in fit.parameters.items()}
    expected = {K12: 0.10277, K23: 0.08561, "l:co2/the solid": 0.0}
    expected |= {"sublimation_pressure:A": A, "sublimation_pressure:B": B}
    assert values == pytest.approx(expected, rel=1e-6, abs=1e-7)
    assert fit.cv_aard_percent < 1e-5
    assert not fit.unidentifiable


def test_each_objective_wins_on_its_own_score():
    data = measured(noise=0.15)
    fits = {name: fit_of(data, objective=name).fits[0] for name in ("log", "rms", "aard")}
    for name, score in (("log", "rmse_log10"), ("rms", "averr_percent"), ("aard", "aard_percent")):
        scores = {other: getattr(fit, score) for other, fit in fits.items()}
        assert sorted(scores.values())[0] == scores[name] < sorted(scores.values())[1]


@pytest.mark.parametrize(("form", "a", "b"), [("linear", 0.2, -3e-4), ("inverse", 0.02, 27.0)])
def test_a_line_in_temperature_is_recovered(form, a, b):
    k = Binary(("co2", "the solid"), "k", TemperatureFunction((a, b), form))
    (fit,) = fit_of(measured(attrs.evolve(TRUTH, binaries=[k])), form=form).fits
    assert [estimate.value for estimate in fit.parameters.values()] == pytest.approx([a, b])


@pytest.mark.parametrize("eos", ["peng-robinson", "lee-kesler-plocker"])
def test_the_jacobian_is_exact(eos):
    study = attrs.evolve(TRUTH, model=Combination(eos))
    names = [K12, K23, "k:co2/acetone", "sublimation_pressure"]
    (fit,) = fit_of(measured(fractions=(0, 0.04)), study, parameters=names, form="linear").fits
    problem, values = fit.candidate.problem(), np.array(fit.regression.values)
    steps = 1e-6 * np.eye(len(values))
    differences = problem.ln_predicted(values + steps)[0] - problem.ln_predicted(values - steps)[0]
    slopes = problem.ln_predicted(values[None])[1][0]
    np.testing.assert_allclose(slopes, differences.T / 2e-6, rtol=1e-5, atol=1e-7)


def test_values_and_errors_agree_with_scipy():
    data = measured(noise=0.08)
    (fit,) = fit_of(data, parameters=["k", "sublimation_pressure"]).fits

    def residuals(values):
        k, *curve = values
        solute = TRUTH.solute.with_properties(sublimation_pressure=scfframe.ClapeyronCurve(*curve))
        study = Study(solvent=TRUTH.solvent, solute=solute)
        study = attrs.evolve(study, binaries=[Binary(("co2", "the solid"), "k", k)])
        return np.log(study.solubility(data["T_K"], data["P_Pa"], stability=False).y / data["y"])

    peer = least_squares(residuals, [0.1, A, B], x_scale="jac", jac="3-point", ftol=1e-14)
    errors = np.sqrt(np.diag(np.linalg.inv(peer.jac.T @ peer.jac)) * 2 * peer.cost / (18 - 3))
    assert [e.value for e in fit.parameters.values()] == pytest.approx(peer.x, rel=1e-5)
    assert [e.stderr for e in fit.parameters.values()] == pytest.approx(errors, rel=1e-4)


def test_intervals_and_bands_cover_about_95_percent():
    options = FitOptions(parameters=["k", "sublimation_pressure"], bootstrap=100)
    (exact,) = fit_of(measured(fractions=(0, 0.04)), parameters=options.parameters).fits
    generator, covered, in_band = np.random.default_rng(1), [], []
    for trial in range(300):
        y = exact.data.y * np.exp(generator.normal(0, 0.06, len(exact.data)))
        candidate = attrs.evolve(exact.candidate, data=attrs.evolve(exact.data, y=y))
        problem = candidate.problem()
        problem.starts = lambda: np.array([exact.regression.values])
        problem.statuses = problem.warnings = lambda values: []
        fit = Fit(candidate, options, regress(problem, options))
        covered.append(
            [e.low < exact.parameters[n].value < e.high for n, e in fit.parameters.items()]
        )
        if trial < 80:
            low, high = fit.band(exact.data)
            in_band.append((low < exact.data.y) & (exact.data.y < high))
    assert np.mean(covered, axis=0) == pytest.approx([0.95] * 4, abs=0.035)
    assert np.mean(in_band) == pytest.approx(0.95, abs=0.04)


def test_a_cosolvent_fit_is_finished_on_all_points_together():
    data = measured(fractions=(0, 0.02, 0.08))
    data["y"] *= np.where(data["cosolvent_mole_fraction"] > 0, 2, 1)
    (fit,) = fit_of(data).fits
    ln_y, slopes = fit.candidate.problem().ln_predicted(np.array([fit.regression.values]))
    residuals = ln_y[0] - np.log(fit.data.y)
    cosines = residuals @ slopes[0] / np.linalg.norm(slopes[0], axis=0) / np.linalg.norm(residuals)
    assert np.abs(cosines).max() < 1e-4


@pytest.mark.parametrize("names", [None, ["k:CO2/aspirin", "k:aspirin/acetone"]])
def test_the_solvent_cosolvent_k_comes_from_vle_whether_or_not_pairs_are_named(names):
    study = scfframe.load_study(EXAMPLES / "aspirin" / "study.toml")
    (fit,) = attrs.evolve(study, fit_options=FitOptions(parameters=names)).fit().fits
    origins = {b.label: b.origin for b in fit.candidate.system("acetone").fluid.binaries}
    assert origins["k:CO2/acetone"] == "fitted"
    assert list(fit.parameters) == ["k:CO2/aspirin", "k:aspirin/acetone"]


def test_isotherms_give_the_clapeyron_line_and_its_enthalpy():
    result = fit_of(measured(), parameters=["k", "sublimation_pressure"], per_isotherm=True)
    assert [fit.T for fit in result.fits] == [308, 318, 328]
    pressure = result.fits[0].parameters["sublimation_pressure"].value
    assert pressure == pytest.approx(10 ** (A - B / 308), rel=1e-6)
    k, clapeyron = result.trends["the solid"]
    assert (k.a.value, k.b.value) == pytest.approx((0.10277, 0), abs=1e-5)
    assert clapeyron.enthalpy.value == pytest.approx(R * math.log(10) * B, rel=1e-5)
    assert clapeyron.r_squared == pytest.approx(1)


def test_cross_validation_predicts_each_isotherm_from_the_others():
    data = measured(noise=0.1)
    errors = []
    for T in (308, 318, 328):
        kept = data["T_K"] != T
        (fit,) = fit_of({name: column[kept] for name, column in data.items()}).fits
        whole = fit_of(data).fits[0]
        errors += list(fit.curve(whole.data.take(~kept)) / data["y"][~kept] - 1)
    assert whole.cv_aard_percent == pytest.approx(100 * np.abs(errors).mean(), rel=1e-4)
    two = fit_of(measured(temperatures=(308, 318)), parameters=["k", "sublimation_pressure"])
    assert math.isnan(two.fits[0].cv_aard_percent)


def test_an_uncertain_point_counts_for_less():
    data = measured()
    data["y"][0] *= 3
    data["u(y)"] = data["y"] * np.where(np.arange(18) == 0, 0.9, 0.001)
    plain, weighted = (
        fit_of(data, weighted=w).fits[0].parameters[K12].value for w in (False, True)
    )
    assert weighted == pytest.approx(0.10277, abs=1e-6)
    assert plain != pytest.approx(0.10277, abs=1e-3)


def test_a_bound_holds_and_is_reported():
    (fit,) = fit_of(measured(), bounds={"k": (0.0, 0.09)}).fits
    assert fit.parameters[K12].value == 0.09
    assert any("bound" in warning for warning in fit.warnings)


@pytest.mark.parametrize("per_isotherm", [False, True])
@pytest.mark.parametrize("eos", ["peng-robinson", "mmm"])
def test_a_saved_fit_gives_the_same_numbers(tmp_path, per_isotherm, eos):
    study = attrs.evolve(
        scfframe.load_study(EXAMPLES / "2-naphthol" / "study.toml"),
        components=(),
        model=Combination(eos, estimators="joback"),
        fit_options=FitOptions(per_isotherm=per_isotherm, form="linear"),
    )
    result = study.fit()
    study.save_fit(result, tmp_path / "fitted.toml")
    again = scfframe.load_study(tmp_path / "fitted.toml").solubility()
    order = np.argsort(np.concatenate([fit.data.row for fit in result.fits]))
    predicted = np.concatenate([fit.predicted for fit in result.fits])[order]
    np.testing.assert_allclose(again.y_lowest_root, predicted, rtol=1e-10)
    assert again.components[1].properties["sublimation_pressure"].origin == "fitted"
    assert again.components[1].properties["Tc"].origin in ("estimated", "databank")


def test_a_saved_fit_remembers_what_was_unidentifiable(tmp_path):
    TRUTH.save_fit(fit_of(measured(fractions=(0.04,), noise=0.05)), tmp_path / "fitted.toml")
    sweep = scfframe.load_study(tmp_path / "fitted.toml").solubility(318.0, 2e7, 0.2)
    assert any("unidentifiable" in warning for warning in sweep.warnings)


@pytest.mark.parametrize("repeats", [1, 10])
def test_too_few_points_is_an_error_and_not_a_perfect_fit(repeats):
    data = {name: np.tile(column[:2], repeats) for name, column in measured().items()}
    with pytest.raises(FitError, match="Too few points"):
        fit_of(data, parameters=["k", "sublimation_pressure"])


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["sublimation_presure"], "Did you mean 'sublimation_pressure'"),
        (["k:co2/the solit"], "Did you mean 'the solid'"),
        (["k:co2/acetone"], "the data have no 'acetone'"),
        (["k", "k:the solid/co2"], "twice"),
    ],
)
def test_bad_parameter_names_are_refused(names, message):
    with pytest.raises(InputError, match=message):
        fit_of(measured(), parameters=names)


@pytest.mark.parametrize("noise", ["relative", "absolute"])
def test_intervals_of_least_squares_in_y_cover_about_95_percent(noise):
    options = FitOptions(objective="rms")
    (exact,) = fit_of(measured(), objective="rms").fits
    size = 0.08 * exact.data.y if noise == "relative" else 0.15 * exact.data.y.min()
    generator, covered = np.random.default_rng(2), []
    for _ in range(400):
        y = exact.data.y + size * generator.normal(size=len(exact.data))
        problem = exact.candidate.problem(attrs.evolve(exact.data, y=y))
        problem.starts = lambda: np.array([exact.regression.values])
        problem.statuses = problem.warnings = lambda values: []
        k = Fit(exact.candidate, options, regress(problem, options)).parameters[K12]
        covered.append(k.low < 0.10277 < k.high)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)


def test_parameters_have_symbols_and_the_model_a_title():
    (fit,) = fit_of(measured(fractions=(0, 0.04)), parameters=["k(T)", "sublimation_pressure"]).fits
    assert [u.symbol for u in fit.regression.unknowns] == ["a(k₁₂)", "b(k₁₂)", "k₂₃", "A", "B"]
    assert fit.candidate.title == (
        "Peng-Robinson with van der Waals mixing (k₁₂(T), k₂₃ and Psub fitted)"
    )
