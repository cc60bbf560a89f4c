"""Reads a table with the standard columns."""

import csv
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from scfframe import limits
from scfframe.components import Component, name_key
from scfframe.errors import InputError
from scfframe.measurements import SolubilityData, VLEData
from scfframe.readers.options import DataOptions
from scfframe.readers.reading import Column, Reading
from scfframe.readers.text import read_text

_NO_OPTIONS = DataOptions()


def read_data(
    source: Any,
    options: DataOptions = _NO_OPTIONS,
    *,
    component: Callable[[str], Component] | None = None,
) -> Reading:
    """Read a path, a dict of arrays or a DataFrame."""
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        head, *body = csv.reader(read_text(source, limits.DATA_FILE_BYTES).splitlines())
        table = dict(zip(head, zip(*body, strict=True), strict=True))
    else:
        name, table = "the data", dict(source.items())
    if "T_K" not in table or "P_MPa" not in table:
        raise InputError(f"{name}: expected the columns T_K, P_MPa and y.")
    size = len(table["T_K"])

    def numbers(key: str) -> Any:
        return np.array([np.nan if c == "" else float(c) for c in table.get(key, [""] * size)])

    def texts(key: str, default: str | None = None) -> Any:
        return np.array(list(table.get(key, [default or ""] * size)), dtype=object)

    shared = {
        "T": numbers("T_K"),
        "P": numbers("P_MPa") * 1e6,
        "solvent": texts("solvent", options.solvent),
        "row": np.arange(size) + 2,
    }
    data: SolubilityData | VLEData
    if "x_co2" in table:
        data = VLEData(**shared, gas=texts("", "CO2"), x=numbers("x_co2"), y=numbers("y_co2"))
    else:
        data = SolubilityData(
            **shared,
            y=numbers("y"),
            y_uncertainty=numbers("u_y"),
            solute=texts("solute", options.solute),
            smiles=texts("smiles"),
            cosolvent=texts("cosolvent", options.cosolvent),
            cosolvent_fraction=np.nan_to_num(numbers("cosolvent_mole_fraction")),
            Tm=numbers("Tm_K"),
            fusion_enthalpy=numbers("dHfus_kJ_mol") * 1e3,
        )
        if options.solute:
            wanted = name_key(options.solute)
            data = data.take(np.array([name_key(each) == wanted for each in data.solute]))
    columns = tuple(Column(key, key) for key in table)
    return Reading(name=name, data=data, columns=columns, left_out=(), warnings=())
