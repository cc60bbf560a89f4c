"""A solid model, compiled with its derivatives."""

import functools
from collections.abc import Sequence

import numpy as np

from scfframe.base.arrays import Floats
from scfframe.compiler.derivatives import partial
from scfframe.compiler.graph import ancestry, as_node, variables
from scfframe.compiler.kernel import Kernel, compile_kernel
from scfframe.errors import MissingPropertyError, plugin_faults
from scfframe.interfaces import LIQUID, FluidBatch, PureLiquid, SolidModel
from scfframe.math import Scalar


class _Declared(dict[str, Scalar]):
    def __missing__(self, name: str) -> Scalar:
        raise MissingPropertyError(name=name)


def property_names(solid: SolidModel) -> tuple[str, ...]:
    return (*solid.requires, *solid.defaults)


def ln_fugacity(
    solid: SolidModel, fluid: FluidBatch, solute: int, P: Floats, inputs: Sequence[Floats | float]
) -> Floats:
    """Rows of ln f, and then of its derivative with respect to each of `property_names`."""
    kernel, reads_liquid = _compiled(solid)
    liquid: list[Floats | float] = [0.0, 0.0]
    if reads_liquid:
        pure = np.broadcast_to(np.eye(fluid.size)[solute], (len(P), fluid.size))
        phase = fluid.phase(P, pure, LIQUID)
        liquid = [phase.ln_phi[:, solute], phase.volume]
    return kernel(len(P), [fluid.T, P, *liquid, *inputs])


@functools.cache
def _compiled(solid: SolidModel) -> tuple[Kernel, bool]:
    names = property_names(solid)
    (T, P), liquid, inputs = variables(2), variables(2), variables(len(names))
    with plugin_faults(f"'{solid.name}'"):
        properties = _Declared(zip(names, inputs, strict=True))
        ln_f = as_node(solid.ln_fugacity(T, P, properties, PureLiquid(*liquid)))
    used = {node.serial for node in ancestry([ln_f])}
    results = [ln_f, *(partial(ln_f, value) for value in inputs)]
    return compile_kernel([T, P, *liquid, *inputs], results), any(n.serial in used for n in liquid)
