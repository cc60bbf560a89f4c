"""Time and memory to read 100,000 and 1,000,000 rows, and the time to refuse too many.

Run `python tests/benchmarks/reading.py [FORM ...]`. Each file is read in a process of its own.
Times are processor times; memory is the growth of the peak resident size (not on Windows).
"""

import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np

from scfframe.base import limits
from scfframe.errors import LimitError
from scfframe.readers import read_data

SIZES = (100_000, 1_000_000)


def points(size):
    """No two rows share a pressure or a solubility, which is the costly case."""
    random = np.random.default_rng(0)
    for row in range(size):
        P, y = 10 + 20 * row / size, random.uniform(1, 9)
        yield f"solute {row % 50}", 308.15 + row % 7, round(P, 6), round(y, 6)


def write_lines(path, heading, lines):
    with path.open("w", encoding="utf-8") as file:
        file.write(f"{heading}\n")
        file.writelines(f"{line}\n" for line in lines)


def plain(path, size):
    write_lines(path, "solute,T_K,P_MPa,y", (f"{s},{T},{P},{y}e-5" for s, T, P, y in points(size)))


def commas(path, size):
    lines = (f"{s};{T};{P};{y}E-05".replace(".", ",") for s, T, P, y in points(size))
    write_lines(path, "solute;T/K;P/MPa;y", lines)


def pasted(path, size):
    lines = (f"{T} {P} {y} ± 0.04" for _, T, P, y in points(size))
    write_lines(path, "T/K P/MPa 10^5 y", lines)


def xlsx(path, size):
    """An empty workbook with its rows put in as XML, as openpyxl would take minutes."""
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["T_K", "P_MPa", "10^5 y"])
    book.save(empty := path.with_suffix(".xlsx"))
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in source.namelist():
            head, mark, tail = source.read(name).partition(b"</sheetData>")
            with copy.open(name, "w") as part:
                part.write(head)
                for row, (_, *values) in enumerate(points(size) if mark else (), 2):
                    cells = zip("ABC", values, strict=True)
                    text = "".join(f'<c r="{c}{row}"><v>{v}</v></c>' for c, v in cells)
                    part.write(f'<row r="{row}">{text}</row>'.encode())
                part.write(mark + tail)


def measure(path):
    def peak():
        usage = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return usage / (2**20 if sys.platform == "darwin" else 2**10)

    before, start = peak(), time.process_time()
    try:
        outcome = f"{len(read_data(path).data):>9,} points"
    except LimitError:
        outcome = f"{'refused':>16}"
    print(f"{outcome} {time.process_time() - start:6.2f} s {peak() - before:6.0f} MiB")


def main(wanted):
    cases = [(write, size) for write in (plain, commas, pasted, xlsx) for size in SIZES]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data")
        for write, size in [*cases, (plain, limits.ROWS + 1)]:
            if not wanted or write.__name__ in wanted:
                write(path, size)
                print(f"{write.__name__:<7}{size:>10,} rows:", end=" ", flush=True)
                subprocess.run([sys.executable, __file__, "--measure", path], check=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(sys.argv[2])
    else:
        main(sys.argv[1:])
