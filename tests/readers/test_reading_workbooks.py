"""What a workbook holds besides plain cells, in both of Excel's formats."""

import io
import random

import pytest
import xlsxwriter

from readers.workbooks import ods, xls, xlsx
from scfframe.errors import InputError

HEADINGS = ["T_K", "P_MPa", "y", "ethanol (mol %)"]
ROWS = [[308, 10, 1e-5, 3], [308, 15, 2e-5, 3], [308, 20, 3e-5, 3], [318, 10, 4e-5, 0]]


both = pytest.mark.parametrize("workbook", [xlsx, xls])


@both
def test_a_merged_cell_holds_for_every_row_that_it_spans(read, workbook):
    reading = read(workbook({"data": [HEADINGS, *ROWS]}, merged=[(1, 3, 3)]))
    assert reading.data.cosolvent_fraction.tolist() == [0.03, 0.03, 0.03, 0]
    assert not reading.warnings


@both
@pytest.mark.parametrize("column", range(5))
def test_a_row_with_an_error_is_left_out(read, workbook, column):
    rows = [[*row, "wax"] for row in ROWS]
    rows[1][column] = "#N/A"
    reading = read(workbook({"data": [[*HEADINGS, "solute"], *rows]}))
    assert reading.data.row.tolist() == [2, 4, 5]
    assert "#N/A" in reading.left_out[0].reason


@both
def test_a_hidden_sheet_is_read_only_if_it_is_asked_for(read, workbook):
    content = workbook({"data": [HEADINGS, *ROWS], "old": [HEADINGS, ROWS[0]]}, hidden=["old"])
    assert (len(read(content).data), len(read(content, sheet="old").data)) == (4, 1)
    with pytest.raises(InputError, match="--sheet old"):
        read(workbook({"notes": [["see old"]], "old": [HEADINGS, ROWS[0]]}, hidden=["old"]))


@pytest.mark.parametrize("column", [0, 2, 3])
def test_formulas_without_saved_values_are_named(read, column):
    rows = [[*row[:column], "=1+1", *row[column + 1 :]] for row in ROWS]
    with pytest.raises(InputError, match=r"row 2: the formulas in column . have no saved values"):
        read(xlsx({"data": [HEADINGS, *rows]}))


@both
def test_a_damaged_workbook_gives_our_message_alone(read, workbook, capfd):
    content, dice, refused = workbook({"data": [HEADINGS, *ROWS]}), random.Random(0), 0
    for _ in range(60):
        damaged = bytearray(content[: dice.choice([len(content), dice.randrange(9, len(content))])])
        for _ in range(8):
            damaged[dice.randrange(8, len(damaged))] = dice.randrange(256)
        try:
            read(bytes(damaged))
        except InputError:
            refused += 1
    assert refused > 20
    assert capfd.readouterr() == ("", "")


def test_merged_cells_that_were_saved_as_text_hold_for_their_group(read):
    reading = read("T_K,P_MPa,y,ethanol (mol %)\n308,10,1e-5,3\n308,15,2e-5,\n308,20,3e-5,")
    assert reading.data.cosolvent_fraction.tolist() == [0.03] * 3
    assert [note.code for note in reading.warnings] == ["cosolvent-filled"]


def test_an_open_document_spreadsheet(read):
    reading = read(
        ods({"308 K": [["P_MPa", "y"], [10, 1e-5]], "318 K": [[], ["P_MPa", "y"], [15, 2e-5]]})
    )
    assert (reading.data.T.tolist(), reading.data.row.tolist()) == ([308, 318], [2, 3])


def test_a_formula_that_gives_nothing_is_a_blank(read):
    book = xlsxwriter.Workbook(stream := io.BytesIO())
    sheet = book.add_worksheet()
    for row, cells in enumerate([HEADINGS, *ROWS]):
        sheet.write_row(row, 0, cells)
    sheet.write_formula(2, 2, '=IF(A3>0,"",1)', None, " ")
    book.close()
    assert read(stream.getvalue()).data.row.tolist() == [2, 4, 5]


def test_a_raised_digit_is_no_part_of_the_number(read):
    book = xlsxwriter.Workbook(stream := io.BytesIO())
    sheet = book.add_worksheet()
    for row, cells in enumerate([HEADINGS, *ROWS[:2]]):
        sheet.write_row(row, 0, cells)
    sheet.write_rich_string(2, 1, "15", book.add_format({"font_script": 1}), "1")
    book.close()
    assert read(stream.getvalue()).data.P.tolist() == [10e6, 15e6]


@pytest.mark.parametrize("workbook", [xlsx, xls, ods])
@pytest.mark.parametrize(("text", "alarms"), [("25", 0), ("71", 1)])
def test_a_number_stored_as_text_is_read_and_doubted_if_it_may_end_in_a_footnote(
    read, workbook, text, alarms
):
    reading = read(workbook({"data": [HEADINGS, *ROWS, [318, text, 5e-5, 0]]}))
    assert reading.data.P[-1] == 1e6 * float(text)
    assert [(n.severity, f"'{text}' in row 6" in n) for n in reading.warnings] == [
        ("alarm", True)
    ] * alarms


def test_text_beside_a_column_of_zeros_is_read(read):
    rows = [[308, 10, 1e-5, 0], [308, 15, 2e-5, 0], [308, 15, 6e-5, "3"]]
    assert read(xlsx({"data": [HEADINGS, *rows]})).data.cosolvent_fraction[-1] == 0.03
