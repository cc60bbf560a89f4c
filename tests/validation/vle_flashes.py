"""Seeded random Peng-Robinson flashes beside thermo's.

    python tests/validation/vle_flashes.py

Where the two differ, the state of lower Gibbs energy is the better one. thermo's own fugacities
are used to judge that.
"""

from collections import Counter

import numpy as np

from scfframe.interfaces import Binary
from scfframe.interfaces.vle import FlashProblem
from scfframe.thermo.system import Combination
from scfframe.values.components import Component

CONSTANTS = {
    "CO2": (304.12, 7.374e6, 0.225),
    "ethanol": (513.92, 6.148e6, 0.649),
    "acetone": (508.1, 4.7e6, 0.307),
    "decane": (617.7, 2.11e6, 0.49),
    "methane": (190.56, 4.599e6, 0.011),
}
MIXTURES = (
    (("CO2", "ethanol"), 0.1),
    (("CO2", "decane"), 0.11),
    (("CO2", "ethanol", "acetone"), 0.08),
    (("CO2", "decane", "methane"), 0.1),
)


def peer(names, k):
    from thermo import PRMIX, CEOSGas, CEOSLiquid, ChemicalConstantsPackage, FlashVL
    from thermo import PropertyCorrelationsPackage as Correlations

    Tcs, Pcs, omegas = map(list, zip(*(CONSTANTS[name] for name in names), strict=True))
    kijs = np.zeros((len(names),) * 2)
    kijs[0, 1] = kijs[1, 0] = k
    model = {"Tcs": Tcs, "Pcs": Pcs, "omegas": omegas, "kijs": kijs.tolist()}
    constants = ChemicalConstantsPackage(Tcs=Tcs, Pcs=Pcs, omegas=omegas, MWs=[50.0] * len(names))
    correlations = Correlations(constants, skip_missing=True)
    flasher = FlashVL(constants, correlations, CEOSGas(PRMIX, model), CEOSLiquid(PRMIX, model))

    def gibbs(T, P, shares, phases):
        total = 0.0
        for share, x in zip(shares, phases, strict=True):
            state = PRMIX(T=T, P=P, zs=list(x), **model)
            roots = [
                getattr(state, name) for name in ("lnphis_l", "lnphis_g") if hasattr(state, name)
            ]
            total += share * min(np.dot(x, np.log(x) + ln_phi) for ln_phi in roots)
        return total

    return flasher, gibbs


def verdicts(count):
    generator, tally = np.random.default_rng(0), Counter()
    for names, k in MIXTURES:
        rows = count // len(MIXTURES)
        T, P = generator.uniform([280, 5e5], [400, 1.5e7], (rows, 2)).T
        z = generator.dirichlet([3] + [1] * (len(names) - 1), rows)
        keys = ("Tc", "Pc", "omega")
        components = [Component(n, **dict(zip(keys, CONSTANTS[n], strict=True))) for n in names]
        fluid = Combination().bind(components, [Binary(names[:2], "k", k)])
        ours = Combination().solver_of("flash").solve(fluid.at(T), FlashProblem(P, z))
        flasher, gibbs = peer(names, k)
        for i in range(rows):
            theirs = flasher.flash(T=T[i], P=P[i], zs=z[i].tolist())
            phases = sorted(phase.zs for phase in theirs.phases)
            share = np.nan_to_num(ours.share[i])
            if ours.status[i] == "failed":
                tally["ours failed"] += 1
            elif np.allclose(sorted(ours.x[i].tolist()), phases, atol=1e-5):
                tally["agree"] += 1
            else:
                own = gibbs(T[i], P[i], [1 - share, share], ours.x[i])
                other = gibbs(T[i], P[i], theirs.betas, [phase.zs for phase in theirs.phases])
                tally["ours is lower" if own < other else "thermo's is lower"] += 1
    return tally


if __name__ == "__main__":
    print(dict(verdicts(2000)))
