import math
import pickle
import re

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scfframe
from release.release_surface import STUDIES
from scfframe.errors import InputError, ScfframeError
from scfframe.interfaces import CorrelationState
from scfframe.testing import check
from scfframe.thermo.correlation import TracedCorrelation

STATE = CorrelationState(320.0, 2e7, 800.0, 0.04, 0.044, 0.2, 256.0, 5e6, 400.0)


def equation(**table):
    return scfframe.Study(equations={"mine": table}).equations[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a + 2 * rho / T - P", 3 + 5 - 200),
        ("a - 2 - 1", 0),
        ("-a^2 + 2^a^0 + 2**-1", -9 + 2 + 0.5),
        ("a / 3 / 2 * x", 0.02),
        ("a * (Tr + Pr + rho_r) + Tc + Pc + rho_c", 3 * 7.25 + 256 + 50 + 400),
        ("ln(exp(a)) + LOG10(1e3) + sqrt(rho / 2) + log(T)", 26 + math.log(320)),
        ("a × ρr² − [P·1.5e-2]", 9),
    ],
)
def test_a_formula_means_what_it_says(text, expected):
    assert equation(ln_y=text).ln_y(STATE, {"a": 3.0}) == pytest.approx(expected, abs=1e-12)


def test_stated_units_are_used():
    model = equation(ln_y="a * P + rho", units={"P": "MPa", "rho": "mol/L"})
    assert model.ln_y(STATE, {"a": 1.0}) == pytest.approx(20 + 0.8 / 0.044)
    assert model.equation.endswith("P in MPa, rho in mol/L")
    grams, milligrams = (equation(ln_S="a", units={"S": unit}) for unit in ("g/L", "mg/L"))
    assert grams.ln_y(STATE, {"a": 0.0}) == pytest.approx(
        milligrams.ln_y(STATE, {"a": math.log(1e3)})
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a + b rho", "at character 7, an operator is missing"),
        ("a + (b * T", "at character 5, this bracket is never closed"),
        ("a + ", "at character 5, a number, a name or an opening bracket is missing"),
        ("a + sin(T)", "'sin' is not a function"),
        ("a + b * ln rho", "ln needs brackets"),
        ("a + b * Rho", "'Rho' would be a fitted parameter. Write rho"),
        ("a + 0,5 * T", "decimal point"),
        ("a * y", "cannot stand on the right"),
        ("__import__('os')", "'_' does not belong here"),
        ("a.real", "'.' does not belong here"),
        ("T / 300", "no parameter"),
        ("a / (1 - 1)", "divides by zero"),
        ("a * 9^9^9", "no finite value"),
        ("(" * 30 + "a" + ")" * 30, "nested more than 20 deep"),
        ("a" + "+T" * 200, "more than 150 operations"),
        ("a" + " " * 1000, "the limit is 1,000"),
    ],
)
def test_a_fault_is_pointed_at(text, message, tmp_path):
    (tmp_path / "s.toml").write_text(f'[equations.mine]\nln_y = "{text}"')
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        scfframe.load_study(tmp_path / "s.toml")
    assert "s.toml, [equations.mine] ln_y" in str(refusal.value)


def test_the_name_of_an_installed_correlation_is_refused():
    with pytest.raises(InputError, match="'chrastil' is taken"):
        scfframe.Study(equations={"chrastil": {"ln_y": "a"}})


PIECES = [*"+-*/^()²,. ", "a", "b1", "T", "rho", "x", "0", "2.5", "1e400", "ln(", "exp(", "λ"]


@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_is_traced_or_refused(text):
    try:
        model = equation(ln_y=f"c + {text}")
    except ScfframeError:
        return
    assert TracedCorrelation(model).parameters
    assert model.latex.count("{") == model.latex.count("}")


def test_it_is_typeset_and_keeps_the_invariants():
    model = equation(ln_y="a0 + (gamma - 2e-3 * rho_r) * ln(x * rho) - c / T^2")
    assert model.latex == (
        r"\ln y = a_{0} + \left(\gamma - 2 \times 10^{-3}\,\rho_{r}\right)\,"
        r"\ln\left(x\,\rho\right) - \frac{c}{{T}^{2}}"
    )
    assert model.with_cosolvent and not model.without_cosolvent
    check(pickle.loads(pickle.dumps(model)))


def test_typed_equations_are_fitted_like_the_installed_ones():
    equations = {
        "typed": {"ln_S": "k * ln(rho) + a / T + b"},
        "product": {"ln_y": "ln(A) + b * rho + c / T", "bounds": {"A": [1e-6, 1e12]}},
        "bounded": {"ln_y": "a + b * rho + c / T", "bounds": {"b": [0, 1e-3]}},
    }
    names = ["chrastil", "kumar-johnston", *equations]
    study = attrs.evolve(
        scfframe.load_study(STUDIES / "two-solutes.toml"),
        solute="aspirin",
        equations=equations,
        compare_options=scfframe.CompareOptions(eos=[], correlations=names),
    )
    fits = {entry.fit.model: entry.fit for entry in study.compare().ranking}
    assert fits["typed"].predicted == pytest.approx(fits["chrastil"].predicted, rel=1e-6)
    assert fits["product"].predicted == pytest.approx(fits["kumar-johnston"].predicted, rel=1e-4)
    assert fits["bounded"].parameters["b"].value == pytest.approx(1e-3)


def test_the_default_comparison_is_short_and_all_gives_the_rest():
    def names(chosen):
        options = scfframe.CompareOptions(correlations=chosen)
        study = scfframe.Study(equations={"mine": {"ln_y": "a"}}, compare_options=options)
        return {name for name, _ in study.compared_correlations()}

    assert {"chrastil", "mine"} < names(None) < names("all")
    assert "sodeifian" in names("all") - names(None)
    assert names(["bian"]) == {"bian"}
