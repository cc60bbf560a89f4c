import attrs
import pytest

from scfframe import Conditions, Study
from scfframe.interfaces import Binary
from scfframe.jobs.antisolvent.request import gas
from scfframe.thermo.system import Combination
from scfframe.values.components import Component


def boil(cosolvent, T=313.15, solvent="CO2", **options):
    return Study(solvent=solvent, cosolvent=cosolvent, **options).bubble_pressure(T, 0.3)


def test_the_default_mends_the_published_pairs_for_butanol_and_says_so():
    default, published = boil("1-butanol"), boil("1-butanol", model=Combination(mixing="lcvm"))
    assert published.P / default.P == pytest.approx(0.73, abs=0.05)
    assert default.choice.origin == "fitted"
    assert any("fitted by this project" in warning for warning in default.warnings)
    assert not any("supplied" in warning for warning in default.warnings)
    assert any("288 to 348 K" in warning for warning in boil("1-butanol", T=400).warnings)


def test_the_default_agrees_with_a_model_of_another_kind():
    for name in ("methanol", "ethanol", "acetone", "ethyl acetate", "toluene"):
        regressed = Combination().regressed(Component("CO2"), Component(name))
        assert [binary.origin for binary in regressed] == ["fitted"]
        assert boil(name).P == pytest.approx(boil(name, binaries=regressed).P, rel=0.08)


def test_the_order_of_the_pair_does_not_change_the_default():
    spec = Study(solvent="ethanol", cosolvent="carbon dioxide")
    assert spec.bubble_pressure(313.15, 0.7).P == pytest.approx(boil("ethanol").P, rel=1e-9)


def test_a_chosen_model_gets_no_regressed_value_unasked():
    found = boil("ethanol", model=Combination())
    assert [(b.value.coefficients, b.origin) for b in found.binaries] == [((0,), "assumed")] * 2
    assert any("is known" in warning for warning in found.warnings)


def test_a_given_k_is_used_as_it_is():
    given = [Binary(("ethanol", "CO2"), "k", 0.05)]
    assert (
        boil("ethanol", binaries=given).P == boil("ethanol", binaries=given, model=Combination()).P
    )


def test_a_solvent_without_group_pairs_falls_back_and_says_why():
    found = boil("dichloromethane")
    assert found.model == "soave-redlich-kwong + psrk"
    assert any("CCL2/CO2" in warning for warning in found.warnings)
    made_up = boil(Component("made-up solvent", Tc=500, Pc=4e6, omega=0.3))
    assert made_up.choice.origin == "assumed"
    assert any("assumed to be 0" in warning for warning in made_up.warnings)


def test_a_solvent_that_its_groups_miss_gets_its_own_parameters():
    own, groups = boil("butanone"), boil("butanone", model=Combination(mixing="lcvm"))
    assert [binary.origin for binary in own.binaries] == ["fitted"] * 2
    assert own.P < 0.85 * groups.P


def test_an_ether_takes_the_pairs_of_an_ester_and_agrees_with_its_own_fit():
    fitted = [Binary(("CO2", "1,4-dioxane"), *value) for value in (("k", -0.0547), ("l", -0.0454))]
    assert boil("1,4-dioxane").model.endswith("(with an ester's pairs)")
    assert boil("1,4-dioxane").P == pytest.approx(boil("1,4-dioxane", binaries=fitted).P, rel=0.1)


@pytest.mark.parametrize(
    "solvent, words, severity",
    [
        ("ethanol", "516 measured points", "routine"),
        ("DMSO", "one laboratory", "routine"),
        ("diethyl ether", "not been tested", "routine"),
        ("pyridine", "not been tested", "caution"),
        (Component("made-up solvent", Tc=500, Pc=4e6, omega=0.3), "not been tested", "caution"),
    ],
)
def test_each_default_states_the_error_to_expect(solvent, words, severity):
    found = boil(solvent)
    (note,) = (note for note in found.warnings if note.code == "expected-error")
    assert (words in note, note.severity) == (True, severity)
    assert f"{found.to_dict()['error_percent']:.0f} %" in note
    assert boil(solvent, model=Combination()).error_percent is None


def test_a_solute_takes_the_fusion_route_by_default():
    spec = Study(
        antisolvent="CO2",
        solvent="toluene",
        solute="naphthalene",
        conditions=Conditions(T=[298.15]),
    )
    (curve,) = gas(spec).curves
    assert curve.ternary_choice.model.solid.name == "fusion"
    # The ideal solubility is 0.30, and the two are nearly ideal together.
    assert curve.ternary.curve["x_solute"][0] == pytest.approx(0.30, abs=0.02)
    assert curve.ternary.P_min > curve.P_min


def test_a_solute_without_group_pairs_does_not_spoil_the_solute_free_curve():
    conditions = Conditions(T=[313.15])
    alone = Study(antisolvent="CO2", solvent="acetone", conditions=conditions)
    result = gas(attrs.evolve(alone, solute="salicylic acid"))
    (curve,) = result.curves
    assert curve.P_min == gas(alone).curves[0].P_min
    assert curve.ternary_choice.label == "soave-redlich-kwong + psrk"
    assert any("another with the solute" in warning for warning in result.warnings)
