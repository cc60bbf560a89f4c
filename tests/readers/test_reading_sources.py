"""Workbooks, arrays and text files, and the limits on each."""

import io
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest
import python_calamine
import xlsxwriter
from numpy.testing import assert_equal

from readers.workbooks import ods, xls, xlsx
from scfframe.base import limits
from scfframe.base.text_files import read_text
from scfframe.errors import InputError, LimitError
from scfframe.readers import read_data

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["T (°C)", "P (MPa)", "10^5 y"], [35, 10, 1.234], [None, 15, "6,5"]]


def repacked(content, changes):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in parts | changes:
            archive.writestr(name, changes.get(name, bytes)(parts.get(name, b"")))
    return stream.getvalue()


@pytest.mark.parametrize("save", [xlsx, xls])
def test_the_only_sheet_with_data_is_read_and_rows_keep_their_numbers(read, save):
    shifted = [[], [], *([None, *row] for row in ROWS)]
    reading = read(save({"notes": [["Run by the night shift"]], "empty": [], "results": shifted}))
    assert reading.data.y.tolist() == pytest.approx([1.234e-5, 6.5e-5])
    assert reading.data.T.tolist() == [308.15, 308.15]
    assert reading.data.row.tolist() == [4, 5]
    assert reading.name.endswith("sheet 'results'")


@pytest.mark.parametrize("save", [xlsx, xls])
def test_choosing_a_sheet(read, save):
    content = save({"First": ROWS, "Second": ROWS[:2]})
    with pytest.raises(InputError, match=r"'First', 'Second'.*--sheet"):
        read(content)
    assert len(read(content, sheet="second").data) == len(read(content, sheet=2).data) == 1
    with pytest.raises(InputError, match="Did you mean 'Second'"):
        read(content, sheet="Secnd")


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_truncated_workbook(read, save):
    with pytest.raises(InputError, match="damaged"):
        read(save({"data": ROWS})[:1500])


def test_a_zip_bomb_is_refused(read):
    bomb = repacked(xlsx({"data": ROWS}), {"xl/padding.xml": lambda _: bytes(2**25)})
    with pytest.raises(LimitError, match="zip bomb"):
        read(bomb)


def test_a_part_that_is_larger_than_it_declares_is_refused(read):
    padded = {SHEET: lambda xml: xml.replace(b"<sheetData>", b"<sheetData>".ljust(2**25))}
    bomb = repacked(xlsx({"data": ROWS}), padded)
    size = zipfile.ZipFile(io.BytesIO(bomb)).getinfo(SHEET).file_size
    with pytest.raises(InputError, match="damaged"):
        read(bomb.replace(struct.pack("<I", size), struct.pack("<I", 900)))


def test_entities_in_a_workbook_are_refused(read):
    def declared(xml):
        xml = xml.replace(b"<sst", b'<!DOCTYPE sst [<!ENTITY a "10^5 y">]><sst')
        return xml.replace(b">10^5 y<", b">&a;<")

    with pytest.raises(InputError, match="damaged"):
        read(repacked(written(ROWS), {"xl/sharedStrings.xml": declared}))


@pytest.fixture
def never_loaded(monkeypatch):
    """Fails as a sheet is loaded, which for an .ods file is as it is opened."""
    opened = python_calamine.CalamineWorkbook.from_filelike

    class Unloaded:
        def __init__(self, stream):
            assert b"content.xml" not in stream.getvalue()
            self.sheets_metadata = opened(stream).sheets_metadata

    monkeypatch.setattr(Unloaded, "from_filelike", Unloaded, raising=False)
    monkeypatch.setattr(python_calamine, "CalamineWorkbook", Unloaded)


def written(rows, far=None):
    """A workbook as Excel saves it, with each text stored once."""
    book = xlsxwriter.Workbook(stream := io.BytesIO())
    sheet = book.add_worksheet()
    for row, cells in enumerate(rows):
        sheet.write_row(row, 0, cells)
    if far is not None:
        sheet.write("AZ1048576", far, book.add_format({"bold": True}))
    book.close()
    return stream.getvalue()


def repeated_in_ods(rows, columns, text):
    """Below a table, one text in every cell of so many rows and columns."""
    block = (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell '
        f'table:number-columns-repeated="{columns}" office:value-type="string">'
        f"<text:p>{text}</text:p></table:table-cell></table:table-row></table:table>"
    )
    change = {"content.xml": lambda xml: xml.replace(b"</table:table>", block.encode())}
    return repacked(ods({"data": ROWS[:2]}), change)


@pytest.mark.parametrize(
    "cells",
    [b'<c r="XFD1048576"><v>1</v></c>', b'<c r="AZ1048576"><v>1</v></c>', b"<c><v>1</v></c>" * 50],
    ids=["last", "addressed", "in order"],
)
def test_a_far_cell_is_refused_before_the_sheet_is_loaded(read, never_loaded, cells):
    far = b'<row r="1048576">' + cells + b"</row></sheetData>"
    change = {SHEET: lambda xml: xml.replace(b"</sheetData>", far)}
    with pytest.raises(LimitError, match="cells in a sheet"):
        read(repacked(xlsx({"data": ROWS}), change))


def test_a_long_sheet_or_an_open_document_is_refused_as_early(read, never_loaded):
    for content in (written(ROWS + ROWS[1:2] * 3000, far=1), repeated_in_ods(10**6, 50, "x")):
        with pytest.raises(LimitError, match="cells in a sheet"):
            read(content)


def test_a_long_text_in_many_cells_is_counted_each_time(read, never_loaded):
    text = "a" * 30_000
    for content in (written(ROWS + [[text] * 10] * 3600), repeated_in_ods(3600, 10, text)):
        with pytest.raises(LimitError, match="bytes of text"):
            read(content)


def test_a_far_cell_that_is_blank_or_on_another_sheet_does_no_harm(read):
    assert len(read(written(ROWS[:2], far="")).data) == 1
    far = b'<row r="1048576"><c r="AZ1048576"><v>1</v></c></row></sheetData>'
    change = {SHEET: lambda xml: xml.replace(b"</sheetData>", far)}
    assert len(read(repacked(xlsx({"old": ROWS, "new": ROWS[:2]}), change), sheet="new").data) == 1


@pytest.mark.parametrize(
    ("limit", "size", "text"),
    [
        ("DATA_FILE_BYTES", 10, "T_K,P_MPa,y\n308,10,1e-5\n"),
        ("ROWS", 3, "T_K,P_MPa,y\n" + "308,10,1e-5\n" * 4),
        ("ROWS", 3, "P_MPa,y 308 K,y 318 K\n" + "10,1e-5,1e-5\n" * 2),
        ("COLUMNS", 3, "T_K,P_MPa,y,z\n308,10,1e-5,1\n"),
        ("LINE_LENGTH", 11, "T_K,P_MPa,y\n308,10,1e-5\n"),
        ("NAMES_IN_A_FILE", 1, "solute,T_K,P_MPa,y\na,308,10,1e-5\nb,308,10,1e-5\n"),
        ("SMILES_LENGTH", 4, "smiles,T_K,P_MPa,y\nCCCCC,308,10,1e-5\n"),
    ],
)
def test_limits(read, monkeypatch, limit, size, text):
    assert len(read(text).data)
    monkeypatch.setattr(limits, limit, size)
    with pytest.raises(LimitError, match=f"past the limit of {size}"):
        read(text)


@pytest.mark.parametrize("wrap", [dict, pd.DataFrame, lambda c: pd.DataFrame(c).set_index("T_K")])
def test_arrays(wrap):
    columns = {"T_K": [308, np.nan, 318], "P (bar)": np.array([100, 120, 150]), "solute": "wax"}
    reading = read_data(wrap(columns | {"y": [1e-5, 2e-5, 3e-5], "cosolvent": [None] * 3}))
    assert reading.data.P.tolist() == [1e7, 1.5e7]
    assert reading.data.solute.tolist() == ["wax", "wax"]
    assert [each.row for each in reading.left_out] == [2]


def test_data_read_back_from_their_own_columns(read):
    text = (
        "solute,smiles,solvent,cosolvent,cosolvent_mole_fraction,T_K,P_MPa,y,u(y),Tm_K,dHfus_kJ_mol\n"
        "a,CCO,CO2,,0,308,10,1e-5,1e-6,400,20\nb,,CO2,water,0.01,308,15,2e-5,,,\n"
    )
    columns = read(text).data.to_columns()
    again = read_data(pd.DataFrame(columns))
    places = {"row": 0, "column": 0}
    assert_equal(again.data.to_columns() | places, columns | places)
    assert again.warnings == ()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"T": [308], "P": [10], "y": [1e-5]}, "--pressure-unit"),
        ({"T_K": [308, 318], "P_MPa": [10], "y": [1e-5]}, "one length"),
        ({"T_K": np.ones((2, 2)), "P_MPa": 10, "y": 1e-5}, "2 dimensions"),
        ({"T_K": [], "P_MPa": [], "y": []}, "no rows"),
        ([1, 2, 3], "not list"),
    ],
)
def test_unusable_arrays(source, message):
    with pytest.raises(InputError, match=message):
        read_data(source)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_in_any_encoding(tmp_path, encoding):
    path = tmp_path / "study.toml"
    path.write_bytes('T = "35 °C"\r\nname = "é"\rend\n'.encode(encoding))
    assert read_text(path, 1000) == 'T = "35 °C"\nname = "é"\nend\n'


def test_text_that_cannot_be_opened(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent", 1000)
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path, 1000)
