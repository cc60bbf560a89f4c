"""Prints the tables of docs/performance.md, from one run: python tests/benchmarks/speed.py

It needs the `benchmark` extra and an idle machine. Name `ratios`, `grids` or `commands` for only
that table.
"""

import multiprocessing
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def measure_ratios(cpu):
    """Rows of the work, our seconds, the peer and its seconds. The CPU is chosen once a process."""
    os.environ.update(SCFFRAME_CPU=cpu, SCFFRAME_THREADS="1")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    import bubble_points
    import pc_saft
    import solubility

    times, models = solubility.measure_isotherms(), solubility.measure_models()
    loop, compiled = ("The thermo loop", times["python"]), ("It, under numba", times["numba"])
    rows = [
        ("Peng-Robinson solubility, `stability=False`", times["unchecked"], *loop),
        ("", times["unchecked"], *compiled),
        ("With the stability test", times["checked"], *loop),
        ("", times["checked"], *compiled),
        ("One point a call, `stability=False`", times["singly"], *loop),
    ]
    for work, peer, (ours, theirs) in [
        ("Bootstrap refit of an isotherm", "SciPy over that loop", solubility.measure_bootstrap()),
        ("Bubble point of CO2 + ethanol", "thermopack", bubble_points.measure()),
        ("PC-SAFT solubility, `stability=False`", "A loop over feos", pc_saft.measure(False)),
        ("The same with association", "A loop over feos", pc_saft.measure(True)),
    ]:
        rows.append((work, ours, peer, theirs))
    cubic = models.pop("Peng-Robinson")
    return rows + [(name, seconds, "Our Peng-Robinson", cubic) for name, seconds in models.items()]


def ratios():
    native, limited = (in_new_process(measure_ratios, cpu) for cpu in ("native", "avx2"))
    yield "Work", "Ours, µs each", "Beside", "Its µs", "Ratio", "Limited to AVX2"
    for (work, ours, peer, theirs), (_, ours_limited, _, theirs_again) in zip(
        native, limited, strict=True
    ):
        both = ratio(ours, theirs), ratio(ours_limited, theirs_again)
        yield work, rounded(1e6 * ours), peer, rounded(1e6 * theirs), *both


def grids():
    import waiting

    from scfframe.compiler.threads import thread_count

    yield "1,000,000 points, from Python", "One thread", f"{thread_count()} threads", "Ratio"
    for work, stability in (("`stability=False`", False), ("With the stability test", True)):
        one, every = waiting.million_points(stability)
        yield work, f"{rounded(one)} s", f"{rounded(every)} s", f"{one / every:.2f}"
    kept, beyond = waiting.memory_of_ten_million_points()
    print(
        f"\nTen million points take {kept / 1e6:.0f} MB, and {beyond / 1e6:.0f} MB more meanwhile."
    )


def commands():
    import waiting

    yield "Command", "Wall time"
    with tempfile.TemporaryDirectory() as folder:
        for work, seconds in waiting.commands(Path(folder)):
            yield work, f"{rounded(seconds)} s"


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def rounded(number):
    return f"{number:,.0f}" if number >= 9.95 else f"{number:#.2g}"


def ratio(ours, theirs):
    if ours < theirs:
        return f"{rounded(theirs / ours)} times faster"
    return f"{rounded(ours / theirs)} times slower"


def main(names):
    tables = {table.__name__: table for table in (ratios, grids, commands)}
    if not set(names) <= set(tables):
        sys.exit(f"The tables are: {', '.join(tables)}.")
    os.environ.pop("SCFFRAME_THREADS", None)
    for name in names or tables:
        for place, row in enumerate(tables[name]()):
            print("|", " | ".join(row), "|", flush=True)
            if place == 0:
                print("|---" * len(row) + "|")
        print()


if __name__ == "__main__":
    main(sys.argv[1:])
