"""Prints every speed ratio from one run on one core: python tests/benchmarks/speed.py"""

import importlib.util
import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"


def show(work, ours, peer, target):
    ratio = f"{peer / ours:.1f}x faster" if ours < peer else f"{ours / peer:.2f}x slower"
    print(f"{work:<44}{ours * 1e6:>10.2f}{peer * 1e6:>10.2f}  {ratio:<15}{target}", flush=True)


def main():
    import bubble_points
    import solubility

    print(f"{'microseconds for each':<44}{'ours':>10}{'peer':>10}  {'ratio':<15}target")
    peer, unchecked, checked, single = solubility.measure_batches()
    show("Solubility, stability=False / thermo", unchecked, peer, "50x faster")
    show("Solubility with stability / thermo", checked, peer, "5x faster")
    show("One point at a time / thermo", single, peer, "at most 3x slower")
    peer, ours = solubility.measure_bootstrap()
    show("Bootstrap refit / scipy and thermo", ours, peer, "20x faster")
    if importlib.util.find_spec("thermopack"):
        ours, peer = (t / bubble_points.POINTS for t in bubble_points.measure().values())
        show("Bubble point / thermopack", ours, peer, "3x faster")
    else:
        print("Bubble points were not timed: install the `benchmark` extra.")
    times = solubility.measure_models()
    for name, limit in (("Patel-Teja", 1.5), ("LKP", 10), ("MMM", 2), ("LCVM", 20)):
        target = f"at most {limit}x slower"
        show(f"{name} / our Peng-Robinson", times[name], times["Peng-Robinson"], target)


if __name__ == "__main__":
    main()
