"""Gas studies with measurements. Values are invented, or made by a model with known parameters."""

import attrs
import numpy as np
import pytest

from scfframe import Binary, Combination, CompareOptions, Component, Conditions, Study, load_study
from scfframe.cli import main
from scfframe.errors import InputError
from vle.vle_cases import ACETONE, CO2, NAPHTHALENE

K_GAS, K_SOLVENT = 0.095, 0.03
LOADINGS = np.array([0.1, 0.3, 0.5, 0.7, 0.85, 0.95])


def paracetamol(*measured, solvent="ethanol", data=None, **conditions):
    return Study(
        antisolvent="CO2",
        solvent=solvent,
        solute="paracetamol",
        measured=measured,
        data=data,
        conditions=Conditions(**{"T": [298.15], **conditions}),
    )


def naphthalene(binaries=(), **fields):
    fields.setdefault("conditions", Conditions(T=[298.15], x=LOADINGS))
    return Study(
        antisolvent=CO2,
        solvent=ACETONE,
        solute=NAPHTHALENE,
        model=Combination(),
        binaries=binaries,
        **fields,
    )


def start(curve):
    return curve.ternary.curve["x_solute"][0]


def interactions(curve):
    values = {b.label: b.value(np.array([curve.T])) for b in curve.ternary_choice.fluid.binaries}
    return [float(np.ravel(values[k])[0]) for k in ("k:CO2/naphthalene", "k:naphthalene/acetone")]


def codes(result):
    return [note.code for note in result.warnings]


@pytest.fixture(scope="module")
def truth():
    pairs = {("CO2", "naphthalene"): K_GAS, ("naphthalene", "acetone"): K_SOLVENT}
    return naphthalene([Binary(pair, "k", k) for pair, k in pairs.items()])


@pytest.fixture(scope="module")
def expanded(truth):
    points = truth.gas().curves[0].ternary.points
    names = {"solute": "naphthalene", "solvent": "acetone", "T_K": 298.15}
    table = {name: [value] * len(LOADINGS) for name, value in names.items()}
    return table | {
        "P_MPa": points["P"] / 1e6,
        "x_co2": points["x"],
        "x_solute": points["x_solute"],
    }


# 0.06 mol/mol, from molar masses of 151.163 and 46.068 g/mol and a density of 785.1 kg/m3.
@pytest.mark.parametrize("solubility", [0.06, "209.44 g/kg", "164.43 mg/mL", "17.317 wt %"])
def test_the_curve_starts_at_one_measured_value_in_any_unit(solubility):
    result = paracetamol({"T": "25 °C", "solubility": solubility}).gas()
    assert start(result.curves[0]) == pytest.approx(0.06, rel=1e-3)
    (calibration,) = result.calibrations
    assert (calibration.liquid.source, calibration.gas.source) == ("measured", "predicted")
    assert "illustration" not in codes(result)


@pytest.mark.parametrize("initial, status", [(0.04, "ok"), (0.06, "ok"), (0.07, "supersaturated")])
def test_a_solution_is_supersaturated_only_above_the_measured_value(initial, status):
    study = paracetamol({"T": 298.15, "solubility": 0.06}, initial_concentration=initial)
    assert study.gas().curves[0].precipitation.status == status


def test_a_table_and_a_typed_value_calibrate_each_solvent_at_each_temperature():
    data = {"solvent": ["ethanol"] * 2, "T": [298.15, 308.15], "x": [0.06, 0.07]}
    typed = {"solvent": "propanone", "T": 298.15, "solubility": 0.035}
    study = paracetamol(typed, solvent=["ethanol", "acetone"], data=data, T=[298.15, 308.15])
    result = study.gas()
    *measured, carried = map(start, result.curves)
    assert measured == pytest.approx([0.06, 0.07, 0.035], rel=1e-3)
    assert carried > 0.035
    assert "acetone" in [note.subject for note in result.warnings if note.code == "extrapolated"]


def test_both_interactions_are_recovered_from_the_two_ends(truth):
    binary = Study(solvent=CO2, solute=NAPHTHALENE, binaries=truth.binaries[:1])
    in_gas = {"solvent": "CO2", "T": 308.15, "P": 15e6}
    measured = [
        {"T": 298.15, "solubility": start(truth.gas().curves[0])},
        in_gas | {"solubility": binary.solubility(308.15, 15e6).y},
    ]
    result = naphthalene([Binary(("CO2", "naphthalene"), "k", 0.2)], measured=measured).gas()
    assert interactions(result.curves[0]) == pytest.approx([K_GAS, K_SOLVENT], abs=1e-5)
    assert result.calibrations[0].gas.source == "measured"
    assert [note.subject for note in result.warnings if note.code == "unused"] == [
        "k:CO2/naphthalene"
    ]


def test_a_given_interaction_is_not_replaced_by_a_prediction(truth):
    result = naphthalene(truth.binaries[:1], measured={"T": 298.15, "solubility": 0.2}).gas()
    assert interactions(result.curves[0])[0] == K_GAS
    assert result.calibrations[0].gas.source == "given"


def test_a_solute_with_no_structure_is_calibrated_at_one_end_and_says_so():
    solute = Component("batch 7", **NAPHTHALENE.properties)
    study = attrs.evolve(naphthalene(measured={"T": 298.15, "solubility": 0.2}), solute=solute)
    result = study.gas()
    assert start(result.curves[0]) == pytest.approx(0.2, rel=1e-3)
    assert result.calibrations[0].gas.source == "none"
    assert "gas-end-assumed" in codes(result)


def test_expanded_liquids_set_both_interactions(expanded):
    result = naphthalene(data=expanded).gas()
    assert interactions(result.curves[0]) == pytest.approx([K_GAS, K_SOLVENT], abs=1e-4)
    assert result.to_dict()["calibrations"][0]["gas"]["source"] == "expanded"


def test_expanded_liquids_are_fitted_compared_and_saved(expanded, tmp_path):
    options = CompareOptions(eos=["peng-robinson", "van-der-waals"], parameters=[["k"]])
    binaries = [Binary(("CO2", "acetone"), "k", 0.0)]
    study = naphthalene(binaries, data=expanded, compare_options=options)
    fit = study.compare().ranking[0].fit
    assert fit.model.startswith("peng-robinson")
    values = [estimate.value for estimate in fit.parameters.values()]
    assert values == pytest.approx([K_GAS, K_SOLVENT], abs=2e-3)
    study.save_fit(study.fit(), tmp_path / "fitted.toml")
    saved = load_study(tmp_path / "fitted.toml")
    result = attrs.evolve(saved, conditions=study.conditions).gas()
    found = result.curves[0].ternary.points["x_solute"]
    assert found == pytest.approx(expanded["x_solute"], rel=0.02)
    assert "illustration" not in codes(result)


def test_with_no_measurement_the_first_line_says_illustration(tmp_path, capsys):
    path = tmp_path / "study.toml"
    system = '[system]\nantisolvent = "CO2"\nsolvent = "ethanol"\nsolute = "paracetamol"\n'
    path.write_text(f"{system}[conditions]\nT = 298.15\n", "utf-8")
    assert main(["gas", str(path)]) == 0
    assert "yields are an illustration" in capsys.readouterr().out.splitlines()[0]
    warnings = load_study(path).gas().warnings
    assert {note.severity for note in warnings if note.code == "assumed"} == {"routine"}


def test_an_unmeasured_solvent_is_named_and_an_unlisted_one_too():
    measured = [{"solvent": name, "T": 298.15, "solubility": 0.06} for name in ("ethanol", "water")]
    result = paracetamol(*measured, solvent=["ethanol", "acetone"]).gas()
    assert (result.warnings[0].code, result.warnings[0].subject) == ("illustration", "acetone")
    assert "points-unused" in codes(result)


def test_a_value_that_no_model_can_meet_is_an_alarm():
    result = paracetamol({"T": 298.15, "solubility": 1e-40}).gas()
    assert (result.warnings[0].code, result.warnings[0].severity) == ("calibration-missed", "alarm")


@pytest.mark.parametrize(
    "entry, message",
    [
        ({"solubility": 0.06}, "'T' is missing"),
        ({"T": 298.15, "solubility": 209}, "g/kg"),
        ({"T": 298.15, "solubility": "-3 g/kg"}, "above zero"),
        ({"T": 298.15, "solubility": 0.06, "solvent": "ethanool"}, "ethanol"),
        ({"T": 298.15, "solubility": 1e-6, "solvent": "CO2"}, "needs its P"),
        ({"T": 298.15, "solubility": 1e-6, "P": "20 MPa"}, "what it was measured in"),
    ],
)
def test_a_bad_typed_value_is_refused(entry, message):
    with pytest.raises(InputError, match=message):
        paracetamol(entry).gas()
