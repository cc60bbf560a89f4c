"""A solid model, compiled with its derivatives."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.compiler.derivatives import partial
from scfframe.compiler.graph import ancestry, fingerprint, variables
from scfframe.compiler.implicit import keeping_failures
from scfframe.compiler.kernel import compile_kernel
from scfframe.errors import plugin_faults
from scfframe.interfaces import LIQUID, FluidBatch, PureLiquid, SolidModel, TracedFluid
from scfframe.math import Scalar
from scfframe.values.components import Component
from scfframe.values.declared import DeclaredValues

_LIQUID_FIELDS = len(attrs.fields(PureLiquid))


class CompiledSolid:
    """`kernel` gives ln f, and its derivatives with the liquid's fields and then each property."""

    def __init__(self, solid: SolidModel) -> None:
        names = property_names(solid)
        (T, P), liquid, inputs = variables(2), variables(_LIQUID_FIELDS), variables(len(names))
        with plugin_faults(f"'{solid.name}'"):
            properties = DeclaredValues(zip(names, inputs, strict=True))
            ln_f = keeping_failures(solid.ln_fugacity(T, P, properties, PureLiquid(*liquid)))
        used = {node.serial for node in ancestry([ln_f])}
        columns = [T, P, *liquid, *inputs]
        self.kernel = compile_kernel(columns, [ln_f, *(partial(ln_f, v) for v in columns[2:])])
        self.reads_liquid = any(node.serial in used for node in liquid)
        self.fingerprint = repr(fingerprint(columns, [ln_f]))


compiled = functools.cache(CompiledSolid)


def solid_models(solid: SolidModel, solute: Component) -> tuple[SolidModel, ...]:
    """The one that describes this solute; none for a liquid."""
    return () if solute.is_liquid else (solid,)


def property_names(solid: SolidModel) -> tuple[str, ...]:
    return (*solid.requires, *solid.defaults)


def ln_fugacity(
    solid: SolidModel, fluid: FluidBatch, solute: int, P: Floats, inputs: Sequence[Floats | float]
) -> Floats:
    """In its first row: ln f, from the values of `property_names`."""
    own = compiled(solid)
    liquid: list[Floats | float] = [0.0, 0.0]
    if own.reads_liquid:
        pure = np.broadcast_to(np.eye(fluid.size)[solute], (len(P), fluid.size))
        phase = fluid.phase(P, pure, LIQUID)
        liquid = [phase.ln_phi[:, solute], phase.volume]
    return own.kernel(len(P), [fluid.T, P, *liquid, *inputs])[:1]


def ln_fugacity_rates(
    solid: SolidModel, fluid: FluidBatch, solute: int, P: Floats, inputs: Sequence[Floats | float]
) -> tuple[Floats, Floats | float, Floats]:
    """ln f, with its derivatives by each of the fluid's parameters and by each of `inputs`."""
    own = compiled(solid)
    if not own.reads_liquid:
        found = own.kernel(len(P), [fluid.T, P, 0.0, 0.0, *inputs])
        return found[0], 0.0, found[1 + _LIQUID_FIELDS :]
    pure = np.eye(fluid.size)[solute].tolist()
    liquid = fluid.run(solute_rates, P, LIQUID, *pure, solute=solute, volume=True)
    ln_phi, volume = liquid.reshape(_LIQUID_FIELDS, len(liquid) // _LIQUID_FIELDS, len(P))
    found = own.kernel(len(P), [fluid.T, P, ln_phi[0], volume[0], *inputs])
    return found[0], found[1] * ln_phi[1:] + found[2] * volume[1:], found[1 + _LIQUID_FIELDS :]


def solute_rates(
    fluid: TracedFluid, P: Scalar, root: Scalar, *x: Scalar, solute: int, volume: bool
) -> list[Scalar]:
    """The solute's ln phi and its derivative by each parameter; then likewise the `volume`."""
    phase, units = fluid.phase(P, x, root), np.eye(fluid.binary_count).tolist()
    results = [phase.ln_phi[solute], *(phase.ln_phi_rate(binary=unit)[solute] for unit in units)]
    if volume:
        results += [phase.volume, *(phase.volume_rate(binary=unit) for unit in units)]
    return results
