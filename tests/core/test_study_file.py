import numpy as np
import pytest

import scfframe
from scfframe.errors import InputError, LimitError

STUDY = """\
format = 1

[system]
solvent = "CO2"
solute = "anthracene"
cosolvent = "acetone"

[components.anthracene]
Tc = "869.3 K"
Pc = "3.12 MPa"
omega = 0.3531
solid_volume = "142.6 cm3/mol"
sublimation_pressure = { A = 12.147, B = 4397.6, unit = "Pa" }

[[binary]]
pair = ["CO2", "anthracene"]
k = 0.10277

[[binary]]
pair = ["CO2", "acetone"]
k = -0.02907

[[binary]]
pair = ["acetone", "anthracene"]
k = 0.08561

[model]
eos = "peng-robinson"
mixing = "van-der-waals"

[conditions]
T = "318.1 K"
P = "20 MPa"
cosolvent_fraction = 0.04
"""
Y = 1.087827582e-4
CURVE = '{ A = 12.147, B = 4397.6, unit = "Pa" }'


@pytest.fixture
def load(tmp_path):
    def load(old="", new="", encoding="utf-8", newline="\n"):
        assert old in STUDY
        path = tmp_path / "study.toml"
        path.write_text(STUDY.replace(old, new, 1), encoding, newline=newline)
        return scfframe.load_study(path)

    return load


def pascals(T):
    return 10 ** (12.147 - 4397.6 / T)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("format = 1", ""),
        ('solvent = "CO2"', 'solvent = "CO₂"'),
        ('solvent = "CO2"', 'solvent = "Carbon Dioxide"'),
        ('solvent = "CO2"', 'solvent = "124-38-9"'),
        ('solute = "anthracene"', 'solute = "Anthracene"'),
        ('solute = "anthracene"', 'solute = "120-12-7"'),
        ('pair = ["CO2", "acetone"]', 'pair = ["propanone", "carbon dioxide"]'),
        ('cosolvent = "acetone"', 'cosolvent = ["acetone"]'),
        ('"318.1 K"', '"44.95 °C"'),
        ('"318.1 K"', "318.1"),
        ('"20 MPa"', '["200 bar"]'),
        ("= 0.04", '= "4 mol %"'),
        ("= 0.04", "= { acetone = 0.04 }"),
        (CURVE, '{ A = 7.147, B = 4397.6, unit = "bar" }'),
        (CURVE, f"{{ T = [310, 330], P = [{pascals(310)}, {pascals(330)}] }}"),
        (CURVE, f'{{ T = ["318.1 K"], P = ["{1e3 * pascals(318.1)} mPa"] }}'),
        ("k = 0.10277", f'k = {{ form = "linear", a = {0.10277 - 0.3181}, b = 1e-3 }}'),
        ("k = 0.10277", f'k = {{ form = "inverse", a = {0.10277 - 0.1}, b = 31.81 }}'),
        ("k = 0.10277", "k = { T = [308.1, 328.1], values = [0.09277, 0.11277] }"),
        ("[model]", '[components.ethanol]\nTc = "513.9 K"\n[model]'),
    ],
)
def test_equivalent_spellings_give_one_answer(load, old, new):
    result = load(old, new).solubility()
    assert result.y == pytest.approx(Y, rel=1e-8)
    assert not result.warnings


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows(load, encoding):
    study = load('"318.1 K"', '"44.95 °C"', encoding, "\r\n")
    assert study.solubility().y == pytest.approx(Y, rel=1e-8)


def test_a_description_under_another_name_of_the_substance_is_used(load):
    result = load("[model]", '[components."carbon dioxide"]\nomega = 0.24\n[model]').solubility()
    assert result.components[0]["omega"] == 0.24
    assert not result.warnings


def test_conditions_form_a_grid_in_the_order_t_p_fraction(load):
    conditions = 'T = [310, 320]\nP = { from = "10 MPa", to = "30 MPa", points = 3 }\n'
    study = load('T = "318.1 K"\nP = "20 MPa"\n', conditions)
    columns = study.solubility().to_columns()
    assert columns["T"].tolist() == [310] * 3 + [320] * 3
    assert columns["P"].tolist() == [1e7, 2e7, 3e7] * 2
    assert study.solubility(P=np.array([1e7, 2e7, 3e7, 4e7])).y.shape == (2, 4)
    assert study.solubility(318.1, 2e7).y == pytest.approx(Y, rel=1e-8)


def test_the_least_pressure_for_a_target_gives_that_solubility(load):
    study = load("[conditions]", "[conditions]\ntarget_solubility = 5e-5")
    (least,) = study.design().least_pressures
    assert study.solubility(least.T, least.P, 0.0).y == pytest.approx(5e-5, rel=1e-6)


def test_a_parameter_that_the_rule_lacks_is_reported(load):
    study = load(
        '[model]\neos = "peng-robinson"\nmixing = "van-der-waals"', 'l = 0.1\n[model]\neos = "mmm"'
    )
    assert any("l:acetone/anthracene is not used" in text for text in study.solubility().warnings)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[conditions]", "[condition]", "Did you mean 'conditions'"),
        ("omega =", "omga =", r"\[components.anthracene\].*Did you mean 'omega'"),
        ('"peng-robinson"', '"peng-robinsen"', r"\[model\] eos.*Did you mean 'peng-robinson'"),
        ('"van-der-waals"', '"plocker"', "Rules that fit: .*van-der-waals"),
        ('solute = "anthracene"', 'solute = "antracene"', "you mean 'anthracene'"),
        ("[components.anthracene]", "[components.antracene]", "you mean 'anthracene'"),
        ('solvent = "CO2"', 'solvent = "carbon dioxid"', "Did you mean 'carbon dioxide'"),
        ('["CO2", "anthracene"]', '["CO2", "anthrcene"]', "Did you mean 'anthracene'"),
        ('["CO2", "acetone"]', '["anthracene", "CO2"]', "given twice"),
        ("k = 0.10277", "kij = 0.10277", "unknown key 'kij'"),
        ("k = 0.10277", "k = { a = 0.1, b = 0.001 }", 'form = "linear"'),
        ("k = 0.10277", "k = nan", "finite"),
        ('"20 MPa"', "200", r'\[conditions\] P.*"200 bar"'),
        ('"318.1 K"', "40", '"40 °C"'),
        ('"3.12 MPa"', '"3,12 MPa"', "decimal point"),
        ('"3.12 MPa"', '"3.12 K"', "not a unit of pressure"),
        ('"3.12 MPa"', "3.12 MPa", "line 10.*quotes"),
        ("= 0.04", "= 4", '"4 mol %"'),
        ('"3.12 MPa"', '"3.12 GPa"', "no substance has Pc"),
        ("omega = 0.3531", "omega = 35.31", "no substance has omega"),
        ('"20 MPa"', '"100 GPa"', "outside"),
        ('"peng-robinson"', '"PR"', "Did you mean 'peng-robinson'"),
        ("[components.anthracene]", "[components.solute]", "nothing uses"),
        ("[model]", "[components.CO2]\n[components.124-38-9]\n[model]", "one substance"),
        ("format = 1", "format = 2", "upgrade"),
        ('solute = "anthracene"', "solute = 5", "name in quotes"),
        ('cosolvent = "acetone"', 'cosolvent = "CO2"', "named twice"),
        ("B = 4397.6", "B = -4397.6", "A - B / T"),
        ("[model]", '[fit]\nobjective = "aad"\n[model]', "Did you mean 'aard'"),
        ("[model]", '[compare]\neos = ["mmmm"]\n[model]', "Did you mean 'mmm'"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_remedy(load, old, new, message):
    with pytest.raises(InputError, match=message) as caught:
        load(old, new).solubility()
    assert "study.toml" in str(caught.value)


@pytest.mark.parametrize("label", ["S", "CS", "mysolid"])
def test_a_described_solid_may_have_any_label(tmp_path, label):
    path = tmp_path / "study.toml"
    path.write_text(STUDY.replace("anthracene", label), "utf-8")
    assert scfframe.load_study(path).solubility().y == pytest.approx(Y, rel=1e-8)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("k = 0.10277", "k = 10.277", "outside its usual range"),
        (CURVE, "{ T = [310, 330], P = [0.8, 0.2] }", "falls as T rises"),
        ("omega = 0.3531", 'cas = "91-20-3"', "Check the SMILES or CAS number"),
        ("omega = 0.3531", 'smiles = "c1ccc2c(c1)ccc1ccccc12"', "Check the SMILES or CAS number"),
    ],
)
def test_a_likely_slip_draws_a_warning(load, old, new, warning):
    assert any(warning in text for text in load(old, new).solubility().warnings)


def test_a_missing_property_names_the_model_and_how_to_give_it(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(STUDY.replace("anthracene", "dye7").replace("omega = 0.3531", ""), "utf-8")
    with pytest.raises(InputError, match=r"'peng-robinson' needs omega of dye7.*\[components\]"):
        scfframe.load_study(path).solubility()


def test_a_grid_past_the_limit_is_refused(load):
    span = "{ from = 1e7, to = 3e7, points = 1_000_000_000_000 }"
    with pytest.raises(LimitError):
        load('"20 MPa"', span)


def test_spaces_that_were_pasted_from_a_page_are_plain_spaces(tmp_path):
    text = '[system]\nsolvent\u00a0= "CO2"\n\u200bcosolvent =\u2009"ethanol"\n'
    (tmp_path / "pasted.toml").write_text(text, encoding="utf-8")
    assert scfframe.load_study(tmp_path / "pasted.toml").named == ["CO2", "ethanol"]
