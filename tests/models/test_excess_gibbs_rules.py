import numpy as np
import pytest
from thermo.nrtl import NRTL_gammas
from thermo.unifac import PSRKIP, PSRKSG, UFIP, UFSG, UNIFAC

from models.model_cases import CO2, ETHANOL, fluid, phase
from scfframe import registry
from scfframe.errors import InputError
from scfframe.interfaces import LIQUID, ActivityModel, Component, MixingRule, Mixture, R
from scfframe_plugins.activity import unifac_tables
from scfframe_plugins.activity.unifac import Unifac

T = 313.15
PAIR = [CO2, ETHANOL]
NRTL_PAIRS = [(("CO2", "ethanol"), "tau", 0.9), (("ethanol", "CO2"), "tau", 0.3)]
TAU, ALPHA = [[0, 0.9], [0.3, 0]], [[0.3, 0.3], [0.3, 0.3]]


def molecule(name, **groups):
    return Component(name, Tc=600, Pc=4e6, omega=0.5, unifac_groups=groups)


def ln_gamma(model, components, x, binary=None):
    """By a complex step in each amount."""
    mixture = Mixture(components, binary or {})
    amounts = np.array(x) + 1e-30j * np.eye(len(x))
    return [(n.sum() * model.excess_gibbs(T, n / n.sum(), mixture)).imag / 1e-30 for n in amounts]


def test_lcvm_reference_values():
    assert ln_gamma(Unifac(), PAIR, [0.5, 0.5]) == pytest.approx([0.23554751, 0.16454952], abs=1e-8)
    liquid = phase(fluid("peng-robinson", PAIR, "lcvm"), T, 70e5, [0.5, 0.5], LIQUID)
    assert liquid.ln_phi[0] == pytest.approx([0.25585543, -5.48615423], abs=1e-8)


@pytest.mark.parametrize(
    ("table", "groups", "numbers", "peer"),
    [
        ("psrk", {"CO2": 1}, {117: 1}, (PSRKSG, PSRKIP, 2)),
        ("psrk", {"CH3": 3, "CH-O": 1, "CHO": 1}, {1: 3, 26: 1, 20: 1}, (PSRKSG, PSRKIP, 2)),
        ("lcvm", {"ACH": 5, "AC": 1, "COOH": 1}, {9: 5, 10: 1, 42: 1}, (UFSG, UFIP, 0)),
    ],
)
def test_unifac_agrees_with_thermo(table, groups, numbers, peer):
    x = [0.6, 0.3, 0.1]
    components = [molecule("first", **groups), ETHANOL, molecule("acetone", CH3=1, CH3CO=1)]
    expected = UNIFAC.from_subgroups(T, x, [numbers, {1: 1, 2: 1, 14: 1}, {1: 1, 18: 1}], *peer)
    ours = ln_gamma(Unifac(table=table), components, x)
    assert ours == pytest.approx(np.log(expected.gammas()), abs=1e-11)


def test_nrtl_agrees_with_thermo():
    model = registry.get(ActivityModel, "nrtl")
    ours = ln_gamma(model, PAIR, [0.3, 0.7], {"tau": TAU, "alpha": ALPHA})
    assert ours == pytest.approx(np.log(NRTL_gammas([0.3, 0.7], TAU, ALPHA)), abs=1e-12)


def mixed_and_pure(eos, rule, x, k=0.0):
    """e = a / (b R T) and b of the mixture and of each component, and GE / (R T) by thermo."""
    mixture = fluid(eos, PAIR, {"name": rule, "activity": "nrtl"})
    binary = {"tau": TAU, "alpha": ALPHA, "k": [[0, k], [k, 0]]}
    every = [mixture.mixing.mix(mixture.eos, T, x, Mixture(PAIR, binary))]
    every += [mixture.eos.component_parameters(T, component) for component in PAIR]
    e, b = np.array([[own["a"] / (own["b"] * R * T), own["b"]] for own in every]).T
    return e[0], b[0], e[1:], b[1:], x @ np.log(NRTL_gammas(x, TAU, ALPHA))


@pytest.mark.parametrize(
    ("eos", "rule", "q1"),
    [
        ("soave-redlich-kwong", "psrk", -0.64663),
        ("soave-redlich-kwong", "mhv1", -0.593),
        ("peng-robinson", "mhv1", -0.53),
        ("van-der-waals", "mhv1", -1 / 1.235),
        ("peng-robinson", "psrk", np.log((2.1 - 2**0.5) / (2.1 + 2**0.5)) / 8**0.5),
    ],
)
def test_zero_pressure_rules_use_the_constant_of_their_cubic(eos, rule, q1):
    x = np.array([0.4, 0.6])
    e, b, e_i, b_i, excess = mixed_and_pure(eos, rule, x)
    assert b == pytest.approx(x @ b_i)
    assert e == pytest.approx(x @ e_i + (excess + x @ np.log(b / b_i)) / q1, rel=1e-12)


@pytest.mark.parametrize(
    ("eos", "C"),
    [("peng-robinson", -0.62323), ("soave-redlich-kwong", -np.log(2)), ("van-der-waals", -1)],
)
def test_wong_sandler_meets_both_of_its_limits(eos, C):
    x, k = np.array([0.4, 0.6]), 0.3
    e, _, e_i, b_i, excess = mixed_and_pure(eos, "wong-sandler", x, k)
    assert excess / (e - x @ e_i) == pytest.approx(C, abs=1e-5)

    rule = {"name": "wong-sandler", "activity": "nrtl"}
    mixture = fluid(eos, PAIR, rule, [*NRTL_PAIRS, (("CO2", "ethanol"), "k", k)])
    B = b_i * (1 - e_i)
    virial = phase(mixture, T, 1.0, x).volume - R * T
    assert virial == pytest.approx(x**2 @ B + x.prod() * B.sum() * (1 - k), rel=1e-5)


def test_wong_sandler_reports_k_and_tau_as_assumed_but_alpha_as_optional():
    mixture = fluid("peng-robinson", PAIR, {"name": "wong-sandler", "activity": "nrtl"})
    assert {binary.origin for binary in mixture.binaries} == {"assumed"}
    assert [p.name for p, _, _ in mixture.slots if not p.optional] == ["k", "tau", "tau"]


@pytest.mark.parametrize(("rule", "table"), [("lcvm", "lcvm"), ("psrk", "psrk"), ("mhv1", "psrk")])
def test_a_rule_keeps_its_own_table_when_other_options_are_set(rule, table):
    activity = {"name": "unifac", "zero_missing_pairs": True}
    assert registry.get(MixingRule, {"name": rule, "activity": activity}).activity.table == table


def test_a_table_from_another_rule_is_flagged():
    chosen = {"name": "lcvm", "activity": {"name": "unifac", "table": "psrk"}}
    assert "not a published model" in registry.get(MixingRule, chosen).notes(PAIR)[0]
    assert registry.get(MixingRule, "lcvm").notes(PAIR) == ()


BROMIDE = [CO2, molecule("bromoethane", CH3=1, CH2=1, BR=1)]


def lcvm(**options):
    return {"name": "lcvm", "activity": {"name": "unifac", **options}}


def test_a_missing_pair_is_named_with_both_remedies():
    with pytest.raises(InputError, match=r"BR/CO2.*`pairs`.*`zero_missing_pairs = true`"):
        fluid("peng-robinson", BROMIDE, "lcvm")


def test_a_missing_pair_can_be_supplied_or_accepted_as_zero():
    pair = {"m": "CO2", "n": "BR", "A_mn": 0, "A_nm": 0}
    zero, supplied, other = (
        fluid("peng-robinson", BROMIDE, lcvm(**options))
        for options in [
            {"zero_missing_pairs": True},
            {"pairs": [pair]},
            {"pairs": [pair | {"A_mn": 90}]},
        ]
    )
    ln_phi = [phase(each, T, 10e6, [0.5, 0.5]).ln_phi for each in (zero, supplied, other)]
    assert ln_phi[0] == pytest.approx(ln_phi[1])
    assert ln_phi[0] != pytest.approx(ln_phi[2])
    assert "BR/CO2 have no parameters" in " ".join(zero.mixing.activity.notes(BROMIDE))
    assert "BR/CO2 were supplied" in " ".join(supplied.mixing.activity.notes(BROMIDE))
    assert registry.get(MixingRule, registry.describe(other.mixing)) == other.mixing


def test_a_supplied_pair_reads_like_the_published_table():
    published = Unifac(pairs=[("OH", "CO2", 471.83, 2.5877, 87.1, 3.9270)])
    assert ln_gamma(published, PAIR, [0.5, 0.5]) == pytest.approx([0.23554751, 0.16454952])


def test_unchecked_and_fitted_pairs_are_labelled_when_used():
    assert "CH2/CO2, CO2/OH were not checked" in Unifac().notes(PAIR)[0]
    assert Unifac().notes([ETHANOL]) == Unifac(table="psrk").notes(PAIR) == ()
    methanol = molecule("methanol", CH3OH=1)
    assert "CH3OH/CO2 were fitted by this project" in Unifac().notes([CO2, methanol])[0]


@pytest.mark.parametrize(
    ("options", "groups", "message"),
    [
        ({"table": "pskr"}, {"CH3": 2}, "Did you mean 'psrk'"),
        ({}, {"CH3CoO": 1}, "no subgroup 'CH3CoO'. Did you mean 'CH3COO'"),
        ({}, {"N2": 1}, 'to "psrk", which has it'),
        ({}, {"CH3": -1}, "count of CH3"),
        ({}, {}, "at least one subgroup"),
        ({"pairs": [{"m": "CO2", "n": "OH", "A_mn": 1}]}, {"CH3": 2}, "A_mn and A_nm"),
        ({"pairs": [("CO2", "OH", "1", 0, 0, 0)]}, {"CH3": 2}, "the numbers"),
        ({"pairs": [("CO2", "CH3", 1, 0, 0, 0)]}, {"CH3": 2}, "no main group 'CH3'"),
        ({"pairs": [("CO2", "OH", 1, 0, 0, 0), ("OH", "CO2", 1, 0, 0, 0)]}, {"CH3": 2}, "twice"),
    ],
)
def test_bad_unifac_input_is_explained(options, groups, message):
    with pytest.raises(InputError, match=message):
        fluid("peng-robinson", [CO2, molecule("solute", **groups)], lcvm(**options))


def test_another_solute_with_as_many_main_groups_shares_the_compiled_code():
    acid = molecule("acid", CH3=1, CH2=14, COOH=1)
    first, second = (fluid("peng-robinson", [CO2, each], "psrk") for each in (ETHANOL, acid))
    assert first._programs is second._programs


def test_no_two_subgroups_share_a_name():
    assert len(unifac_tables.load_table("psrk").subgroups) == len(PSRKSG)
    assert len(unifac_tables.load_table("lcvm").subgroups) == len(UFSG) + 1
