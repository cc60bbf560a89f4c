"""The default comparison over a file of many solutes, in one process and in two.

python tests/validation/whole_compilation.py scco2_solubility.csv
"""

import json
import statistics
import subprocess
import sys
import time
from collections import defaultdict


def compare(file, jobs):
    start = time.perf_counter()
    command = [sys.executable, "-m", "scfframe", "compare", file, "--json", "--jobs", str(jobs)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return output, time.perf_counter() - start


def best_aards(rows, wanted):
    """The lowest AARD of each solute among the wanted rows."""
    found = defaultdict(list)
    for row in filter(wanted, rows):
        found[row["solute"]].append(row["aard_percent"])
    return [min(aards) for aards in found.values()]


def is_small_eos(row):
    return row["kind"] == "eos" and row["n_parameters"] <= 4


def main(file):
    output, two = compare(file, 2)
    result = json.loads(output)
    rows = result["ranking"]
    recommended = {(own["solute"], own["model"]) for own in result["recommended"]}
    print(f"{len(rows)} fits of {len({row['solute'] for row in rows})} solutes")
    for name, wanted in {
        "Best equation of state with at most four parameters": is_small_eos,
        "The same, stable at every point": lambda row: is_small_eos(row) and not row["n_unstable"],
        "The recommended model": lambda row: (row["solute"], row["model"]) in recommended,
        "Chrastil": lambda row: row["model"] == "chrastil",
    }.items():
        aards = best_aards(rows, wanted)
        print(f"{name}: median AARD {statistics.median(aards):.2f} % over {len(aards)} solutes")
    again, one = compare(file, 1)
    assert again == output, "The results depend on the number of processes."
    print(f"One process {one:.0f} s, two {two:.0f} s: {one / two:.2f} times as fast, same bytes")


if __name__ == "__main__":
    main(sys.argv[1])
