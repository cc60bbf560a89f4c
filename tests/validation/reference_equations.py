"""Writes the bundled reference equations from teqp's fluid files, and checks them against teqp.

Run `python tests/validation/reference_equations.py [--write]`. It needs teqp, whose files hold the
published coefficients as the CoolProp project collected them.
"""

import json
import sys
from pathlib import Path

import numpy as np
import teqp

from scfframe.properties import helmholtz
from scfframe.properties.reference_density import reference_density
from scfframe.values.components import Component

TABLE = Path(helmholtz.__file__).with_name("reference_equations.jsonl")
CURVE_KEYS = ("type", "T_r", "reducing_value", "using_tau_r", "n", "t")
PURE = np.ones(1)


def records():
    for path in sorted(Path(teqp.get_datapath(), "dev", "fluids").glob("*.json")):
        fluid = json.loads(path.read_text(encoding="utf-8"))
        info, equation, curves = fluid["INFO"], fluid["EOS"][0], fluid["ANCILLARIES"]
        terms = [
            {**term, "type": term["type"].removeprefix("ResidualHelmholtz")}
            for term in equation["alphar"]
        ]
        if equation["pseudo_pure"] or any(term["type"] == "Associating" for term in terms):
            continue
        states, melting = equation["STATES"], curves.get("melting_line", {})
        yield (
            path,
            {
                "cas": info["CAS"],
                "names": [info["NAME"], *info["ALIASES"]],
                "source": equation["BibTeX_EOS"],
                "molar_mass": equation["molar_mass"],
                "gas_constant": equation["gas_constant"],
                "T_reducing": states["reducing"]["T"],
                "density_reducing": states["reducing"]["rhomolar"],
                "densest_liquid": states["sat_min_liquid"]["rhomolar"],
                "T_min": max(equation["Ttriple"], curves["rhoL"]["Tmin"]),
                "T_max": equation["T_max"],
                "P_max": equation["p_max"],
                "terms": terms,
                "saturation": {
                    name: {key: curves[name][key] for key in CURVE_KEYS}
                    for name in ("pS", "rhoL", "rhoV")
                },
                "melting": {key: melting[key] for key in ("type", "parts") if key in melting},
            },
        )


def main(write):
    found = list(records())
    if write:
        lines = [json.dumps(record, separators=(",", ":")) + "\n" for _, record in found]
        TABLE.write_text("".join(lines), encoding="utf-8", newline="\n")
    random, worst = np.random.default_rng(0), (0.0, "")
    for path, record in found:
        peer = teqp.build_multifluid_model([str(path)], teqp.get_datapath())
        T = record["T_reducing"] * random.uniform(0.7, 1.3, 200)
        P = record["saturation"]["pS"]["reducing_value"] * random.uniform(0.1, 5, 200)
        fluid = Component(record["names"][0])
        density = reference_density(fluid, T, P, strict=False) / record["molar_mass"]
        known = np.isfinite(density)
        for t, p, rho in zip(T[known], P[known], density[known], strict=True):
            _, first, second = peer.get_Ar02n(t, rho, PURE)
            # The Newton step that teqp would still take is the error in density.
            miss = 1 + first - p / (rho * record["gas_constant"] * t)
            worst = max(worst, (abs(miss / (1 + 2 * first + second)), fluid.name))
    print(f"{len(found)} fluids differ from teqp by at most {worst[0]:.1e} ({worst[1]}).")
    return 0 if worst[0] < 1e-9 else 1


if __name__ == "__main__":
    sys.exit(main("--write" in sys.argv))
