"""What tells a real fluid from an energy that is merely consistent with itself."""

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Floats
from scfframe.interfaces import LIQUID, VAPOUR, Component, EoS, R
from scfframe.interfaces.solvers import Phase
from scfframe.properties import complete
from scfframe.testing import samples
from scfframe.testing.claims import expect, expect_close
from scfframe.testing.specimen import Specimen
from scfframe.thermo.fluid import Fluid
from scfframe.thermo.fluid.energy import Energy

_LOW_PRESSURE = 10.0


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


def _cold(component: Component) -> Floats:
    """Temperatures of which some must be well below the model's critical point."""
    if samples.is_made_up(component):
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
