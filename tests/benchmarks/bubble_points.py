"""10,000 bubble points of CO2 + ethanol from a cold start, beside thermopack.

Ours include the stability test, which thermopack's do not.
"""

import time

import numpy as np

from scfframe.calculations.vle import FluidPair, choose
from scfframe.interfaces import Binary
from scfframe.thermo.system import Combination
from scfframe.values.components import Component

POINTS = 10_000
K = 0.08


def measure():
    from thermopack.cubic import cubic

    peer = cubic("CO2,ETOH", "PR")
    peer.set_kij(1, 2, K)
    components = []
    for place, name in enumerate(("CO2", "ethanol"), start=1):
        Tc, _, Pc = peer.get_critical_parameters(place)
        components.append(Component(name, Tc=Tc, Pc=Pc, omega=peer.acentric_factor(place)))
    pair = FluidPair(choose(Combination(), components, [Binary(("CO2", "ethanol"), "k", K)]))
    generator = np.random.default_rng(0)
    T, x = generator.uniform(298, 333, POINTS), generator.uniform(0.02, 0.8, POINTS)
    pair.bubble_pressure(T[:100], x[:100])  # Compiles the kernels, but leaves no guess behind.

    start = time.process_time()
    ours = pair.bubble_pressure(T, x)
    middle = time.process_time()
    theirs = [peer.bubble_pressure(level, [z, 1 - z]) for level, z in zip(T, x, strict=True)]
    end = time.process_time()

    assert (ours.status == "ok").all()
    np.testing.assert_allclose(ours.P, [P for P, _ in theirs], rtol=1e-6)
    np.testing.assert_allclose(ours.y, [y[0] for _, y in theirs], rtol=1e-6)
    return {"ours": middle - start, "peer": end - middle}


if __name__ == "__main__":
    ours, peer = measure().values()
    print(f"{ours:.3f} s against {peer:.3f} s: {peer / ours:.1f} x")
