"""Compares ThermoML files with the rows of a compilation that cite the same papers.

Run `python tests/validation/thermoml.py scco2_solubility.csv FILE.xml ...`. Each file is named
after the end of its DOI, as in NIST's archive. The compilation is read with the csv module, so
that it shares no code with the reader.
"""

import csv
import sys
from collections import Counter
from pathlib import Path

from scfframe.properties import identify
from scfframe.readers import examine
from scfframe.values.measurements import SolubilityData


def point(solute, cosolvent, *numbers):
    """Substances go by CAS number, as the two sources name them differently."""
    substances = (identify(name).cas if name else "" for name in (solute, cosolvent))
    return (*substances, *(f"{float(number):.9g}" for number in numbers))


def main(compilation, files):
    with open(compilation, encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))
    keys = ("solute", "cosolvent", "cosolvent_mole_fraction", "T_K", "P_MPa", "y")
    agreed = True
    for file in map(Path, files):
        reading = examine(file)
        data = reading.data
        print(f"{file.name}: {len(data)} points as {type(data).__name__}")
        cited = [row for row in rows if row["source"].endswith(f"/{file.stem}")]
        if cited:
            expected = Counter(point(*(row[key] for key in keys)) for row in cited)
            found = Counter()
            if isinstance(data, SolubilityData):
                columns = (data.solute, data.cosolvent, data.cosolvent_fraction, data.T)
                found.update(map(point, *columns, data.P / 1e6, data.y))
            print(f"  {(found & expected).total()} equal one of the {len(cited)} rows that cite it")
            agreed &= found == expected
        for warning in reading.warnings:
            print(f"  {warning}")
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
