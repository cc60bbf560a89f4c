"""Any table, written in any mixture of spellings, is read back as it was."""

import io
from contextlib import suppress
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from scfframe.errors import InputError

PSI = 6894.757293168
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
TEMPERATURES = {"T_K": 0, "Temperature/K": 0, "T (°C)": 273.15, "temp [C]": 273.15}
PRESSURES = {"P_MPa": 1e6, "p / bar": 1e5, "P [psi]": PSI, "Pressure (kPa)": 1e3}
SOLUBILITIES = {"y": 0, "y2": 0, "mole fraction": 0, "10^5 y": 5, "y × 10⁴": 4, "y (ppm)": 6}
LAYOUTS = ("long", "temperature once", "labels", "wide")


@st.composite
def tables(draw):
    """Solubilities of three digits on a grid of temperatures and pressures."""
    Ts = draw(st.lists(st.integers(30000, 37000), min_size=2, max_size=3, unique=True))
    Ps = draw(st.lists(st.integers(80, 400), min_size=2, max_size=4, unique=True))
    y = st.builds(Decimal.scaleb, st.integers(100, 999).map(Decimal), st.integers(-9, -4))
    return {T / 100: {P * 1e5: draw(y) for P in Ps} for T in Ts}


def written(y, style):
    mantissa, exponent = f"{y:.2e}".split("e")
    power = f"×10{str(int(exponent)).translate(SUPERSCRIPTS)}"
    return {
        "fixed": f"{y:.10f}",
        "exponent": f"{float(y):.2E}",
        "printed": f"{mantissa}{power}",
        "spaced": f"{mantissa} x 10^{int(exponent)}",
        "uncertain": f"({mantissa} ± 0.04){power}",
    }[style]


@st.composite
def sheets(draw):
    """The rows that some researcher would type, and the points that they stand for."""
    table, layout = draw(tables()), draw(st.sampled_from(LAYOUTS))
    T_head, P_head, y_head = (
        draw(st.sampled_from(list(each))) for each in (TEMPERATURES, PRESSURES, SOLUBILITIES)
    )
    style = draw(st.sampled_from(["fixed", "exponent", "printed", "spaced", "uncertain"]))
    unit = "°C" if TEMPERATURES[T_head] else "K"
    cells = {
        f"{T - TEMPERATURES[T_head]:.2f}": {
            f"{P / PRESSURES[P_head]:.6f}": written(y.scaleb(SOLUBILITIES[y_head]), style)
            for P, y in isotherm.items()
        }
        for T, isotherm in table.items()
    }
    if layout == "wide":
        rows = [[P_head, *(f"{y_head} ({T} {unit})" for T in cells)]]
        rows += [[P, *(cells[T][P] for T in cells)] for P in next(iter(cells.values()))]
    elif layout == "labels":
        rows = [[P_head, y_head]]
        for T, isotherm in cells.items():
            rows += [[f"T = {T} {unit}"], *map(list, isotherm.items())]
    else:
        rows = [[T_head, P_head, y_head]]
        for T, isotherm in cells.items():
            once = layout == "temperature once"
            rows += [["" if i and once else T, *pair] for i, pair in enumerate(isotherm.items())]
    case = draw(st.sampled_from([str, str.upper, str.lower]))
    rows[0] = list(map(case, rows[0]))
    rows.insert(draw(st.integers(1, len(rows))), [])
    above = draw(st.sampled_from([[], [["Table 2. Solubility of a dye"], []]]))
    below = draw(st.sampled_from([[], [["Standard uncertainties: u(T) = 0.1 K"]]]))
    points = sorted((T, P, float(y)) for T in table for P, y in table[T].items())
    return above + rows + below, points


@pytest.mark.parametrize(
    ("heading", "scale"), [("10^5 y", ""), ("10^5 Y", ""), ("MOLE FRACTION", "e-5")]
)
def test_pasted_headings_of_several_words_with_a_temperature(read, heading, scale):
    text = f"P_MPa {heading} (300 K) {heading} (310 K)\n"
    text += f"8.0 1.0{scale} 2.0{scale}\n9.0 3.0{scale} 4.0{scale}"
    points = [(300, 8e6, 1e-5), (300, 9e6, 3e-5), (310, 8e6, 2e-5), (310, 9e6, 4e-5)]
    assert_read(read(text), points)


def assert_read(reading, points):
    data = reading.data
    assert_allclose(sorted(zip(data.T, data.P, data.y, strict=True)), points, rtol=1e-7)
    assert reading.warnings == ()


@settings(max_examples=300)
@given(
    sheets(),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_text(read, sheet, marks, encoding, line_end):
    rows, points = sheet
    separator, decimal = marks
    text = line_end.join(separator.join(row).replace(".", decimal) for row in rows)
    if encoding == "cp1252" and text.encode(encoding, "replace").count(b"?"):
        encoding = "utf-8"
    assert_read(read(text.encode(encoding)), points)


@given(sheets())
def test_workbooks(read, sheet):
    def cell(text):
        with suppress(ValueError):
            return float(text)
        return text or None

    rows, points = sheet
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(list(map(cell, row)))
    book.save(stream := io.BytesIO())
    assert_read(read(stream.getvalue()), points)


PIECES = ["T_K", "P/MPa", "y", "x", "308 K", "u(y)", "cosolvent", "ethanol mol%", "solute", "Tm_K"]
PIECES += [
    "308",
    "10",
    "1e-5",
    "0.5",
    "0",
    "-1",
    "1,234",
    "nan",
    "inf",
    "",
    "-",
    '"',
    "T = 3",
    "5%",
]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(PIECES[:10]), max_size=3),
    st.lists(st.lists(st.sampled_from(PIECES), max_size=6), max_size=5),
    st.sampled_from(",;\t "),
)
def test_a_jumble_gives_possible_points_or_a_message(read, headings, rows, separator):
    rows = [["T_K", "P/MPa", "y", *headings], ["308", "10", "1e-5", *"0" * len(headings)], *rows]
    with suppress(InputError):
        data = read("\n".join(map(separator.join, rows)), cosolvent="ethanol").data
        assert ((data.T >= 100) & (data.P > 0) & ~(data.y < 0) & ~(data.y > 1)).all()
