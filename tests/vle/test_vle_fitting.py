import attrs
import numpy as np
import pytest

from scfframe.api import Study
from scfframe.errors import InputError
from scfframe.fitting.options import FitOptions
from scfframe.interfaces import Binary
from scfframe.study.spec import CompareOptions
from scfframe.thermo.system import Combination
from scfframe_plugins.solvers.bubble_pressure import BubblePressure
from vle.vle_cases import CO2, ETHANOL

TRUE = {"k": 0.075, "l": -0.015}
BARE = Study(solvent=CO2, cosolvent=ETHANOL, model=Combination())


def measured(noise=0.0, extra=()):
    binaries = [Binary(("CO2", "ethanol"), name, value) for name, value in TRUE.items()]
    T, x = (a.ravel() for a in np.meshgrid([303.15, 313.15, 323.15], np.linspace(0.1, 0.8, 6)))
    P = attrs.evolve(BARE, binaries=binaries).bubble_pressure(T, x).P
    P = P * np.exp(noise * np.random.default_rng(0).standard_normal(len(P)))
    T, P, x = np.column_stack([[T, P / 1e6, x], *extra])
    return {"solvent": ["ethanol"] * len(T), "T_K": T, "P_MPa": P, "x_co2": x}


def fit(data, parameters=("k", "l"), **options):
    options = FitOptions(parameters=parameters, **options)
    return attrs.evolve(BARE, data=data, fit_options=options).fit().fits


def test_known_parameters_are_recovered():
    (found,) = fit(measured(), ["k:ethanol/carbon dioxide", "l"])
    values = [estimate.value for estimate in found.parameters.values()]
    assert values == pytest.approx(list(TRUE.values()), abs=1e-7)
    assert [each.T for each in fit(measured(), per_isotherm=True)] == [303.15, 313.15, 323.15]


def test_the_jacobian_is_exact():
    problem = fit(measured(0.01), form="linear")[0].candidate.problem()
    values = np.array([0.07, 0.08, -0.01, -0.02])
    steps = 1e-6 * np.eye(4)
    numeric = (
        problem.ln_predicted(values + steps)[0] - problem.ln_predicted(values - steps)[0]
    ) / 2e-6
    np.testing.assert_allclose(problem.ln_predicted(values[None])[1][0], numeric.T, atol=1e-6)


def test_a_point_past_the_critical_one_is_counted_and_named():
    (found,) = fit(measured(extra=[[313.15, 6.0, 0.998]]))
    assert found.n_points == 19
    assert found.aard_percent > 1
    assert any("no bubble point at 1 of 19" in warning for warning in found.warnings)


def test_the_true_model_wins_a_comparison():
    axes = CompareOptions(eos=["peng-robinson", "mmm"], mixing=["van-der-waals", "lcvm"])
    comparison = attrs.evolve(BARE, data=measured(0.003), compare_options=axes).compare()
    models = [entry.fit.model for entry in comparison.ranking]
    assert models[0] == "peng-robinson + van-der-waals [k, l]"
    assert "peng-robinson + lcvm [nothing]" in models
    assert len(comparison.skipped) == 2


def test_a_pair_or_parameter_that_is_not_there_is_refused():
    with pytest.raises(InputError, match="no bubble points for its pair"):
        Study(solvent="CO2", cosolvent="acetone", data=measured()).fit()
    with pytest.raises(InputError, match="no parameter 'tau'"):
        fit(measured(), ["tau"])
    with pytest.raises(InputError, match="twice"):
        fit(measured(), ["k", "k:ethanol/CO2"])


def test_a_property_is_fitted_to_bubble_pressures():
    binaries = [Binary(("CO2", "ethanol"), name, value) for name, value in TRUE.items()]
    study = attrs.evolve(BARE, cosolvent=ETHANOL.with_properties(omega=0.4), binaries=binaries)
    options = FitOptions(parameters=["omega:ethanol"])
    (found,) = attrs.evolve(study, data=measured(), fit_options=options).fit().fits
    assert found.parameters["omega:ethanol"].value == pytest.approx(ETHANOL["omega"], rel=1e-6)
    with pytest.raises(InputError, match="name the component"):
        fit(measured(), ["omega"])


def test_a_solver_that_gives_no_sensitivities_still_fits():
    @attrs.frozen
    class Plain(BubblePressure):
        name = "plain"

        def solve(self, fluid, problem):
            return super().solve(fluid, attrs.evolve(problem, sensitivities=False))

    options = FitOptions(parameters=["k", "l"])
    study = attrs.evolve(BARE, model=Combination("peng-robinson", solver=Plain()))
    (found,) = attrs.evolve(study, data=measured(), fit_options=options).fit().fits
    assert found.regression.values == pytest.approx(list(TRUE.values()), abs=1e-6)
