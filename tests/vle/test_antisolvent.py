import attrs
import numpy as np
import pytest

from scfframe import Conditions, Study
from scfframe.errors import InputError
from scfframe.interfaces import Binary
from scfframe.jobs.antisolvent.request import gas
from scfframe.thermo.system import Combination
from scfframe.values.components import Component
from vle.vle_cases import CO2, ETHANOL, naphthalene_in_acetone

ALCOHOLS = [
    ETHANOL,
    Component("1-propanol", Tc=536.78, Pc=5.175e6, omega=0.629),
    Component("1-butanol", Tc=563.05, Pc=4.423e6, omega=0.590),
    Component("1-pentanol", Tc=588.15, Pc=3.909e6, omega=0.579),
]
# P_min in bar, x, dv/v in %, and the P_min that Rahmanzadeh Derisi and Esfandiari (2020) print.
LCVM = {
    (313.15, "ethanol"): (69.43, 0.6886, -18.41, 69.6),
    (313.15, "1-propanol"): (73.63, 0.7817, -29.18, 73.6),  # Misprinted as 60.
    (313.15, "1-butanol"): (76.78, 0.8380, -38.69, 76.8),
    (313.15, "1-pentanol"): (79.64, 0.8718, -46.00, 79.0),
    (316.15, "ethanol"): (73.58, 0.6759, -17.81, 74.5),
    (316.15, "1-propanol"): (78.03, 0.7720, -28.52, 78.0),
    (316.15, "1-butanol"): (81.47, 0.8304, -38.04, 81.5),
    (316.15, "1-pentanol"): (84.80, 0.8657, -45.40, 84.2),
    (308.15, "ethanol"): (62.99, 0.7099, -19.45, 62.7),
    (308.15, "1-butanol"): (69.52, 0.8513, -39.81, 69.2),
}


def study(solvent, model=None, k=None, **conditions):
    binaries = [] if k is None else [Binary(("CO2", solvent.name), "k", k)]
    conditions = Conditions(**{"T": [313.15], **conditions})
    return Study(
        antisolvent=CO2, solvent=solvent, model=model, binaries=binaries, conditions=conditions
    )


def test_lcvm_gives_the_papers_minimum_pressures():
    result = gas(study(ALCOHOLS, Combination(mixing="lcvm"), T=[313.15, 316.15, 308.15]))
    curves = {(curve.T, curve.solvent): curve for curve in result.curves}
    for key, (bar, x, percent, printed) in LCVM.items():
        assert curves[key].P_min / 1e5 == pytest.approx(bar, abs=0.006)
        assert curves[key].P_min / 1e5 == pytest.approx(printed, abs=1)
        assert curves[key].x_min == pytest.approx(x, abs=6e-5)
        assert 100 * curves[key].expansion_min == pytest.approx(percent, abs=0.006)
    assert [result.rank(curves[313.15, c.name]) for c in ALCOHOLS] == [1, 2, 3, 4]
    assert result.to_columns()["P_min"] == [curve.P_min for curve in result.curves]


def test_the_lcvm_bubble_point_of_ethanol():
    found = study(ETHANOL, Combination(mixing="lcvm")).bubble_pressure(313.15, 0.5)
    assert (found.P, found.y) == pytest.approx((61.52570e5, 0.9904327), rel=1e-7)


def test_a_minimum_inside_a_liquid_split_is_named():
    result = gas(study(ETHANOL, Combination(), k=0.1))
    found = result.curves[0].binary
    assert found.status == "split"
    assert found.P_min == pytest.approx(7628432.47, rel=1e-5)
    assert found.x_min == pytest.approx(0.5961954, abs=1e-4)
    assert found.P_min_formal > found.P_min
    assert any("splits" in warning for warning in result.warnings)


def test_the_formal_minimum_is_what_a_paper_reports():
    found = gas(study(ALCOHOLS[3], Combination(), k=0.08)).curves[0].binary
    assert found.P_min_formal / 1e5 == pytest.approx(81.24, abs=0.006)


@pytest.mark.parametrize(
    "solvent, T, status", [("water", 298.15, "none"), ("ethanol", 550, "no-liquid")]
)
def test_a_curve_with_no_minimum_says_so(solvent, T, status):
    result = gas(study(solvent, T=[T]))
    (curve,) = result.curves
    assert (curve.binary.status, result.rank(curve)) == (status, None)
    assert np.isnan(curve.P_min)


def test_solid_liquid_vapour_tie_lines():
    curve = gas(naphthalene_in_acetone(P=[2e6, 5e6, 6e6, 7e6])).curves[0]
    expected = {
        "x": [0.3063391557140208, 0.807167967537706, 0.9633281747629574],
        "x_solute": [0.20278233852490685, 0.046020434999454296, 0.009779261753104031],
        "y": [0.9878140235256844, 0.9951618485885477, 0.9978076763388697],
        "y_solute": [1.4947929445534267e-05, 3.772394762410916e-05, 8.090279325146768e-05],
    }
    for name, values in expected.items():
        np.testing.assert_allclose(curve.ternary.points[name], [*values, np.nan], rtol=1e-7)
    assert list(curve.ternary.points["status"]) == ["ok", "ok", "ok", "none"]
    np.testing.assert_allclose(
        naphthalene_in_acetone().bubble_pressure(298.15, curve.binary.points["x"][:3]).P,
        [2e6, 5e6, 6e6],
        rtol=1e-8,
    )
    assert curve.binary.points["status"][3] == "none"


def test_precipitation_begins_where_the_solution_is_just_saturated():
    at_5_MPa = 0.046020434999454296 / (0.046020434999454296 + 0.14681159746283967)
    curve = gas(naphthalene_in_acetone(initial_concentration=0.28)).curves[0]
    assert curve.precipitation.status == "supersaturated"
    assert np.isnan([curve.precipitation.yield_max, *curve.ternary.points["yield"]]).all()
    curve = gas(naphthalene_in_acetone(initial_concentration=at_5_MPa, P=[4e6, 5.3e6])).curves[0]
    assert curve.precipitation.P_onset == pytest.approx(5e6, rel=1e-7)
    before, after = curve.ternary.points["yield"]
    assert before == 0 < after <= curve.precipitation.yield_max
    assert curve.precipitation.yield_max >= np.nanmax(curve.ternary.curve["yield"])
    dilute = gas(naphthalene_in_acetone(initial_concentration="1 g/kg")).curves[0].precipitation
    assert (dilute.status, dilute.yield_max) == ("none", 0)


def test_the_target_pressure_gives_the_target_yield():
    asked = {"initial_concentration": 0.24, "target_yield": "5 %"}
    found = gas(naphthalene_in_acetone(**asked)).curves[0].precipitation
    points = gas(naphthalene_in_acetone(**asked, P=[found.P_target])).curves[0].ternary.points
    assert found.P_onset < found.P_target < found.P_yield_max
    assert points["yield"] == pytest.approx([0.05], abs=1e-6)
    assert points["x_solute_free"] == pytest.approx([found.x_target], abs=1e-6)


def test_concentrations_in_different_units_agree():
    def onset(concentration):
        return (
            gas(naphthalene_in_acetone(initial_concentration=concentration))
            .curves[0]
            .precipitation.P_onset
        )

    grams = 1000 * (0.24 * 128.17) / (0.76 * 58.079)
    assert onset("24 mol %") == onset(0.24)
    assert onset(f"{grams} g/kg") == pytest.approx(onset(0.24), rel=1e-3)
    assert onset(f"{0.7846 * grams} g/L") == pytest.approx(onset(0.24), rel=3e-3)


def test_there_is_no_solid_above_the_melting_point():
    curve = gas(naphthalene_in_acetone(T=[360])).curves[0]
    assert set(curve.ternary.points["status"]) == {"no-solid"}
    assert curve.ternary.status == "no-liquid"
    assert "melting point" in curve.precipitation.reason


@pytest.mark.parametrize(
    "change, message",
    [
        ({"antisolvent": None}, "needs antisolvent"),
        ({"solvent": CO2}, "twice"),
        ({"conditions": Conditions()}, "has no T"),
        ({"conditions": Conditions(T=[300], P=[1e6], x=[0.5])}, "either P or x"),
        ({"conditions": Conditions(T=[300], initial_concentration="5 g/gallon")}, "not a unit"),
        ({"conditions": Conditions(T=[300], initial_concentration=0)}, "between 0 and 1"),
        ({"conditions": Conditions(T=[300], target_yield=90)}, "between 0 and 1"),
        ({"solute": Component("oleic acid", state="liquid")}, "is a liquid"),
        ({"solute": "diclofenac sodium"}, "is a salt.*free acid"),
        (
            {"solute": None, "conditions": Conditions(T=[300], initial_concentration=0.1)},
            "needs a solute",
        ),
    ],
)
def test_bad_studies_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        gas(attrs.evolve(naphthalene_in_acetone(), **change))
