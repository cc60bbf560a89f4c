"""What tells a real fluid from an energy that is merely consistent with itself."""

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Floats
from scfframe.compiler.kernel import compile_kernel
from scfframe.interfaces import LIQUID, VAPOUR, Component, EoS, Phase, R
from scfframe.properties import complete
from scfframe.testing.claims import expect, expect_close
from scfframe.testing.specimen import Specimen, is_made_up
from scfframe.thermo.fluid import Fluid
from scfframe.thermo.fluid.energy import Energy

_LOW_PRESSURE = 10.0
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


def second_virial_coefficient(subject: Specimen) -> None:
    """A cold gas attracts itself: its second virial coefficient is negative."""
    for place, component in enumerate(subject.components):
        T = _cold(component)
        B = _virial(subject, place, T)
        expect(
            np.any(B < 0) or _is_athermal(B),
            f"{component.name} has B = {1e6 * B[-1]:.4g} cm3/mol at {T[-1]:.0f} K, and no negative "
            f"B down to {T[0]:.0f} K. Check the sign of the attraction. If the fluid has none, "
            "set `condenses = False`.",
        )


def vapour_liquid_loop(subject: Specimen) -> None:
    """Well below its critical temperature, a pure fluid has both a vapour and a liquid."""
    for place, component in enumerate(subject.components):
        T = _cold(component)
        has_roots = bool(Energy(subject.eos, subject.mixing, [component], []).implicit)
        if not has_roots or _is_athermal(_virial(subject, place, T)):
            continue
        liquid, vapour = (_pure(subject, place, T, root).volume for root in (LIQUID, VAPOUR))
        expect(
            np.any(liquid < 0.1 * vapour),
            f"{component.name} has no liquid between {T[0]:.0f} and {T[-1]:.0f} K. Check the sign "
            "of the attraction, and that the energy is in J: a reduced one needs the factor n R T.",
        )


def reference_values(subject: Specimen) -> None:
    """It reproduces the numbers from another source that it carries."""
    models = [subject.eos, *subject.mixing.parts()]
    for known in subject.eos.reference_values:
        components = [complete(component, models) for component in known.components]
        fluid = Fluid(subject.eos, subject.mixing, components, known.binaries)
        for binary in known.binaries:
            used = any(each.value is binary.value for each in fluid.binaries)
            expect(used, f"{binary.label} of a reference value is not a parameter of its mixture.")
        batch = fluid.at(np.array([known.T], dtype=float))
        phase = batch.phase(known.P, np.array([known.x], dtype=float), derivatives=True)
        where = f"By {known.source}, at {known.T:g} K and {known.P:g} Pa,"
        if known.Z is not None:
            Z = known.P * phase.volume[0] / (R * known.T)
            expect_close(f"{where} Z", Z, known.Z, known.tolerance)
        for component, found, ln_phi in zip(components, phase.ln_phi[0], known.ln_phi, strict=True):
            if ln_phi is not None:
                expect_close(f"{where} ln phi of {component.name}", found, ln_phi, known.tolerance)


def has_default_options(eos: EoS) -> bool:
    kind: type = type(eos)
    fields = attrs.fields(kind) if attrs.has(kind) else ()
    if any(field.init and field.default is attrs.NOTHING for field in fields):
        return False
    return registry.options(eos) == registry.options(kind() if fields else eos)


def _critical_point(energy: Energy, place: int, Tc: float, Pc: float) -> Floats:
    """T / Tc and P / Pc where the isotherm is flat and straight; NaN if it is nowhere near."""
    from scipy.optimize import root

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


def _cold(component: Component) -> Floats:
    """Temperatures of which some must be well below the model's critical point."""
    if is_made_up(component):
        return np.geomspace(20.0, 2000.0, 24)
    return np.asarray(np.linspace(0.45, 0.8, 8) * component["Tc"])


def _pure(subject: Specimen, place: int, T: Floats, root: float) -> Phase:
    batch = subject.fluid((place,)).at(T)
    return batch.phase(_LOW_PRESSURE, np.ones((len(T), 1)), root, derivatives=True)


def _virial(subject: Specimen, place: int, T: Floats) -> Floats:
    return np.asarray(_pure(subject, place, T, VAPOUR).volume - R * T / _LOW_PRESSURE)


def _is_athermal(B: Floats) -> bool:
    """An ideal gas and hard spheres are right, and claim no attraction."""
    return bool(B.min() > -1e-12 and np.ptp(B) < 1e-4 * B.max() + 1e-12)
