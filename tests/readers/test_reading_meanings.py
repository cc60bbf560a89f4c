"""Tables that look like something else. The numbers are invented."""

import pickle

import numpy as np
import pytest

from scfframe import DataOptions, Study, load_study, read_data
from scfframe.errors import InputError
from scfframe.readers import AmbiguousDataError
from scfframe.values.measurements import VLEData

VLE = "T/K,p/MPa,x_CO2"
X1_Y2 = "T/K,p/MPa,x1,y2\n323,4,0.012,0.0045\n323,6,0.016,0.0038\n"
SALT = "T_K,P_MPa,nacl_mass_fraction_percent,measured_co2_mol_per_kg_solution\n303,3,0.2,0.71\n"
TWO_SOLUTES = "solute,T_K,P_MPa,y\nanthracene,308,10,1e-5\ncompound Q7,308,10,4e-6\n"


@pytest.mark.parametrize(
    "text",
    [
        f"{VLE},transition\n333,5,0.55,bubble\n333,8,0.975,dew",
        f"{VLE},type\n333,5,0.55,VLE-BP\n333,8,0.975,VLE-DP",
        f"{VLE},\n333,5,0.55,\n333,8,0.975,Dew point",
        f"{VLE},kind\n333,5,0.55,B\n333,8,0.975,D",
        f"{VLE},is_dew\n333,5,0.55,0\n333,8,0.975,1",
        f"{VLE},bubble?\n333,5,0.55,yes\n333,8,0.975,no",
        f"{VLE}\n333,5,0.55\n333,8*,0.975\n* dew point",
        f"{VLE}\n333,5,0.55\n333,8,0.975 a\na Dew point.",
        f"{VLE}\nBubble points\n333,5,0.55\nDew points\n333,8,0.975",
        "T/K,p/MPa,y_CO2,transition\n333,5,0.55,bubble\n333,8,0.975,dew",
    ],
)
def test_a_dew_point_is_a_vapour(read, text):
    reading = read(text)
    np.testing.assert_equal([reading.data.x, reading.data.y], [[0.55, np.nan], [np.nan, 0.975]])
    assert not reading.warnings


def test_a_dew_pressure_column_and_arrays(read):
    assert read("T/K,dew pressure (MPa),x_CO2\n333,8,0.975").data.y.tolist() == [0.975]
    columns = {"T": 333.0, "P": [5e6, 8e6], "x_CO2": [0.55, 0.975], "note": ["BP", "DP"]}
    np.testing.assert_equal(read_data(columns).data.y, [np.nan, 0.975])


def test_other_transitions_are_left_out_and_unmarked_dew_points_are_warned_of(read):
    assert read(f"{VLE},type\n333,5,0.55,BP\n333,9,0.8,LLE").data.x.tolist() == [0.55]
    (note,) = read(f"Bubble and dew points\n{VLE}\n333,5,0.55\n333,8,0.975").warnings
    assert note.code == "dew-unmarked"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("solvent,T_K,P_MPa,CO2 solubility (mole fraction)\nethanol,313,1.2,0.07", {}),
        ("T_K,P_MPa,solubility of CO2 (mol/mol)\n313,1.2,0.07", {"solvent": "ethanol"}),
        ("solute,solvent,T_K,P_MPa,mole fraction\nCO2,ethanol,313,1.2,0.07", {}),
        ("T_K,P_MPa,solubility (mol %)\n313,1.2,7", {"solute": "CO2", "solvent": "ethanol"}),
    ],
)
def test_the_solubility_of_a_gas_is_a_bubble_point(read, text, options):
    data = read(text, **options).data
    assert isinstance(data, VLEData)
    assert (data.gas[0], data.solvent[0], data.x[0]) == ("CO2", "ethanol", pytest.approx(0.07))


def test_a_drug_s_co2_solubility_is_a_solid_s(read):
    data = read("drug,T_K,P_MPa,CO2 solubility (mol/mol)\nwax,313,12,0.007").data
    assert (data.solute[0], data.y[0]) == ("wax", 0.007)


def test_x1_beside_y2_is_read_either_way_once_told(read):
    data = read(X1_Y2, kind="vle").data
    assert (data.x[0], data.y[0]) == (0.012, 0.9955)
    assert read(X1_Y2, kind="solubility").data.y[0] == 0.0045


def test_a_salt_s_column_is_not_the_solubility(read):
    names = {"solute": "CO2", "solvent": "water"}
    with pytest.raises(AmbiguousDataError, match=r"nacl_mass.*measured_co2") as refusal:
        read(SALT, **names)
    reading = read(SALT, solubility_column=refusal.value.choices[0], **names)
    water = (1000 - 0.71 * 44.0095) / 18.0153
    assert reading.data.x == pytest.approx([0.71 / (0.71 + water)], rel=1e-4)
    assert any("nacl" in note for note in reading.warnings)


@pytest.mark.parametrize(
    ("text", "field", "choice"),
    [
        (X1_Y2, "kind", "vle"),
        ("T_K,P_MPa,CO2 solubility (mol/mol)\n313,1.2,0.07", "kind", "solubility"),
        ("T_K,P,y\n308,100,1e-5", "pressure_unit", "bar"),
        ("T,P_MPa,y\n35,10,1e-5", "temperature_unit", "C"),
        ("T_K,P_MPa,y\n308,10,6.6\n308,12,7.7", "solubility_unit", "1e-5 mol/mol"),
        ("T_K;P_bar;y\n308;1,234;1e-5", "decimal", "comma"),
        ("T_K,P_MPa,y1,y2\n308,10,1e-5,1.1e-5", "solubility_column", "y2"),
        ("T_K,Druck hinten,y\n308,1e7,1e-5", "pressure_unit", "Pa"),
    ],
)
def test_an_ambiguity_carries_the_choices_that_settle_it(read, text, field, choice):
    with pytest.raises(AmbiguousDataError) as refusal:
        read(text)
    error = pickle.loads(pickle.dumps(refusal.value))
    assert error.field == field
    assert choice in error.choices
    assert len(read(text, **{field: choice}).data)


@pytest.mark.parametrize(
    ("text", "T"),
    [
        ("T_c,P_c,Temp,P_bar,y\n850,21,308,120,2e-5\n850,21,318,150,3e-5", [308, 318]),
        ("T_c,Temp,P_bar,y\n850,308,120,2e-5\n850,318,150,3e-5", [308, 318]),
        ("T_c (K),T (K),P_bar,y\n850,308,120,2e-5", [308]),
        ("T_C,P_bar,y\n35,120,2e-5", [308.15]),
        ("T / K90,p / MPa,x[0] / mole frac.,y[0] / mole frac.\n333.15,2.0,0.21,0.95", [333.15]),
        ("T90 (K),P_bar,y\n308,120,2e-5", [308]),
        ("T/K (ITS-90),P_bar,y\n308,120,2e-5", [308]),
    ],
)
def test_which_column_is_the_temperature(read, text, T):
    assert read(text).data.T.tolist() == T


def test_abbreviated_and_spelt_out_headings(read):
    data = read("T (K),P (bar),sol_mol_frac,Melting point (K)\n313,150,1.7e-5,429").data
    assert (data.y[0], data.Tm[0]) == (1.7e-5, 429)


def test_a_constant_that_changes_within_a_solute_is_an_alarm(read):
    text = (
        "Solute,Tc (K),T (K),P (bar),y\nwax,869,308,120,5e-5\n,869,308,160,6e-5\n,{},318,130,9e-3"
    )
    (note,) = read(text.format(748)).warnings
    assert (note.severity, note.code) == ("alarm", "constant-changes")
    assert "'748' in row 4" in note
    assert not read(text.format(869.3)).warnings


@pytest.mark.parametrize(
    "headings",
    [
        "y1 ×10^5,y2 ×10^5,y3 ×10^5",
        "10^5 y,10^5 y,10^5 y",
        "10^5 y (run 1),10^5 y (run 2),10^5 y (run 3)",
        "10^5 y,,\n,,Run 1,Run 2,Run 3",
    ],
)
def test_replicates_give_their_mean_and_its_uncertainty(read, headings):
    data = read(f"T (K),P (bar),{headings}\n308,120,1.1,1.2,1.15\n308,150,2.0,,2.2").data
    assert data.y == pytest.approx([1.15e-5, 2.1e-5])
    assert data.y_uncertainty == pytest.approx([0.05e-5 / 3**0.5, 0.1e-5])


def test_columns_that_differ_steadily_are_no_replicates(read):
    with pytest.raises(AmbiguousDataError, match="Choose one"):
        read("T_K,P_bar,y1,y2,y3\n308,120,1e-5,2e-5,5e-5\n308,150,2e-5,4e-5,9e-5")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Temp,Pressure,,,Drug,CO2\n313,100,,T_c,900,304.2\n323,140,,P_c,18,73.8",
            "'Pressure' is the pressure, but no heading was found for the solubility",
        ),
        (
            "temperature_K,co2_partial_pressure_bara,model_x_co2\n290,1.0,0.00077",
            "'model_x_co2' is calculated.*no heading was found for the solubility",
        ),
        ("T/K,p/MPa,x_He,x_Ar,y_He,y_Ar\n100,5,0.008,0.992,0.91,0.09", "are vapour-liquid data"),
        ('{"Version": {"nVersionMajor": 2}, "PureOrMixtureData": []}', "ThermoML as JSON.*XML"),
    ],
)
def test_a_refusal_names_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_structure_for_one_of_several_solutes(read):
    smiles = "O=C1c2ccccc2Oc2ccccc12"
    with pytest.raises(InputError, match="--solute NAME --smiles SMILES"):
        read(TWO_SOLUTES, solute=smiles)
    with pytest.raises(AmbiguousDataError) as refusal:
        read(TWO_SOLUTES, smiles=smiles)
    assert refusal.value.choices == ("anthracene", "compound Q7")
    data = read(TWO_SOLUTES, solute="compound Q7", smiles=smiles, Tm="174 C").data
    assert (data.solute[0], data.smiles[0], data.Tm[0]) == ("compound Q7", smiles, 447.15)


def test_a_name_a_structure_and_a_melting_point_reach_the_solute():
    options = DataOptions(solute="my drug", smiles="CC(C)Cc1ccc(cc1)C(C)C(N)=O", Tm=385)
    study = Study(data={"T": 308.0, "P": [1e7, 2e7], "y": [1e-5, 2e-5]}, data_options=options)
    solute = study._subject.solute
    assert (solute.name, solute.smiles, solute["Tm"]) == ("my drug", options.smiles, 385)


def test_a_bare_melting_point_that_looks_like_celsius_is_refused(read):
    with pytest.raises(AmbiguousDataError, match='"156 C"'):
        read("T_K,P_MPa,y\n308,10,1e-5", Tm="156")


def test_full_width_letters_are_read_as_typed_plainly(read):
    data = read("solute,solvent,T_K,P_MPa,y\nｎａｐｒｏｘｅｎ,ＣＯ２,308,10,1e-5").data
    assert (data.solute[0], data.solvent[0]) == ("naproxen", "CO2")


def test_a_reading_renders_itself(read, tmp_path):
    reading = read("solute,solvent,T_K,P_MPa,y\n<b>,CO2,313,15,1e-6\n<b>,ethanol,298,,0.06")
    content = reading.to_dict()
    assert (content["points"][0]["y"], content["liquid_points"][0]["P"]) == (1e-6, None)
    assert "1 point of solubility in pure liquids" in reading._repr_html_()
    assert reading.plot().axes[0].get_yscale() == "log"


def test_a_run_that_was_never_made_is_not_counted(read):
    assert read("T_K,P_bar,y1,y2,y3\n308,120,1e-5,1.1e-5,").data.y == pytest.approx([1.05e-5])


def test_a_melting_point_under_data_describes_the_study_s_solute(tmp_path):
    (tmp_path / "two.csv").write_text(TWO_SOLUTES)
    (tmp_path / "study.toml").write_text(
        '[system]\nsolute = "anthracene"\n[data]\nfile = "two.csv"\nTm = 490.5\n'
    )
    assert load_study(tmp_path / "study.toml")._subject.solute["Tm"] == 490.5


@pytest.mark.parametrize("content", [b"0\x1c,"])
def test_inputs_that_the_fuzzer_found(read, content):
    with pytest.raises(InputError):
        read(content)
