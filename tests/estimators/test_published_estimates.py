"""Each method against numbers from its literature."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest

from scfframe import registry
from scfframe.interfaces.properties import PropertyEstimator
from scfframe.properties.resolver import Resolver
from scfframe.values.components import Component
from scfframe_plugins.estimators import miller

PENICILLIN = "CC1(C(N2C(S1)C(C2=O)NC(=O)CC3=CC=CC=C3)C(=O)O)C"
CAROTENE = "CC1=C(C=CC(C)=CC=CC(C)=CC=CC=C(C)C=CC=C(C)C=CC2=C(C)CCCC2(C)C)C(C)(C)CCC1"
CHOLESTEROL = "CC(C)CCCC(C)C1CCC2C3CC=C4CC(O)CCC4(C)C3CCC12C"
NIMODIPINE = "CC1=C(C(C(=C(N1)C)C(=O)OC(C)C)C2=CC(=CC=C2)[N+](=O)[O-])C(=O)OCCOC"
NIMBIN = "CC1=C2C(CC1C3=COC=C3)OC4C2(C(C5(C(C4OC(=O)C)C(C=CC5=O)(C)C(=O)OC)C)CC(=O)OC)C"
TO_SI = {"K": 1, "1": 1, "bar": 1e5, "cm3/mol": 1e-6}
_TEXT = Path(__file__).with_name("published_examples.csv").read_text(encoding="utf-8")
EXAMPLES = list(csv.DictReader(_TEXT.splitlines()))


def estimate(spec, name, smiles=None, **given):
    estimator = registry.get(PropertyEstimator, spec)
    component = Component("x", smiles, **given)
    resolver = Resolver(component, [estimator], use_databanks=False)
    return resolver.with_property(component, name).properties[name]


def counts(row):
    pairs = (item.rpartition(":") for item in row["groups"].split(" | "))
    return {group: int(count) for group, _, count in pairs}


def check_example(row, **source):
    spec = {"name": row["estimator"], **({"order": 1} if row["order"] else {})}
    inputs = dict(item.split("=") for item in row["inputs"].split())
    if "M" in inputs:
        source["molar_mass"] = f"{inputs['M']} g/mol"
    if "Tb" in inputs:
        source["Tb"] = float(inputs["Tb"])
    is_slope = row["property"] == "dB"
    found = estimate(spec, "vapour_pressure" if is_slope else row["property"], **source)
    value = found.value.dB if is_slope else found.value / TO_SI[row["unit"]]
    last_digit = 10.0 ** -len(row["expected"].partition(".")[2])
    assert value == pytest.approx(float(row["expected"]), rel=4e-4, abs=last_digit / 2)
    return found


def label(row):
    return f"{row['estimator']}{row['order']}-{row['compound']}-{row['property']}"


@pytest.mark.parametrize("row", [row for row in EXAMPLES if row["smiles"]], ids=label)
def test_worked_example_from_smiles(row):
    found = check_example(row, smiles=row["smiles"])
    if row["groups"]:
        assert found.details["groups"] == counts(row)


@pytest.mark.parametrize("row", [row for row in EXAMPLES if row["groups"]], ids=label)
def test_worked_example_from_counts(row):
    check_example(row, groups=counts(row))


@pytest.mark.parametrize(
    ("smiles", "Tb", "Tc", "Pc"),
    [
        (PENICILLIN, 974.18, 1224.40, 2.52012e6),
        (CAROTENE, 1209.38, 1480.86, 0.60726e6),
        (CHOLESTEROL, 947.38, 1168.23, 1.07851e6),
        (NIMODIPINE, 1088.14, 1337.57, 1.41013e6),
        (NIMBIN, 1235.12, 1512.23, 0.99891e6),
    ],
)
def test_joback_for_large_molecules(smiles, Tb, Tc, Pc):
    found = [estimate("joback", name, smiles).value for name in ("Tb", "Tc", "Pc")]
    assert found == pytest.approx([Tb, Tc, Pc], rel=1e-5)


def test_joback_counts_hydrogens_in_benzenes_Pc():
    assert estimate("joback", "Pc", "c1ccccc1").value == pytest.approx(4.769e6, abs=500)


def test_jobacks_atom_counts_are_those_of_the_formula():
    from scfframe_plugins.estimators.structures import elements

    joback = registry.get(PropertyEstimator, "joback")
    for smiles in (
        "C=C=C(C)C#CC(C)(C)C(C#C)C=CC(F)(Cl)C(Br)I",
        "O=CC(O)C(=O)C(C(=O)O)C(=O)OCOCc1ccc(O)nc1",
        "NC(S)CSCNCN(C)CC(C#N)C([N+](=O)[O-])C1NCSC(=O)C(C)(C)O1",
    ):
        groups = joback.groups("Pc", Component("x", smiles))
        assert joback.total(groups, "atoms") == elements(smiles).total()


@pytest.mark.parametrize(
    ("smiles", "expected"),
    [
        (CAROTENE, (727.62, 898.82, 0.5612e6, 1.313)),
        (CHOLESTEROL, (652.88, 840.33, 1.1014e6, 0.998)),
    ],
)
def test_constantinou_gani_to_first_order(smiles, expected):
    spec = {"name": "constantinou-gani", "order": 1}
    found = [estimate(spec, name, smiles).value for name in ("Tb", "Tc", "Pc", "omega")]
    assert found[:3] == pytest.approx(expected[:3], rel=1e-4)
    assert found[3] == pytest.approx(expected[3], abs=5e-4)


@pytest.mark.parametrize(
    ("constants", "edmister", "lee_kesler"),
    [((729.2, 898.9, 0.562e6), 0.3702, 0.3873), ((656.6, 845.6, 1.0445e6), 0.5085, 0.5332)],
)
def test_acentric_factors(constants, edmister, lee_kesler):
    given = dict(zip(("Tb", "Tc", "Pc"), constants, strict=True))
    assert estimate("edmister", "omega", **given).value == pytest.approx(edmister, abs=5e-5)
    assert estimate("lee-kesler", "omega", **given).value == pytest.approx(lee_kesler, abs=5e-5)
    curve = estimate("lee-kesler", "vapour_pressure", **given).value
    assert np.exp(curve.ln_pressure(np.array(given["Tb"]))) == pytest.approx(101325)


@pytest.mark.parametrize(
    ("Tb", "factor", "pressure"),
    [(656.6, 1.06, 1.55418e-5), (656.6, 1.0, 5.58501e-5), (729.2, 1.06, 1.88321e-8)],
)
def test_watson(Tb, factor, pressure):
    curve = estimate("watson", "sublimation_pressure", Tb=Tb, fishtine=factor).value
    assert np.exp(curve.ln_pressure(np.array([313.0]))) == pytest.approx(
        [pressure], rel=1e-5, abs=0
    )


def test_watson_warns_only_of_the_jumps_that_are_straddled():
    curve = estimate("watson", "sublimation_pressure", Tb=656.6, fishtine=1.06).value
    assert curve.warnings(np.array([308.0, 328.0])) == ()
    (first,) = curve.warnings(np.array([308.0, 338.0]))
    assert "7.1-fold at 328.3 K" in first
    assert "4.9-fold at 394.0 K" in curve.warnings(np.array([308.0, 400.0]))[1]


def test_the_fusion_cycle_meets_the_liquid_at_Tm_and_gives_naphthalenes_pressure():
    given = {"Tb": 491.15, "Tm": 353.37, "fusion_enthalpy": "19.01 kJ/mol"}
    curve = estimate("fusion-cycle", "sublimation_pressure", "c1ccc2ccccc2c1", **given).value
    Tm = np.array([353.37])
    assert curve.ln_pressure(Tm) == pytest.approx(curve.liquid.ln_pressure(Tm))
    # The measured sublimation pressure at 298.15 K is about 11 Pa.
    assert 11 / 1.5 < np.exp(curve.ln_pressure(np.array([298.15])))[0] < 11 * 1.5


def test_a_heat_capacity_of_fusion_lowers_the_enthalpy_below_Tm():
    given = {"Tm": 400.0, "fusion_enthalpy": 2e4, "fusion_heat_capacity": 80.0}
    curve = estimate("fusion-cycle", "sublimation_pressure", "c1ccc2ccccc2c1", **given).value
    T = np.array([299.99, 300.01])
    slope = np.diff(curve.ln_pressure(T) - curve.liquid.ln_pressure(T))[0] / 0.02
    assert slope * 8.314462618 * 300**2 == pytest.approx(2e4 - 80 * 100, rel=1e-6)


@pytest.mark.parametrize(
    ("smiles", "volume"),
    [
        ("Oc1ccc2ccccc2c1", 113.3),
        ("CC(=O)Oc1ccccc1C(=O)O", 128.1),
        ("OC(=O)c1ccccc1", 90.9),
        (CHOLESTEROL, 371.687),
        (CAROTENE, 530.0),
        (PENICILLIN, 240.06),
    ],
)
def test_immirzi_perini(smiles, volume):
    found = estimate("immirzi-perini", "solid_volume", smiles).value
    assert found * 1e6 == pytest.approx(volume, abs=0.05)


@pytest.mark.parametrize(
    ("smiles", "index", "advice"),
    [(CAROTENE, 0.325, "lee-kesler"), (CHOLESTEROL, 0.154, "mmm"), (NIMODIPINE, 0.167, "mmm")],
)
def test_aromaticity_index(smiles, index, advice):
    found = estimate("aromaticity", "aromaticity_index", smiles)
    assert found.value == pytest.approx(index, abs=5e-4)
    assert advice in found.notes[0]
    assert "weak" in found.notes[0]


def test_miller():
    assert miller.boiling_point(0.797, 22.9 / 1.01325, 899) == pytest.approx(853.92, rel=5e-4)
    assert estimate("miller", "Tb", PENICILLIN).value == pytest.approx(762.7, abs=0.05)


@pytest.mark.parametrize(
    ("smiles", "raw"),
    [
        ("CC(=O)Oc1ccccc1C(=O)O", 198.2 + 21.98 + 78.85 + 4 * 28.53 + 2 * 30.76 + 169.83),
        ("C" * 30, 198.2 + 2 * 21.98 + 28 * 24.22),
    ],
)
def test_stein_brown_on_both_sides_of_its_switch(smiles, raw):
    low = raw - 94.84 + 0.5577 * raw - 0.0007705 * raw**2
    expected = low if raw <= 700 else raw + 282.7 - 0.5209 * raw
    assert estimate("stein-brown", "Tb", smiles).value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("method", "smiles", "measured"),
    [
        ("stein-brown", "C" * 20, 617.0),
        ("stein-brown", "OC(=O)c1ccccc1", 523.0),
        ("nannoolal", "FC(F)(F)C(F)(F)C(F)(F)F", 236.4),
        ("nannoolal", "O=C1OC(=O)c2ccccc12", 558.0),
    ],
)
def test_boiling_points_are_near_the_measured_ones(method, smiles, measured):
    assert estimate(method, "Tb", smiles).value == pytest.approx(measured, rel=0.03)


@pytest.mark.parametrize(
    ("smiles", "factor"),
    [
        ("c1ccc2cc3ccccc3cc2c1", 1.06),
        ("OC(=O)c1ccccc1", 1.06),
        (CHOLESTEROL, 1.06),
        (CAROTENE, 1.06),
        ("Oc1ccc2ccccc2c1", 1.09),
        ("Nc1ccccc1O", 1.15),
        ("Oc1ccccc1O", 1.23),
        ("CCCCCC", 1.0),
        ("CCOC(C)=O", 1.08),
        ("CC(=O)c1ccccc1", 1.08),
        ("C" * 12 + "O", 1.24),
        ("C" * 13 + "O", 1.06),
        ("OCCCO", 1.33),
    ],
)
def test_fishtine(smiles, factor):
    assert estimate("fishtine", "fishtine", smiles).value == factor


@pytest.mark.parametrize(
    ("smiles", "groups"),
    [
        ("CC(=O)Oc1ccccc1C(=O)O", {"CH3COO": 1, "AC": 2, "ACH": 4, "COOH": 1}),
        (
            "CC(C)Cc1ccc(C(C)C(=O)O)cc1",
            {"CH3": 3, "CH": 1, "ACCH2": 1, "ACCH": 1, "ACH": 4, "COOH": 1},
        ),
        ("CC(C)OC(C)C", {"CH3": 4, "CH": 1, "CH-O": 1}),
        ("COc1ccccc1C=O", {"CH3O": 1, "AC": 2, "ACH": 4, "CHO": 1}),
        ("Cc1ccccn1", {"CH3": 1, "C5H4N": 1}),
    ],
)
def test_unifac_groups(smiles, groups):
    found = estimate("unifac-groups", "unifac_groups", smiles)
    assert (found.value, found.notes) == (groups, ())


def test_molar_mass_of_a_salt():
    assert math.isclose(
        estimate("formula", "molar_mass", "[Na+].[Cl-]").value, 0.05844, abs_tol=1e-5
    )
