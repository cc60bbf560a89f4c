"""Sheets of rows as the bytes of a workbook, in both of Excel's formats."""

import io

import openpyxl
import xlwt


def xlsx(sheets, merged=(), hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for first, last, column in merged:
            sheet.merge_cells(None, first + 1, column + 1, last + 1, column + 1)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
    return saved(book)


def xls(sheets, merged=(), hidden=()):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell == "#N/A":
                    sheet.row(row).set_cell_error(column, 0x2A)
                else:
                    sheet.write(row, column, cell)
        for first, last, column in merged:
            sheet.write_merge(first, last, column, column, rows[first][column])
        sheet.visibility = int(name in hidden)
    return saved(book)


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
