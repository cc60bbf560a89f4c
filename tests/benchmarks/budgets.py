"""Prints the wall time of everyday commands, and the cost of huge grids.

python tests/benchmarks/budgets.py
"""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from solubility import study

ANTHRACENE = "c1ccc2cc3ccccc3cc2c1"
SMALL = """
[system]
solvent = "CO2"
solute = "naphthalene"
[conditions]
T = "308 K"
P = { from = "10 MPa", to = "30 MPa", points = 21 }
"""


def seconds(folder, *words):
    environment = {**os.environ, "SCFFRAME_CACHE_DIR": str(folder / "cache")}
    start = time.perf_counter()
    command = [sys.executable, "-m", "scfframe", *words]
    subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def commands(folder):
    seconds(folder, "example", "anthracene", ".")
    rows = (folder / "anthracene.csv").read_text("utf-8").splitlines()[:31]
    (folder / "thirty.csv").write_text("\n".join(rows), "utf-8")
    (folder / "small.toml").write_text(SMALL, "utf-8")
    compare = ("compare", "thirty.csv", "--solute", ANTHRACENE)
    print(
        f"compare, 30 points, report, empty cache: {seconds(folder, *compare, '--out', 'a'):.1f} s"
    )
    print(f"compare, 30 points, report: {seconds(folder, *compare, '--out', 'b'):.1f} s")
    for words in (compare, ("solubility", "small.toml"), ("plugins",), ("--help",)):
        print(f"{words[0]}: {min(seconds(folder, *words) for _ in range(3)):.2f} s")


def grids():
    ternary = study()
    ternary.solubility(313.0, 2e7, 0.04)
    for rows in (1_000, 10_000):
        T, P = np.linspace(308, 338, rows)[:, None], np.linspace(10e6, 30e6, 1_000)
        for stability in (False, True):
            tracemalloc.start()
            start = time.perf_counter()
            result = ternary.solubility(T, P, 0.04, stability=stability)
            elapsed = time.perf_counter() - start
            kept, peak = tracemalloc.get_traced_memory()
            tracemalloc.stop()
            print(
                f"{result.y.size:,} points, stability={stability}: {elapsed:.1f} s, "
                f"result {kept / 1e6:.0f} MB and {(peak - kept) / 1e6:.0f} MB beyond it"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        commands(Path(scratch))
    grids()
