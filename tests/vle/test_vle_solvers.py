import attrs
import numpy as np
import pytest

from scfframe import Study, registry
from scfframe.equilibria.vle import both
from scfframe.errors import InputError
from scfframe.interfaces import EoS, MixingRule
from scfframe.interfaces.vle import BoundaryProblem
from scfframe.testing.solvers import PROPERTIES
from scfframe.thermo.system import Combination
from scfframe.values.components import Component
from scfframe_plugins.solvers.tangent_plane import lowest_distance
from validation.vle_flashes import verdicts
from vle.vle_cases import CO2, ETHANE, ETHANOL, HEXADECANE, METHANE, NITROGEN, pair


def test_methane_and_ethane_near_their_critical_point():
    found = pair(METHANE, ETHANE).bubble_pressure(280, 0.3109)
    assert (found.P, found.y) == (
        pytest.approx(6.184377e6, abs=1),
        pytest.approx(0.372345, abs=1e-6),
    )


def test_carbon_dioxide_with_nitrogen():
    found = pair(NITROGEN, CO2).bubble_pressure(250, 0.05)
    assert (found.P, found.y) == (
        pytest.approx(4.675002e6, abs=1),
        pytest.approx(0.504533, abs=1e-6),
    )


def test_bubble_points_up_to_and_past_the_critical_point():
    spec = pair(CO2, ETHANOL, 0.08, T=[313.15], x=[0.9, 0.96, 0.975, 0.979, 0.985, 1.0])
    result = spec.vle()
    found = result.to_columns()
    P = [7653131.586909549, 8022394.938607532, 8167175.3953020545, 8200347.481217452]
    y = [0.9875623043765335, 0.9865184959655057, 0.9850020107402337, 0.9836865274013517]
    np.testing.assert_allclose(found["P"], [*P, np.nan, np.nan], rtol=1e-9)
    np.testing.assert_allclose(found["y"], [*y, np.nan, np.nan], rtol=1e-9)
    assert list(found["status"]) == ["ok"] * 4 + ["none"] * 2
    assert result.critical_points == [
        pytest.approx({"T": 313.15, "x": 0.98177, "P": 8211230}, rel=1e-6)
    ]
    assert result.three_phase_points == []


def test_a_liquid_that_splits_has_no_bubble_point():
    result = pair(CO2, ETHANOL, 0.1, T=[313.15], x=[0.596, 0.597, 0.75, 0.883, 0.884]).vle()
    found = result.to_columns()
    assert list(found["status"]) == ["ok", "unstable", "unstable", "unstable", "ok"]
    assert np.isnan(found["P"][2])
    assert found["P_formal"][2] == pytest.approx(7662865.749124064, rel=1e-9)
    expected = {"P": 7628432.472602697, "x1": 0.5961954244591776, "x2": 0.8833770068189144}
    expected |= {"T": 313.15, "y": 0.986251552981789}
    assert result.three_phase_points == [pytest.approx(expected, rel=1e-8)]


@pytest.mark.parametrize("T", [250.0, 300.0, 304.1])
def test_the_pure_ends_are_the_vapour_pressures(T):
    from thermo import PR

    expected = [
        PR(c["Tc"], c["Pc"], c["omega"], T=T, P=1e5).Psat(T, polish=True) for c in (ETHANOL, CO2)
    ]
    for calculate in (Study.bubble_pressure, Study.dew_pressure):
        np.testing.assert_allclose(calculate(pair(CO2, ETHANOL), T, [0, 1]).P, expected, rtol=1e-8)


def test_the_dew_point_of_a_bubble_is_the_same_tie_line():
    spec, x = pair(CO2, ETHANOL, 0.08), np.linspace(0.01, 0.15, 8)
    bubble = spec.bubble_pressure(333.15, x)
    dew = spec.dew_pressure(333.15, bubble.y)
    np.testing.assert_allclose([dew.P, dew.x], [bubble.P, x], rtol=1e-7)


def test_a_vapour_that_condenses_twice_still_has_its_bubble_point():
    found = pair(CO2, ETHANOL, 0.1).bubble_pressure(305, np.linspace(0.99, 0.997, 15))
    assert (found.status == "ok").all()
    assert (np.diff(found.P) > 0).all()


def test_an_azeotrope_can_leave_two_critical_points():
    result = pair(CO2, ETHANE, 0.13, T=[293.15]).vle()
    lean, rich = result.critical_points
    x, ok = result.curves[0].x, result.curves[0].bubbles.found
    np.testing.assert_array_equal(ok, (x < lean["x"]) | (x > rich["x"]))


@pytest.mark.parametrize("solvent", [ETHANOL, HEXADECANE], ids=lambda c: c.name)
def test_the_quick_binary_stability_test_agrees_with_the_full_one(solvent):
    generator = np.random.default_rng(0)
    T, x, k = generator.uniform([260, 0.3, 0.07], [310, 0.98, 0.11], (1500, 3)).T
    fluid = Combination().bind([CO2, solvent]).at(T, [k, 0.0])
    found = Combination().solver_of("bubble-pressure").solve(fluid, BoundaryProblem(both(x)))
    ok = found.found
    assert 100 < ok.sum() < 1400
    assert "failed" not in found.status
    assert lowest_distance(fluid.take(ok), found.P[ok], both(x[ok]))[0].min() > -1e-9


@pytest.mark.parametrize(
    "P, x, status", [(6.3e6, 0.37, "vapour-liquid"), (6.33e6, 0.937, "vapour-liquid")]
)
def test_a_flash_on_either_side_of_the_three_phase_pressure(P, x, status):
    found = pair(CO2, ETHANOL, 0.13).flash(301.834, P, 0.9547)
    assert (found.status, found.x) == (status, pytest.approx(x, abs=0.01))


def test_a_flash_names_its_phases():
    found = pair(CO2, ETHANOL, 0.1).flash(313.15, [5e6, 7.7e6, 5e6], [0.75, 0.75, 0.1])
    assert list(found.status) == ["vapour-liquid", "liquid-liquid", "one-phase"]
    assert found.x[2] == found.y[2] == 0.1


def fluid_models():
    rules = [
        name
        for name in registry.names(MixingRule)
        if registry.get(MixingRule, name).family == "cubic"
    ]
    return [(eos, None) for eos in registry.names(EoS)] + [
        ("peng-robinson", rule) for rule in rules
    ]


@pytest.mark.parametrize("eos, mixing", fluid_models())
def test_every_model_boils_and_flashes_alike(eos, mixing):
    spec = attrs.evolve(pair(CO2, ETHANE, 0.05), model=Combination(eos, mixing))
    bubble = spec.bubble_pressure(250, 0.15)
    flash = spec.flash(250, bubble.P, (0.15 + bubble.y) / 2)
    assert (flash.x, flash.y) == pytest.approx((0.15, bubble.y), rel=1e-7)


def test_arrays_broadcast_and_bad_ones_are_refused():
    spec = pair(CO2, ETHANOL, T=[300, 310], x=[0.1, 0.2, 0.3])
    assert spec.bubble_pressure().P.shape == (2, 3)
    assert spec.bubble_pressure(T=313.15).P.shape == (3,)
    assert spec.bubble_pressure(T=313.15, x=[]).P.shape == (0,)
    assert spec.bubble_pressure(313.15, 0.2, stability=False).status == "unchecked"
    with pytest.raises(InputError, match="do not broadcast"):
        spec.bubble_pressure([300, 310], [0.1, 0.2, 0.3])
    with pytest.raises(InputError, match="mole fraction"):
        spec.bubble_pressure(300, 1.5)
    with pytest.raises(InputError, match="has no P"):
        spec.flash()


def test_the_invariants_catch_a_solver_that_skips_the_stability_test():
    class Careless:
        def solve(self, fluid, problem):
            found = Combination().solver_of("bubble-pressure").solve(fluid, problem)
            found.status[(found.status == "unstable") & np.isfinite(found.P)] = "ok"
            return found

    with pytest.raises(AssertionError, match="below the tangent plane"):
        PROPERTIES["bubble-pressure"][0](Careless())


def test_random_flashes_agree_with_thermo_or_have_less_gibbs_energy():
    tally = verdicts(400)
    assert tally["agree"] + tally["ours is lower"] == 400
    assert tally["agree"] > 390


TOLUENE = Component("toluene", Tc=591.75, Pc=4.1263e6, omega=0.2657)


@pytest.mark.parametrize(
    "eos, solvent, k, problem, T, z, status",
    [
        # One reference fluid has a liquid root where the other has none.
        ("lee-kesler-plocker", TOLUENE, 0.027, "bubble-pressure", 301.433, 0.999485, "ok"),
        ("lee-kesler-plocker", ETHANOL, 0.021, "dew-pressure", 300.498, 0.999632, "ok"),
        ("lee-kesler-plocker", ETHANOL, 0.0, "bubble-pressure", 303.0, 1.0, "failed"),
        # A second liquid lies at the far end of the compositions.
        ("lee-kesler-plocker", HEXADECANE, 0.119, "bubble-pressure", 296.06, 0.999, "unstable"),
        ("lee-kesler-plocker", ETHANOL, 0.1026, "dew-pressure", 269.117, 0.99914, "ok"),
    ],
)
def test_a_point_is_ok_only_on_stable_roots(eos, solvent, k, problem, T, z, status):
    model, z = Combination(eos), both(np.array([z]))
    fluid = model.bind([CO2, solvent]).at(np.array([T]), [k])
    found = model.solver_of(problem).solve(fluid, BoundaryProblem(z))
    assert found.status[0] == status
    if status == "ok":
        plane, other = (np.log(x) + fluid.phase(found.P, x).ln_phi for x in (z, found.incipient))
        np.testing.assert_allclose(other, plane, atol=1e-9)
        w = both(1 / (1 + np.exp(np.linspace(-12, 9, 2000))))
        ln_phi = fluid.take(np.zeros(len(w), dtype=int)).phase(found.P[0], w).ln_phi
        assert (w * (np.log(w) + ln_phi - plane)).sum(axis=1).min() > -1e-9
