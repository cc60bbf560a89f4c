"""One table, written in many ways. The numbers are invented."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scfframe.readers.numbers import parse_number

POINTS = [
    (308.15, 10e6, 1.25e-5),
    (308.15, 15e6, 6.66e-5),
    (318.15, 10e6, 0.84e-5),
    (318.15, 15e6, 7.5e-5),
]

LAYOUTS = {
    "semicolons": "T/K;p / bar;y2\n308,15;100;1,25E-05\n308,15;150;6,66E-05\n"
    "318,15;100;8,4E-06\n318,15;150;7,5E-05\n",
    "titles, units and footnotes": "Table 2. Solubility at 308 and 318 K\n\nTemperature,Pressure,"
    "Solubility\n°C,MPa,10^5 mol/mol\n35,10,1.25\n35,15,6.66\n\n45,10,0.84\n45,15,7.5\n"
    "a Standard uncertainties are u(T) = 0.1 K, u(p) = 0.05 MPa\nTotal,50,16.25\n",
    "temperature once": "T (°C)\tP (MPa)\ty × 10⁵\n35\t10\t1.25\n\t15\t6.66\n"
    "45\t10\t0.84\n\t15\t7.5",
    "pasted": "Table 1. Results\nT (K) p / MPa ρ (kg/m3) 10^5 y\n308.15 10 713 1.25 ± 0.04\n"
    "308.15 15 815 6.66 ± 0.1\n318.15 10 498 0.84 ± 0.02\n318.15 15 742 7.5 ± 0.2\n",
    "pasted, temperature once": "T/K P/MPa y2 × 105\n308.15 10.0 1.25\n15.0 6.66\n"
    "318.15 10.0 0.84\n15.0 7.50\n",
    "pasted, powers in cells": "T/K P/MPa y\n308.15 10 1.25 × 10−5\n308.15 15 6.66 x 10-5\n"
    "318.15 10 8.4×10⁻⁶\n318.15 15 7.5·10^-5\n",
    "pasted, units below": "T P 105 y\nK MPa\n308.15 10 1.25\n308.15 15 6.66\n318.15 10 0.84\n"
    "318.15 15 7.5\n",
    "pasted, labels": "P/MPa 10⁵y\nT = 308.15 K\n10 1.25\n15 6.66\nT = 318.15 K\n10 0.84\n15 7.5\n",
    "pasted, wide": "10^5 y\nP (MPa) 308.15 K 318.15 K\n10 1.25 0.84\n15 6.66 7.5\n",
    "pasted, side by side": "T = 308.15 K T = 318.15 K\nP/MPa 10^5y P/MPa 10^5y\n10 1.25 10 0.84\n"
    "15 6.66 15 7.5\n",
    "pasted, aligned": "Temperature (K)   Pressure (bar)   Mole fraction\n"
    "308.15   100   1.25e-5\n308.15   150   6.66e-5\n318.15   100   8.4e-6\n"
    "318.15   150   7.5e-5\n",
    "pasted, long headings": "T (± 0.1 K) P (MPa) Density of CO2 Mole fraction solubility\n"
    "308.15 10 713 1.25e-5\n308.15 15 815 6.66e-5\n318.15 10 498 8.4e-6\n318.15 15 742 7.5e-5\n",
    "wide, units below": "P/MPa,35 °C,45 °C\n,10^5 y,10^5 y\n10,1.25,0.84\n15,6.66,7.5\n",
    "wide, temperatures below": "Solubility (10^5 y)\nP/MPa,T/K,\n,308.15,318.15\n"
    "10,1.25,0.84\n15,6.66,7.5\n",
    "savetxt": "# T_K P_MPa y\n308.15 10 1.25e-5\n308.15 15 6.66e-5\n318.15 10 8.4e-6\n"
    "# 318.15 12 9e-5\n318.15 15 7.5e-5\n",
    "labels": "P (MPa),y\nT = 35 °C,\n10,1.25e-5\n15,6.66e-5\nT/K = 318.15,\n10,8.4e-6\n"
    "15,7.5e-5\n",
    "a table for each isotherm": "T = 308.15 K\nP/MPa,y\n10,1.25e-5\n15,6.66e-5\n\n"
    "Temperature (K),318.15\nP/bar,10^5 y\n100,0.84\n150,7.5\n",
    "wide": "P (MPa),y (308.15 K),y (318.15 K)\n10,1.25e-5,8.4e-6\n12,-,\n15,6.66e-5,7.5e-5\n",
    "wide, underscores": "P_MPa,y_308.15K,y_45C\n10,1.25e-5,8.4e-6\n15,6.66e-5,7.5e-5\n",
    "wide, under one heading": "P/MPa;10^5 y;\n;T = 35 °C;T = 45 °C\n10;1,25;0,84\n15;6,66;7,5\n",
    "wide, unit in the caption": "Table 3. Mole fraction solubility (y × 10^5) of a dye\n"
    "P/MPa,308.15 K,318.15 K\n10,1.25,0.84\n15,6.66,7.5\n",
    "wide by pressure": "T/K,y at 10 MPa,y at 150 bar\n308.15,1.25e-5,6.66e-5\n"
    "318.15,8.4e-6,7.5e-5",
    "side by side": "T = 308.15 K,,,T = 318.15 K,,\nP/MPa,rho,y,P/MPa,rho,y\n"
    "10,713,1.25e-5,10,498,8.4e-6\n15,815,6.66e-5,15,742,7.5e-5\n",
    "units in cells": "T,P,y\n35 °C,10 MPa,1.25e-5\n35 °C,150 bar,6.66e-5\n"
    "318.15 K,10 MPa,8.4e-6\n318.15K,15MPa,7.5e-5\n",
    "markdown": "| T (K) | P (MPa) | y |\n|---|---|---|\n| 308.15 | 10 | 1.25e-5 |\n"
    "| 308.15 | 15 | 6.66e-5 |\n| 318.15 | 10 | 8.4e-6 |\n| 318.15 | 15 | 7.5e-5 |\n",
    "other columns": "No.,t (min),T (K),Tc (K),P (MPa),P_sub (Pa),S (g/L),y_exp,y_calc\n"
    "1,5,308.15,800,10,1,9,1.25e-5,1e-3\n2,5,308.15,800,15,1,9,6.66e-5*,1e-3\n"
    "3,5,318.15,800,10,1,9,8.4e-6,1e-3\n4,5,318.15,800,15,1,9,7.5e-5ᵃ,1e-3\n",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(read, text):
    reading = read(text)
    data = reading.data
    assert_allclose(sorted(zip(data.T, data.P, data.y, strict=True)), POINTS, rtol=1e-12)
    assert reading.warnings == ()


@pytest.mark.parametrize(
    ("heading", "y"),
    [
        *[(h, 0.25) for h in ("y", "Y2", "y₂", "y [-]", "Mole fraction", "y (mol/mol)", "yexp")],
        *[(h, 0.25) for h in ("Solubility (mole fraction)", "solubility, y", "y_solute")],
        *[(h, 0.25e-4) for h in ("10^4 y", "10⁴y₂", "y × 10⁴", "y x 10^4", "y*1e4", "y·10⁻⁴")],
        *[(h, 0.25e-4) for h in ("y/10^-4", "y (×10⁴)", "104 y2", "y×10000", "yx10^4", "y_1e4")],
        *[(h, 0.25e-4) for h in ("y₂×10⁴", "10^4·y", "10^4 x y", "y (x10-4)", "y × 10^{4}")],
        *[(h, 0.25e-4) for h in ("10⁴ y ± SD", "y2 x 104", "y (E-04)", "Mole fraction × 10⁴")],
        ("y (mol %)", 0.25e-2),
        ("y (ppm)", 0.25e-6),
        ("solubility (mmol/mol)", 0.25e-3),
        ("Solubility (µmol·mol⁻¹)", 0.25e-6),
    ],
)
def test_solubility_headings(read, heading, y):
    assert_allclose(read(f"T/K\tP/MPa\t{heading}\n308\t10\t0.25").data.y, [y], rtol=1e-12)


@pytest.mark.parametrize(("heading", "y"), [("ln y", np.exp(-4)), ("log10(y)", 1e-4)])
def test_logarithms(read, heading, y):
    assert_allclose(read(f"T/K,P/MPa,{heading}\n308,10,-4").data.y, [y], rtol=1e-12)


@pytest.mark.parametrize(
    ("T", "P", "cells", "expected"),
    [
        ("Temperature/K", "p / bar", "308\t100", (308, 1e7)),
        ("T (°C)", "P [psi]", "35\t1450", (308.15, 1450 * 6894.757293168)),
        ("t/℃", "PRESSURE, KPA", "35\t10 000", (308.15, 1e7)),
        ("Temp. (deg F)", "P (barg)", "95\t100", (308.15, 10101325)),
        ("Temperature, T (K)", "p/10^5 Pa", "308\t100", (308, 1e7)),
        ("T in ºC", "Pressure (atm)ᵃ", "35\t100", (308.15, 10132500)),
        ("T (oC)", "Pressure (MPa)*", "35\t10", (308.15, 1e7)),
    ],
)
def test_condition_headings(read, T, P, cells, expected):
    data = read(f"{T}\t{P}\ty\n{cells}\t1e-5").data
    assert_allclose((data.T[0], data.P[0]), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("cell", "value", "uncertainty"),
    [
        ("6.66×10⁻⁵", 6.66e-5, np.nan),
        ("6,66E-05", 6.66e-5, np.nan),
        ("6,666E-05", 6.666e-5, np.nan),
        ("6.66 x 10^(-5)", 6.66e-5, np.nan),
        ("10⁻⁵", 1e-5, np.nan),
        ("1,234.5", 1234.5, np.nan),
        ("1.234,5", 1234.5, np.nan),
        ("−4.2", -4.2, np.nan),
        ("１２.５", 12.5, np.nan),
        ("1.23 ± 0.04", 1.23, 0.04),
        ("1.23+/-0.04", 1.23, 0.04),
        ("1.23(4)", 1.23, 0.04),
        ("1.23 (0.04)", 1.23, 0.04),
        ("2.0 ± 5%", 2.0, 0.1),
        ("(1.23 ± 0.04) × 10⁻⁵", 1.23e-5, 0.04e-5),
        ("1.23 ± 0.04 × 10⁻⁵", 1.23e-5, 0.04e-5),
        ("1.23e-5 ± 4e-7", 1.23e-5, 4e-7),
        ("12.3 ± 4e-1", 12.3, 0.4),
    ],
)
def test_numbers(cell, value, uncertainty):
    assert_allclose(parse_number(cell)[:2], (value, uncertainty), rtol=1e-12)


@pytest.mark.parametrize("cell", ["<0.01", "1.2.3", "ca. 5", "10-15", "2024-01-02", "1/2", "=1+1"])
def test_what_is_not_a_number(cell):
    assert parse_number(cell) is None


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("y,u(y)", "2e-5,1e-6"),
        ("10^5 y,SD", "2,0.1"),
        ("10^5 y,±", "2,0.1"),
        ("10^5 y,u(y)", "2,1e-6"),
        ("10^5 y,10^6 u(y)", "2,1"),
        ("y,RSD (%)", "2e-5,5"),
        ("y,ur(y)", "2e-5,0.05"),
        ("y (ppm),y_err", "20,1"),
        ("y (ppm),y_err", "20,1e-6"),
        ("10^5 y,note", "2.0 ± 0.1,x"),
    ],
)
def test_uncertainties(read, headings, cells):
    data = read(f"T/K,u(T),P/MPa,SD,{headings}\n308,0.1,10,0.2,{cells}").data
    assert_allclose([data.y[0], data.y_uncertainty[0]], [2e-5, 1e-6], rtol=1e-12)


def test_spellings_of_a_name_are_one_substance(read):
    data = read(
        "solute,solvent,T_K,P_MPa,y\nβ-carotene,CO₂,308,10,1e-7\n"
        "beta-carotene,carbon dioxide,308,15,2e-7\n β-carotene ,scCO2,308,20,3e-7\n"
    ).data
    assert set(data.solute) == {"β-carotene"}
    assert set(data.solvent) == {"CO₂"}


def test_smiles_that_differ_only_in_case_stay_apart(read):
    data = read("solute,T_K,P_MPa,y\nOc1ccccc1,308,10,1e-3\nOC1CCCCC1,308,10,2e-3\n").data
    assert len(set(data.solute)) == 2


@pytest.mark.parametrize("name", ["<script>", "=1+1", "50%_a&b", "../x", "__import__('os')"])
def test_names_stay_text(read, name):
    assert read(f"solute,T_K,P_MPa,y\n{name},308,10,1e-5").data.solute.tolist() == [name]


def test_a_pasted_name_may_have_spaces_and_be_written_once(read):
    data = read("Solute T/K P/MPa y\nbenzoic acid 308 10 1e-3\n15 2e-3\n318 10 3e-3\n15 4e-3").data
    assert set(data.solute) == {"benzoic acid"}
    assert data.T.tolist() == [308, 308, 318, 318]


def test_vapour_liquid_data(read):
    data = read("solvent,T_K,P_MPa,x_co2,y_co2\nethanol,313,2,0.1,\nethanol,313,4,,0.99\n").data
    assert_allclose([data.x, data.y], [[0.1, np.nan], [np.nan, 0.99]])
    assert data.gas.tolist() == ["CO2", "CO2"]


@pytest.mark.parametrize(
    ("headings", "cells"), [("x1,y1", "0.3,0.99"), ("x", "0.3"), ("x,y", "0.3,0.9")]
)
def test_vapour_liquid_data_that_name_nothing(read, headings, cells):
    data = read(f"T_K,P_MPa,{headings}\n313,4,{cells}\n", solvent="ethanol").data
    assert (data.x[0], data.gas[0], data.solvent[0]) == (0.3, "", "ethanol")
