"""The critical point that an equation of state gives a pure fluid."""

import numpy as np
from scipy.optimize import root

from scfframe.base.arrays import Floats
from scfframe.compiler.kernel import compile_kernel
from scfframe.testing.claims import expect
from scfframe.testing.specimen import Specimen
from scfframe.thermo.fluid.energy import Energy

_PACKINGS = np.linspace(0.05, 0.6, 111)


def critical_conditions(subject: Specimen) -> None:
    """A pure fluid's critical point is at its Tc and Pc, within `critical_tolerance`."""
    tolerance = subject.eos.critical_tolerance or 0.0
    for component in subject.components:
        Tc, Pc = component["Tc"], component["Pc"]
        energy = Energy(subject.eos, subject.mixing, [component], [])
        for place in range(len(energy.implicit)):
            Tr, Pr = _critical_point(energy, place, Tc, Pc)
            expect(
                max(abs(Tr - 1), abs(Pr - 1)) <= tolerance,
                f"The critical point of {component.name} is at {Tr:.9g} Tc and {Pr:.9g} Pc, and "
                f"the model claims both to {tolerance:g}. Set `critical_tolerance` to what it "
                "achieves, or to None if it makes no such claim.",
            )


def _critical_point(energy: Energy, place: int, Tc: float, Pc: float) -> Floats:
    """T / Tc and P / Pc where the isotherm is flat and straight; NaN if it is nowhere near."""
    implicit = energy.implicit[place]
    excess, slope, curvature = energy.isotherms[place]
    conditions = [excess / implicit.ideal, slope, curvature * implicit.density]
    inputs = [energy.T, energy.P, *energy.x, implicit.density]
    kernel = compile_kernel(inputs, [*conditions, implicit.limit], energy.constants)
    constants = np.array(energy.constant_values)

    def misses(Tr: float, Pr: float, density: Floats) -> Floats:
        return kernel(len(density), [Tr * Tc, Pr * Pc, 1.0, density], constants)

    limit = misses(1, 1, np.ones(1))[3, 0]
    flattest = _PACKINGS[np.argmin(misses(1, 1, limit * _PACKINGS)[1])]

    def equations(unknowns: Floats) -> Floats:
        return misses(unknowns[0], unknowns[1], limit * unknowns[2:])[:3, 0]

    found = root(equations, np.array([1.0, 1.0, flattest]), tol=1e-13)
    return np.where(abs(found.fun).max() < 1e-10, found.x[:2], np.nan)
