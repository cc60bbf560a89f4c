"""Each estimator's error, from the structure alone, against measured constants.

    python tests/validation/estimator_errors.py
    python tests/validation/estimator_errors.py solutes.csv    # coverage and time instead

The measurements are those of the `chemicals` package: the tables that the databank reads, and the
Landolt-Börnstein sublimation pressures. Molecules have at least ten heavy atoms. Many of them were
in the sets to which the methods were fitted, so these errors flatter the methods.
"""

import csv
import math
import os
import sys
import tempfile
import time
from collections import defaultdict

import numpy as np
from chemicals import critical, phase_change, vapor_pressure

from scfframe import registry
from scfframe.errors import EstimationError, InputError
from scfframe.interfaces.molecules import molecule
from scfframe.interfaces.properties import Databank, PropertyEstimator
from scfframe.properties import resolve
from scfframe.properties.resolver import Resolver
from scfframe.values.components import Component

HEAVY_ATOMS = 10
CONSTANTS = ("Tb", "Tc", "Pc", "Vc", "Tm", "fusion_enthalpy")
ROUTES = {
    "default chain, measured Tm": ((), True),
    "fusion-cycle, lee-kesler liquid, measured Tm": (("lee-kesler",), True),
    "fusion-cycle, marrero-gani Tm": (("fusion-cycle", "marrero-gani"), False),
    "watson, default Tb": (("watson",), False),
    "watson, nannoolal Tb": (("watson", "nannoolal"), False),
    "watson, constantinou-gani Tb": (("watson", "constantinou-gani"), False),
    "watson, joback Tb": (("watson", "joback"), False),
}
SUBLIMATION = vapor_pressure.data_source("Landolt_antoine_sublimation_V20.tsv")
DATABANK = registry.get(Databank, "chemicals")


def substances(cas_numbers):
    for cas in sorted(set(cas_numbers)):
        match = DATABANK.identify(cas)
        try:
            mol = molecule(match.smiles) if match and match.smiles else None
        except InputError:
            continue
        if mol and mol.GetNumHeavyAtoms() >= HEAVY_ATOMS and "." not in match.smiles:
            yield match, DATABANK.lookup(cas)


def estimate(component, name, methods):
    """From the structure and the given properties, with nothing from a databank."""
    estimators = [registry.get(PropertyEstimator, method) for method in methods]
    resolver = Resolver(component, estimators, use_databanks=False)
    try:
        return resolver.with_property(resolver.component, name)[name]
    except EstimationError:
        return None


def constants():
    errors, totals = defaultdict(list), defaultdict(int)
    listed = [*critical.critical_data_IUPAC.index, *phase_change.Hfus_data_CRC.index]
    for match, measured in substances([*listed, *SUBLIMATION.index]):
        for name in measured.keys() & set(CONSTANTS):
            totals[name] += 1
            methods = [
                e.name for e in registry.available_models(PropertyEstimator) if name in e.provides
            ]
            for method in ("default chain", *methods):
                given = {"Tm": measured["Tm"]} if name != "Tm" and "Tm" in measured else {}
                chosen = [method] if method in methods else []
                if value := estimate(match.with_properties(**given), name, chosen):
                    errors[name, method].append(100 * abs(value / measured[name].value - 1))
    print("| Median error, % (molecules answered) |", " | ".join(CONSTANTS), "|")
    print("|---" * (len(CONSTANTS) + 1) + "|")
    print("| Molecules |", " | ".join(str(totals[name]) for name in CONSTANTS), "|")
    for method in dict.fromkeys(method for _, method in sorted(errors, key=lambda key: key[1])):
        found = (errors.get((name, method)) for name in CONSTANTS)
        cells = (f"{np.median(each):.1f} ({len(each)})" if each else "" for each in found)
        print(f"| {method} |", " | ".join(cells), "|")


def sublimation():
    table, errors, total = SUBLIMATION, defaultdict(list), 0
    for match, measured in substances(table.index):
        if "Tm" not in measured:
            continue
        row = table.loc[[match.cas]].iloc[0]
        T = min(max(318.15, row.Tmin), row.Tmax)
        total += 1
        for route, (methods, with_Tm) in ROUTES.items():
            component = match.with_properties(**({"Tm": measured["Tm"]} if with_Tm else {}))
            if curve := estimate(component, "sublimation_pressure", methods):
                ln_ratio = curve.ln_pressure(np.array([T]))[0] - (row.A - row.B / (T + row.C))
                errors[route].append(ln_ratio / math.log(10))
    print("\n| Route | Answered | Median miss, decades | RMS | Mean bias |\n|---|---|---|---|---|")
    for route, found in errors.items():
        median, rms = np.median(np.abs(found)), np.sqrt(np.mean(np.square(found)))
        print(
            f"| {route} | {len(found)} of {total} | {median:.2f} | {rms:.2f} "
            f"| {np.mean(found):+.2f} |"
        )


def full_sets(path):
    """The default chain on each one-molecule solute of a file, with an empty cache."""
    needs = dict.fromkeys((*CONSTANTS, "omega", "solid_volume", "sublimation_pressure"), "this")
    with open(path, encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["smiles"] and "." not in row["smiles"]]
    registry.available_models(PropertyEstimator)
    molecule("C")
    seconds, omegas = [], []
    with tempfile.TemporaryDirectory() as os.environ["SCFFRAME_CACHE_DIR"]:
        for row in rows:
            start = time.perf_counter()
            omegas.append(resolve(Component(row["solute"], row["smiles"]), needs)["omega"])
            seconds.append(time.perf_counter() - start)
    print(f"{len(rows)} full sets: median {np.median(seconds):.3f} s, slowest {max(seconds):.3f} s")
    print(f"omega {min(omegas):.2f} to {max(omegas):.2f}; {sum(w > 1.6 for w in omegas)} above 1.6")


if __name__ == "__main__":
    if sys.argv[1:]:
        full_sets(sys.argv[1])
    else:
        constants()
        sublimation()
