"""Tables with cosolvents as papers print them. The numbers are anthracene's, or invented."""

from collections import Counter
from pathlib import Path

import pytest

from readers.workbooks import xlsx
from scfframe import DataOptions, Study, read_data
from scfframe.errors import AmbiguousDataError, InputError
from scfframe.readers import examine

CASES = Path(__file__).with_name("cases")
PURE, ACETONE, ETHANOL = ("", 0), ("acetone", 0.04), ("ethanol", 0.04)
AT_308_K_AND_10_MPA = {PURE: 4.16e-5, ACETONE: 6.66e-5, ETHANOL: 8.51e-5}
HEAD = "T (K)|P (MPa)|10^5 y\n"


def mixtures(data):
    return list(zip(data.cosolvent, data.cosolvent_fraction.round(9), strict=True))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("amount-in-title-as-x3", [ACETONE]),
        ("amount-in-title", [ACETONE]),
        ("binary-and-ternary-columns", [PURE, ACETONE]),
        ("amount-in-block-label", [PURE, ACETONE]),
        ("label-row-per-mixture", [PURE, ACETONE]),
        ("blocks-with-a-column-per-mixture", [PURE, ACETONE]),
        ("temperatures-under-mixtures", [PURE, ACETONE]),
        ("column-per-cosolvent", [PURE, ACETONE, ETHANOL]),
        ("cosolvent-once-per-group", [PURE, ACETONE, ETHANOL]),
        ("sheet-per-isotherm", [ACETONE]),
    ],
)
def test_workbooks_as_in_papers(name, expected):
    reading = read_data(CASES / f"{name}.xlsx")
    data = reading.data
    assert Counter(zip(mixtures(data), data.T, strict=True)) == {
        (mixture, T): 5 for mixture in expected for T in (308.1, 318.1, 328.1)
    }
    first = data.take((data.T == 308.1) & (data.P == 1e7))
    found = dict(zip(mixtures(first), first.y, strict=True))
    assert found == pytest.approx({mixture: AT_308_K_AND_10_MPA[mixture] for mixture in expected})
    assert {note.code for note in reading.warnings} <= {"unit-assumed"}
    cells = [cell for sheet in reading.sheets for row in sheet.rows for cell in row.cells]
    roles = Counter(
        cell.role for cell in cells if cell.text.replace(".", "").replace("e-", "").isdigit()
    )
    assert roles.keys() == {"point", "condition"}
    assert roles["point"] == len(data)


@pytest.mark.parametrize(
    ("name", "options", "field", "expected"),
    [
        ("two-cosolvent-columns", {}, "cosolvent_fraction", [0, 0.03, 0.02]),
        (
            "two-cosolvent-columns",
            {"cosolvent_column": "4"},
            "cosolvent",
            ["", "ethanol", "acetone"],
        ),
        ("unit-in-title", {}, "y", [1.2e-4, 2.3e-4, 8.1e-4]),
        ("solvent-in-title", {}, "solvent", ["ethane"] * 3),
        ("gauge-pressure", {}, "P", [8_101_325, 9_101_325, 9_601_325]),
        (
            "gauge-pressure",
            {"pressure_column": "2", "pressure_unit": "bar"},
            "P",
            [8_101_325, 9_101_325, 9_601_325],
        ),
        ("mean-and-sd-rows", {}, "y", [1.2e-5, 1.3e-5, 2.3e-5, 2.4e-5]),
        ("footnote-digit", {}, "P", [10e6, 15e6, 20e6] * 2),
        ("set-point-headings", {}, "T", [308.15, 308.15, 318.15]),
    ],
)
def test_text_files(name, options, field, expected):
    data = read_data(CASES / f"{name}.csv", DataOptions(**options)).data
    assert getattr(data, field).tolist() == pytest.approx(expected)


@pytest.mark.parametrize("name", ["coded-factor-as-solubility", "extraction-curves-sideways"])
def test_tables_of_other_things(name):
    with pytest.raises(InputError, match="No solubility was found"):
        read_data(CASES / f"{name}.csv")


def test_an_unnamed_pair_takes_the_names_that_are_given():
    options = DataOptions(solvent="CO2", cosolvent="hexane")
    data = Study(data=CASES / "vle-unnamed.csv", data_options=options).reading().data
    assert (set(data.gas), set(data.solvent)) == ({"CO2"}, {"hexane"})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "In CO2 (1) + ethanol (3)\nT/K|p/MPa|y3|10^5 y2\n308|10|0.04|1\n308|15|0.04|2",
            [ETHANOL] * 2,
        ),
        ("T (K)|P (MPa)|ethanol (mol %)|\n||0|4\n308|10|1e-5|2e-5", [PURE, ETHANOL]),
        ("10^5 y in CO2 + ethanol\nT (K)|P (MPa)|0 mol %|4 mol %\n308|10|1|2", [PURE, ETHANOL]),
        (
            "||Pure CO2||4 mol % acetone\nP/MPa|308 K|318 K|308 K|318 K\n10|1e-5|2e-5|3e-5|4e-5",
            [PURE, PURE, ACETONE, ACETONE],
        ),
        (
            "T (K)|P (MPa)|10^5 yᵃ|10^5 yᵇ\n308|10|1|3\nᵃ Pure CO2.\nᵇ With 4 mol % EtOH.",
            [PURE, ETHANOL],
        ),
        (HEAD + "308|10|1\n308|10|2*\n* with 4 mol % ethanol", [PURE, ETHANOL]),
        (
            "T/K|P/MPa|Binary|Ternary\n||y|y\n308|10|1e-5|2e-5\nCosolvent: ethanol, 4 mol %",
            [PURE, ETHANOL],
        ),
        (
            "With ethanol (4 mol %) or water (1 mol %)\n"
            + HEAD
            + "water\n308|10|1\nethanol\n308|10|2",
            [("water", 0.01), ETHANOL],
        ),
        (
            "Table 1. With 4 mol % acetone\n"
            + HEAD
            + "308|10|2\nTable 2. Results\n"
            + HEAD
            + "308|10|1",
            [ACETONE, PURE],
        ),
        ("T|P|10^5 y|\n(K)|(MPa)|0%|4 mol% EtOH\n308|10|1|2", [PURE, ETHANOL]),
        (HEAD + "Ethanol\n0 mol %\n308|10|1\n4 mol %\n308|10|2", [PURE, ETHANOL]),
        ("T (K)|308|acetone (mol %)|4\nP (MPa)|10^5 y\n10|1", [ACETONE]),
        ("|P/MPa|y\n308 K, 4 mol % acetone|10|1e-5\n|15|2e-5", [ACETONE] * 2),
        ("Solubility of wax in CO2, 4 mol-% TBP\n" + HEAD + "308|10|1", [("tbp", 0.04)]),
        (HEAD + "4 mol% ethanol\n308|10|2\nControl\n308|10|1", [ETHANOL, PURE]),
        (
            HEAD
            + "CO2 (1) + wax (2) + ethanol (3), x3 = 0.04\n308|10|2\nCO2 (1) + wax (2)\n308|10|1",
            [ETHANOL, PURE],
        ),
        (
            "With ethanol and water at 4 and 1 mol %, "
            "respectively\nT/K|P/MPa|y|\n||water|ethanol\n308|10|1e-5|2e-5",
            [("water", 0.01), ETHANOL],
        ),
        ("T/K|P/MPa|Ethanol concentration (mol %)|\n||0|4\n308|10|1e-5|2e-5", [PURE, ETHANOL]),
        ("In CO2/ethanol (96:4 mol/mol)\n" + HEAD + "308|10|1", [ETHANOL]),
        ("Cosolvent|x (mol%)|T/K|P/MPa|y\nethanol|4|308|10|2e-5\n–|–|308|10|1e-5", [ETHANOL, PURE]),
        (
            "# Water content < 0.1 wt%\n"
            + HEAD
            + "308|10|1\nCompare with 3 mol % ethanol in Table 4",
            [PURE],
        ),
        (HEAD + "308|10|1\nAll measurements were made with 4 mol % ethanol.", [ETHANOL]),
        (
            "P/MPa|y\n308 K\n10|1e-5\n4 mol % ethanol\n10|2e-5\n318 K\n10|1e-5",
            [PURE, ETHANOL, PURE],
        ),
        (
            "P/MPa|y|P/MPa|y\n308 K, pure CO2||308 K, 4 mol% ethanol|\n10|1e-5|10|2e-5",
            [PURE, ETHANOL],
        ),
        (
            "10^5 y at 308 K\nMixture|12 MPa|16 MPa\nCO2|1|-\n+ 4 mol% ethanol|2|3",
            [PURE, ETHANOL, ETHANOL],
        ),
        ("Cosolvent|menthol\nCosolvent (mol %)|4\n" + HEAD + "308|10|1", [("menthol", 0.04)]),
        ("Cosolvent|T/K|P/MPa|y\n-|308|10|1e-5\nEtOH (4 mol%)|308|10|2e-5", [PURE, ETHANOL]),
        (
            "Modifier|Conc. (mol %)|T/K|P/MPa|y\nnone|0|308|10|1e-5\nethanol|4|308|10|2e-5",
            [PURE, ETHANOL],
        ),
        (
            "T/K|P/MPa|y|note\n308|10|2e-5|with 4 mol % ethanol\n308|15|1e-5|\n308|20|2e-5|",
            [ETHANOL, PURE, PURE],
        ),
        (
            "T/K|P/MPa|y|cosolvent|x3\n308|10|1e-5||\n308|10|2e-5|ethanol|0.04\n308|15|2e-5||\n308|15|3e-5|ethanol|0.04",
            [PURE, ETHANOL] * 2,
        ),
        (HEAD + "308|10|1\nPurity of CO2: 99.9 mol %. The uncertainty in y is 4 %.", [PURE]),
    ],
)
def test_a_label_governs_its_cells(read, text, expected):
    assert mixtures(read(text.replace("|", "\t")).data) == expected


@pytest.mark.parametrize(
    ("text", "answer", "expected"),
    [
        (
            "With ethanol as cosolvent\n" + HEAD + "308|10|1",
            {"cosolvent_fraction": 0.04},
            [ETHANOL],
        ),
        ("With 4 % ethanol\n" + HEAD + "308|10|1", {"cosolvent_unit": "mol%"}, [ETHANOL]),
        ("With 4 mol % cosolvent\n" + HEAD + "308|10|1", {"cosolvent": "ethanol"}, [ETHANOL]),
        (
            "Solubility of wax in CO2 + DME\n" + HEAD + "308|10|1",
            {"cosolvent_fraction": 0.0},
            [PURE],
        ),
        (
            "T/K|P/MPa|y|y with ethanol\n308|10|1e-5|2e-5",
            {"cosolvent_fraction": 0.04},
            [PURE, ETHANOL],
        ),
        (
            "System|T/K|P/MPa|y\nCO2|308|10|1e-5\nCO2 + urea|308|10|2e-5",
            {"cosolvent_fraction": 0.04},
            [PURE, ("urea", 0.04)],
        ),
        (
            "T/K|P/MPa|Pure CO2|urea\n308|10|1e-5|2e-5",
            {"read_as": "D=4 mol % urea"},
            [PURE, ("urea", 0.04)],
        ),
        ("Solubility of wax, x3 = 0.04\n" + HEAD + "308|10|1", {"cosolvent": "ethanol"}, [ETHANOL]),
        (
            "Solubility in the presence of ethanol\n" + HEAD + "308|10|1",
            {"cosolvent_fraction": 0.04},
            [ETHANOL],
        ),
        ("T/K|P/MPa|y|||\n308|10|1e-5||x3|0.04", {"read_as": "E=ignore"}, [PURE]),
        ("T/K|P/MPa|y|CO2:ethanol\n308|10|1e-5|97:3", {"read_as": "D=ignore"}, [PURE]),
        (
            "With urea as solid cosolvent\n" + HEAD + "308|10|1",
            {"cosolvent_fraction": 0.04},
            [("urea", 0.04)],
        ),
        (
            HEAD + "4 mol% ethanol\n308|10|2\nSecond batch\n308|15|1",
            {"read_as": "row 4=pure"},
            [ETHANOL, PURE],
        ),
        (
            "x_ethanol|T/K|P/MPa|y\n|308|10|1e-5\n0.04|308|15|2e-5\n|308|20|3e-5",
            {"read_as": "A=blanks none"},
            [PURE, ETHANOL, PURE],
        ),
        (
            "T/K|P/MPa|y\n308|10|0.015\nAll values were multiplied by 1000.",
            {"solubility_unit": "1e-3"},
            [PURE],
        ),
        (
            HEAD + "308|10|1\nSeries II was measured with 4 mol % ethanol.",
            {"read_as": "row 3=4 mol % ethanol"},
            [ETHANOL],
        ),
        (
            "Mixture|T/K|P/MPa|y\npure CO2|308|10|1e-5\n+ 4 mol%|308|10|2e-5",
            {"cosolvent": "ethanol"},
            [PURE, ETHANOL],
        ),
        ("T = 318 K\n" + HEAD + "308|10|1", {"read_as": "row 1=ignore"}, [PURE]),
        (
            "In CO2 with 4 mol % acetone\nT/K|P/MPa|y|x_ethanol\n308|10|1e-5|0.04",
            {"read_as": "row 1=ignore"},
            [ETHANOL],
        ),
        (
            HEAD + "308|10|1\nDosed with 2 mL\n308|15|2",
            {"read_as": "row 3=4 mol % ethanol"},
            [PURE, ETHANOL],
        ),
        (
            "T/K|P/MPa|10^5 y|\n||pure CO2|menthol\n308|10|1|2",
            {"read_as": "D=4 mol % menthol"},
            [PURE, ("menthol", 0.04)],
        ),
        (
            "T/K|P/MPa|y|ethanol\n308|10|1e-5|4",
            {"read_as": "D=amount of cosolvent; mol %"},
            [ETHANOL],
        ),
        (
            "T/K|P/MPa|y|x_ethanol\n308|10|2e-5|0.04\n308|10|1e-5|",
            {"read_as": "D=blanks none"},
            [ETHANOL, PURE],
        ),
        ("Solubility in g/L\nT/K|P/MPa|y\n308|10|1e-5", {"solubility_unit": "mol/mol"}, [PURE]),
    ],
)
def test_what_could_change_the_numbers_is_a_question(read, text, answer, expected):
    text = text.replace("|", "\t")
    with pytest.raises(AmbiguousDataError) as question:
        read(text)
    assert [question.value.field] == list(answer)
    assert "--" in question.value.typed
    assert "--" not in question.value.plain
    assert "308" in [cell.text for row in question.value.sheets[0].rows for cell in row.cells]
    assert mixtures(read(text, **answer).data) == expected


@pytest.mark.parametrize(
    "text",
    [
        "T/K|P/MPa|y a\n308|10|1.5\n308|15|25\na Values multiplied by 10^5.",
        "T/K|P/MPa|y\nrun (y × 10^6)\n308|10|15\nrun (y × 10^4)\n308|15|2.5",
    ],
)
def test_a_label_gives_a_power_of_ten(read, text):
    assert read(text.replace("|", "\t")).data.y == pytest.approx([1.5e-5, 2.5e-4])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("T_K,P_MPa,y\n308,10,0.015 × 10^-3\n308,15,0.025", "power of ten that the cells below"),
        (
            "T_K,P_MPa,y\n308,10,1e-5\nTable 1. Pure CO2\nT_K,P_MPa,y\n308,10,2e-5\nTable 2. "
            "With 3 mol % water",
            "captions stand below",
        ),
        (xlsx({"35C CO2": [["T = 318 K"], ["P_MPa", "y"], [10, 1e-5]]}), "disagree on the temp"),
        ("T_K,P_MPa,10^5 y\n308,10,6.6%", "a unit of its own"),
    ],
    ids=["power", "captions", "sheet", "unit"],
)
def test_layouts_that_would_mislead_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_title_with_two_mixtures_is_not_given_to_one_column(read):
    text = "Without (y) and with (y') 4 mol % ethanol\nT_K,P_MPa,y,y'\n308,10,1e-5,2e-5"
    with pytest.raises(AmbiguousDataError) as question:
        read(text, solubility_column="y")
    assert question.value.choices == ("C=no cosolvent", "C=4 mol % ethanol")
    assert mixtures(read(text, read_as=["C=pure", "D=4 mol % ethanol"]).data) == [PURE, ETHANOL]
    with pytest.raises(InputError, match="above its rows"):
        read("Pure CO2 and CO2 + 4 mol % ethanol\nT_K,P_MPa,y\n308,10,1e-5")


def test_a_sheet_of_notes_can_be_told_to_hold(read):
    rows = [["T_K", "P_MPa", "y"], [308, 10, 1e-5]]
    content = xlsx({"Data": rows, "Notes": [["All runs used 4 mol % ethanol"]]})
    with pytest.raises(AmbiguousDataError, match="sheet 'Notes' says") as question:
        read(content)
    answers = [mixtures(read(content, read_as=each).data) for each in question.value.choices]
    assert answers == [[ETHANOL], [PURE]]


def test_a_label_that_was_not_used_is_a_caution(read):
    (note,) = read("T_K,P_MPa,y\n308,10,1e-5\nSamples were collected in ethanol").warnings
    assert (note.code, note.severity) == ("label-unused", "caution")


def test_a_cosolvent_in_the_file_s_name_alone_is_a_caution(tmp_path):
    path = tmp_path / "caffeine_ethanol.csv"
    path.write_text("T_K,P_MPa,y\n308,10,1e-5")
    assert [note.code for note in read_data(path).warnings] == ["label-unused"]
    path.write_text("With 3 mol % ethanol\nT_K,P_MPa,y\n308,10,1e-5")
    assert not read_data(path).warnings


def test_a_cosolvent_and_its_amount_in_the_file_s_name_alone_are_a_question(tmp_path):
    path = tmp_path / "caffeine_3mol%_ethanol.csv"
    path.write_text("T_K,P_MPa,y\n308,10,1e-5")
    with pytest.raises(AmbiguousDataError, match="--cosolvent-fraction 0 "):
        read_data(path)
    assert mixtures(read_data(path, DataOptions(cosolvent_fraction=0)).data) == [PURE]
    told = DataOptions(cosolvent="ethanol", cosolvent_fraction=0.04)
    assert mixtures(read_data(path, told).data) == [ETHANOL]


def test_a_state_that_is_centred_in_its_group_holds_for_it(read):
    rows = ["|10|1", "308|15|2", "|20|3", "|10|4", "318|15|5", "|20|6", "|25|7"]
    reading = read(HEAD + "\n".join(rows))
    assert reading.data.T.tolist() == [308] * 3 + [318] * 4
    assert [note.code for note in reading.warnings] == ["state-filled"]
    rows[4] = "|15|5"
    assert read(HEAD + "\n".join(rows)).data.T.tolist() == [308]


@pytest.mark.parametrize(
    ("text", "answered"),
    [
        ("Mixture|10 MPa|20 MPa\n4 mol% ethanol|1|\n5 mol%|2|\n4 mol% acetone|3|", []),
        ("P (MPa)|4 mol% ethanol|5 mol%|4 mol% acetone\n10|1|2|3", [("ethanol", 0.05)]),
    ],
)
def test_an_amount_without_a_name_among_named_ones_is_a_question(read, text, answered):
    with pytest.raises(AmbiguousDataError, match="does not name its cosolvent") as question:
        read(f"10^5 y at 308 K\n{text}")
    data = read(f"10^5 y at 308 K\n{text}", read_as=question.value.choices[-1]).data
    assert mixtures(data) == [ETHANOL, *answered, ACETONE]


def test_a_cosolvent_by_volume_is_refused(read):
    with pytest.raises(InputError, match="volume fraction"):
        read("With 5 % v/v ethanol\nT_K,P_MPa,y\n308,10,1e-5")


def test_a_mean_is_a_point_where_its_replicates_are_not_given(read):
    assert read("T_K,P_MPa,y,\n308,10,1e-5,mean\n308,10,1e-6,SD").data.y.tolist() == [1e-5]


def test_a_file_s_own_name_for_its_solute(read):
    text = "Compound,T_K,P_MPa,y\n{},308,10,1e-5"
    assert read(text.format("PPZ"), solute="propyphenazone").data.solute[0] == "propyphenazone"
    with pytest.raises(InputError, match="no solute 'propyphenazone'"):
        read(text.format("caffeine"), solute="propyphenazone")


def test_sheets_are_joined_only_if_something_tells_them_apart(read):
    rows = [["T_K", "P_MPa", "y"], [308, 10, 1e-5], [308, 15, 0]]
    reading = read(xlsx({"anthracene": rows, "pyrene": rows}))
    assert reading.data.solute.tolist() == reading.data.sheet.tolist() == ["anthracene", "pyrene"]
    assert "row 3 of sheet 'pyrene'" in reading.warnings[0]
    copied = xlsx({"308 K": rows, "318 K": rows})
    with pytest.raises(AmbiguousDataError, match="disagree on the temperature"):
        read(copied)
    assert read(copied, read_as="sheet 318 K=ignore").data.sheet.tolist() == ["308 K"]
    assert len(read(xlsx({"raw": rows, "again": rows}), sheet="all").data) == 2


def test_corrections_of_columns(read):
    text = "a,b,c,d\n35,100,2,3"
    told = ["A=temperature; °C", "B=pressure; barg", "C=solubility; 1e-5 mol/mol", "D=ignore"]
    data = read(text, read_as=[*told, "C=4 mol % acetone"]).data
    assert (data.T[0], data.P[0], data.y[0], *mixtures(data)) == (308.15, 10_101_325, 2e-5, ACETONE)
    with pytest.raises(InputError, match="'Q=ignore' is of no part"):
        read(text, read_as=[*told, "Q=ignore"])


def test_every_cell_says_what_it_was_taken_for(read):
    text = "With 4 mol % acetone\nP_MPa,rho,y (308 K),y (318 K)\n10,700,1e-5,0"
    title, headings, row = read(text).sheets[0].rows
    assert (title.cells[0].role, title.cells[0].meaning) == ("label", "4 mol % acetone")
    assert {cell.role for cell in headings.cells} == {"heading"}
    assert [cell.role for cell in row.cells] == ["condition", "ignored", "point", "refused"]
    assert (
        row.cells[2].meaning
        == "solubility in mole fraction; y = 1e-05; 308 K; 10 MPa; 4 mol % acetone"
    )


def test_melting_points_under_pressure(tmp_path):
    path = tmp_path / "melting.csv"
    path.write_text("P (MPa),Tm (°C)\n0.1,79-81\n5,70", encoding="utf-8")
    assert examine(path).melting_points.T.tolist() == [353.15, 343.15]
    with pytest.raises(InputError, match="melting points under pressure"):
        read_data(path)
    assert len(examine({"T": [353.0, 343.0], "P": [1e5, 5e6]}, melting=True).melting_points) == 2


def test_a_melting_range_stands_for_its_middle(read):
    assert read("T_K,P_MPa,y,m.p. (°C)\n308,10,1e-5,152–154 (dec.)").data.Tm[0] == 426.15
