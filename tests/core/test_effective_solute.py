"""Fitted properties, and the effective solute that keeps a fitted solid solid."""

import math
from pathlib import Path

import attrs
import numpy as np
import pytest
from scipy.optimize import brentq

import scfframe
from scfframe import Binary, ClapeyronCurve, Combination, Component, FitOptions, Study
from scfframe.errors import InputError
from scfframe.interfaces import R

EXAMPLES = Path(scfframe.__file__).parent / "examples"
EFFECTIVE = ["k", "effective_solute", "sublimation_pressure"]
TC, PC, OMEGA, TM, FUSION, B, T0 = 820.0, 3.0e6, 0.6, 420.0, 27e3, 5200.0, 318.0


def liquid_fugacity(T, Tc, Pc, omega, P=1e5):
    """Peng-Robinson's, written out."""
    kappa = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
    alpha = (1 + kappa * (1 - math.sqrt(T / Tc))) ** 2
    a = 0.4572355289213822 * alpha * P / Pc * (Tc / T) ** 2
    b = 0.07779607390388846 * P / Pc * Tc / T
    Z = brentq(
        lambda Z: 1 / (Z - b) - a / (Z * Z + 2 * b * Z - b * b) - 1, 1.0001 * b, 2 * b, xtol=1e-18
    )
    ratio = (Z + (1 + 2**0.5) * b) / (Z + (1 - 2**0.5) * b)
    return P * math.exp(Z - 1 - math.log(Z - b) - a / (8**0.5 * b) * math.log(ratio))


PSUB = liquid_fugacity(T0, TC, PC, OMEGA) * math.exp(FUSION / R * (1 / TM - 1 / T0))
CURVE = ClapeyronCurve(math.log10(PSUB) + B / T0, B)
KNOWN = {"omega": OMEGA, "Tm": TM, "fusion_enthalpy": FUSION, "solid_volume": 1.5e-4}
SOLID = Component("the solid", Tc=TC, Pc=PC, molar_mass=0.2, sublimation_pressure=CURVE, **KNOWN)
BINARIES = [Binary(("CO2", "the solid"), "k", 0.12), Binary(("ethanol", "the solid"), "k", 0.02)]
TRUTH = Study(solvent="CO2", solute=SOLID, cosolvent="ethanol", binaries=BINARIES)
TRUTH = attrs.evolve(TRUTH, binaries=[*BINARIES, Binary(("CO2", "ethanol"), "k", 0.09)])


def measured(study=TRUTH, fractions=(0.0,), noise=0.0):
    grid = np.meshgrid([308.0, 318.0, 328.0], np.linspace(14e6, 32e6, 5), fractions, indexing="ij")
    T, P, fraction = (axis.ravel() for axis in grid)
    y = study.solubility(T, P, fraction, stability=False).y_lowest_root
    y = y * np.exp(np.random.default_rng(0).normal(0, noise, len(y)))
    return {"T_K": T, "P_Pa": P, "y": y, "cosolvent_mole_fraction": fraction}


def fit_of(data, parameters, study=TRUTH, bounds=None, **wrong):
    options = FitOptions(parameters=parameters, bounds=bounds or {})
    solute = study.solute.with_properties(**wrong)
    return attrs.evolve(study, solute=solute, data=data, fit_options=options).fit().fits[0]


def values(fit):
    return {name: estimate.value for name, estimate in fit.parameters.items()}


def derived(fit):
    return {each.name: each for each in fit.regression.derived}


def codes(fit):
    return {note.code for note in fit.warnings}


def test_properties_of_the_solute_and_of_a_cosolvent_are_recovered():
    cosolvent = Component("ethanol", Tc=513.9, Pc=5e6, omega=0.645)
    data = measured(attrs.evolve(TRUTH, cosolvent=cosolvent), (0, 0.03))
    study = attrs.evolve(TRUTH, cosolvent=cosolvent.with_properties(Pc=6.1e6))
    fit = fit_of(data, ["Tc", "solid_volume", "Pc:ethanol"], study, Tc=780.0, solid_volume=1.2e-4)
    assert values(fit) == pytest.approx({"Tc": TC, "solid_volume": 1.5e-4, "Pc:ethanol": 5e6})
    assert [e.unit for e in fit.parameters.values()] == ["K", "m3/mol", "Pa"]
    assert derived(fit)["Tc"].factor == pytest.approx(TC / 780)


def test_the_error_of_a_property_agrees_with_the_curvature_of_the_squares():
    data = measured(noise=0.05)
    estimate = fit_of(data, ["Tc"]).parameters["Tc"]

    def squares(Tc):
        study = attrs.evolve(TRUTH, solute=SOLID.with_properties(Tc=Tc))
        return (np.log(measured(study)["y"] / data["y"]) ** 2).sum()

    least = squares(estimate.value)
    assert squares(estimate.value + estimate.stderr) - least == pytest.approx(least / 14, rel=0.02)


def test_a_bound_on_a_property_holds():
    fit = fit_of(measured(), ["Tc"], bounds={"Tc": (700.0, 800.0)}, Tc=750.0)
    assert values(fit) == pytest.approx({"Tc": 800.0})
    assert "at-bound" in codes(fit)
    with pytest.raises(InputError, match="no substance has Pc between 2 and 4 Pa"):
        fit_of(measured(), ["Pc"], bounds={"Pc": (2.0, 4.0)})


def test_wild_estimates_do_not_alarm_once_a_fit_makes_up_for_them():
    study = Study(solvent="CO2", solute=Component("a wax", "C" * 60 + "O", Tm=420.0))
    before = study.solubility(318.0, 2e7).warnings
    after = fit_of(measured(), ["k", "sublimation_pressure"], study).warnings
    for notes, severity in ((before, "alarm"), (after, "routine")):
        assert {n.severity for n in notes if n.code == "estimates-out-of-range"} == {severity}


@pytest.mark.parametrize(
    ("solid", "names"),
    [
        ("fusion", ["k", "Tc", "Pc", "omega", "Tm", "solid_volume", "Tc:ethanol"]),
        ("sublimation", [*EFFECTIVE, "omega"]),
        ("sublimation", ["k", "effective_solute"]),
    ],
)
def test_slopes_are_exact_through_the_subcooled_liquid_and_the_tie(solid, names):
    study = attrs.evolve(TRUTH, model=Combination(solid=solid))
    problem = fit_of(measured(fractions=(0, 0.03)), names, study).candidate.problem()
    at = problem.starts()[0]
    steps = 1e-6 * np.eye(len(at))
    differences = problem.ln_predicted(at + steps)[0] - problem.ln_predicted(at - steps)[0]
    slopes = problem.ln_predicted(at[None])[1][0]
    assert np.isfinite(slopes).all()
    np.testing.assert_allclose(slopes, differences.T / 2e-6, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("fractions", [(0,), (0, 0.03)])
def test_an_effective_solute_finds_the_constants_behind_the_data(fractions):
    wrong = {"Tc": 950.0, "Pc": 2e6, "sublimation_pressure": ClapeyronCurve(14.0, 4000.0)}
    fit = fit_of(measured(fractions=fractions), EFFECTIVE, **wrong)
    found = values(fit)
    assert fit.n_parameters == 3 + len(fractions)
    assert [found["Tc"], found["Pc"], found["sublimation_pressure:B"]] == pytest.approx([TC, PC, B])
    assert derived(fit)["sublimation_pressure"].value == pytest.approx(PSUB)
    assert derived(fit)["sublimation_enthalpy"].factor == pytest.approx(B / 4000)
    assert [u.name for u in fit.regression.unknowns if u.effective] == ["Tc", "Pc"]
    assert {"far-from-reference", "effective-solute"} <= codes(fit)


def test_a_given_sublimation_pressure_fixes_the_critical_temperature():
    fit = fit_of(measured(), ["k", "effective_solute"], Tc=950.0, Pc=2e6)
    assert values(fit) == pytest.approx({"k:CO2/the solid": 0.12, "Pc": PC})
    assert derived(fit)["Tc"].value == pytest.approx(TC)
    assert "far-from-reference" not in codes(fit)


def test_the_effective_solute_stays_solid_where_the_usual_fit_melts():
    data = measured(noise=0.03)
    usual = fit_of(data, ["k", "l", "sublimation_pressure"], Tc=1000.0)
    effective = fit_of(data, EFFECTIVE, Tc=1000.0)
    assert len(usual.unstable_points) == usual.n_points
    assert not effective.unstable_points
    assert effective.aard_percent < 1.1 * usual.aard_percent


def test_critical_constants_that_are_fitted_with_no_tie_are_marked_and_counted():
    without_k = attrs.evolve(TRUTH, binaries=[])
    names = ["Tc", "Pc", "sublimation_pressure"]
    fit = fit_of(measured(without_k), names, without_k, Tc=900.0, Pc=2e6)
    assert (values(fit)["Tc"], values(fit)["Pc"]) == pytest.approx((TC, PC), rel=1e-4)
    assert fit.n_parameters == 4
    assert "untied-constants" in codes(fit)
    assert "untied-constants" not in codes(fit_of(measured(), EFFECTIVE))


def test_an_effective_solute_needs_no_melting_point_and_no_structure():
    study = Study(solvent="CO2", solute=Component("the solid", solid_volume=1.5e-4))
    fit = fit_of(measured(noise=0.02), EFFECTIVE, study)
    assert fit.aard_percent < 2
    assert not fit.unstable_points
    assert "melting-point-assumed" in codes(fit)
    assert math.isnan(derived(fit)["Tc"].factor)


def naphthol(eos, parameters):
    study = scfframe.load_study(EXAMPLES / "2-naphthol" / "study.toml")
    data = scfframe.read_data(study.data).data
    data = data.take(data.cosolvent == "")
    return Study(
        solvent="CO2",
        solute="2-naphthol",
        data={"T_K": data.T, "P_Pa": data.P, "y": data.y},
        model=Combination(eos),
        fit_options=FitOptions(parameters=parameters),
    )


@pytest.mark.parametrize(
    ("eos", "parameters"),
    [
        ("peng-robinson", ["k", "effective_solute"]),
        ("peng-robinson", ["k", "Tc"]),
        ("redlich-kwong", EFFECTIVE),
        ("mmm", EFFECTIVE),
        ("lee-kesler-plocker", EFFECTIVE),
        ("pc-saft", None),
    ],
)
def test_fitted_constants_save_as_an_ordinary_study(tmp_path, eos, parameters):
    study = naphthol(eos, parameters)
    (fit,) = study.fit().fits
    assert fit.aard_percent < 20
    study.save_fit(fit, tmp_path / "fitted.toml")
    again = scfframe.load_study(tmp_path / "fitted.toml").solubility(fit.data.T, fit.data.P)
    np.testing.assert_allclose(again.y_lowest_root, fit.predicted, rtol=1e-9)
    constant = again.components[1].properties["epsilon_k" if eos == "pc-saft" else "Tc"]
    assert constant.origin == "fitted"
    assert ("effective" in constant.method) == fit.candidate.effective


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["Tc(T)"], "only a binary parameter"),
        (["solid_volume:CO2"], "only the solute's"),
        (["Pc:methanol"], "the data have no 'methanol'"),
        (["Tc", "effective_solute"], "twice"),
        (["Tm"], "reads no such property"),
    ],
)
def test_a_property_that_cannot_be_fitted_is_refused(names, message):
    with pytest.raises(InputError, match=message):
        fit_of(measured(), names)
