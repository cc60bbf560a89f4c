"""The problems and solutions of fluid phases, alone and beside a solid.

Compositions are mole fractions of shape (rows, components). `reason` explains a `status`.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import attrs

from scfframe.base.arrays import Flags, Floats, Texts
from scfframe.interfaces.solvers import EquilibriumSolver, FluidBatch


@attrs.frozen(eq=False)
class BoundaryProblem:
    """The pressure at which a second phase first appears in a fluid of composition `z`."""

    z: Floats
    stability: bool = True
    sensitivities: bool = False


@attrs.frozen(eq=False)
class BoundarySolution:
    """Bubble or dew points. `status` is ok, unchecked, none, unstable or failed.

    The numbers are whichever solution of the equal-fugacity equations was found, and answer the
    problem only where `found`. `volume` is (rows, 2): the given phase, then the `incipient` one.
    `sensitivities` is (binary parameters, rows): the derivatives of ln P.
    """

    P: Floats
    incipient: Floats
    volume: Floats
    status: Texts
    reason: Texts
    sensitivities: Floats | None = None

    @property
    def found(self) -> Flags:
        found: Flags = (self.status == "ok") | (self.status == "unchecked")
        return found


@attrs.frozen(eq=False)
class FlashProblem:
    """The stable state of a feed `z` at pressure `P`."""

    kind: ClassVar[str] = "flash"
    P: Floats
    z: Floats


@attrs.frozen(eq=False)
class FlashSolution:
    """`status` is one-phase, vapour-liquid, liquid-liquid or failed.

    `x` is (rows, 2, components) and `volume` is (rows, 2), the more closely packed phase first;
    a single phase stands in both places. `share` is the part of the feed in the second of two.
    """

    x: Floats
    volume: Floats
    share: Floats
    status: Texts
    reason: Texts


@attrs.frozen
class IsothermProblem:
    """A binary mixture over all compositions, sampled at no fewer than `points` of them.

    `solvers` holds any that the study chose for the parts of the problem, by their `problem`.
    """

    points: int = 51
    solvers: Mapping[str, EquilibriumSolver[Any, Any]] = attrs.field(factory=dict, hash=False)


@attrs.frozen(eq=False)
class ThreePhaseSolution:
    """Two liquids and a vapour of a binary mixture. `status` is ok, none or failed.

    `x`, the first component's fraction, and `volume` are (rows, 3), the vapour last.
    """

    kind: ClassVar[str] = "three-phase"
    P: Floats
    x: Floats
    volume: Floats
    status: Texts
    reason: Texts


@attrs.frozen(eq=False)
class IsothermCurve:
    """The bubble points at rising fractions `x` of the first component, at one temperature."""

    x: Floats
    bubbles: BoundarySolution
    critical_x: Floats
    critical_P: Floats
    three_phase: ThreePhaseSolution
    """It has one row."""


@attrs.frozen(eq=False)
class SolidLiquidVapourProblem:
    """A pure solid beside a liquid and a vapour of (antisolvent, solute, solvent), in that order.

    Give either the pressure `P`, or `x`: the antisolvent's fraction of the solute-free liquid.
    `ln_solid_fugacity(fluid, P)` may be asked for any rows taken from the fluid.
    """

    kind: ClassVar[str] = "solid-liquid-vapour"
    ln_solid_fugacity: Callable[[FluidBatch, Floats], Floats]
    x: Floats | None = None
    P: Floats | None = None


@attrs.frozen(eq=False)
class SolidLiquidVapourSolution:
    """The saturated `liquid` and its bubble points, whose status may also be no-solid."""

    liquid: Floats
    bubbles: BoundarySolution


@attrs.frozen(eq=False)
class MeltingProblem:
    """The temperature at which a solid, its melt and a gas coexist, at each pressure `P`.

    The components are the gas and the solid, and the rows of the solver's fluid are at the solid's
    usual melting point. `fluid_at(T)` is that fluid at any other temperatures, from `lowest_T` up,
    and `ln_solid_fugacity(fluid, P)` may be asked for any rows of it.
    """

    kind: ClassVar[str] = "melting-line"
    P: Floats
    fluid_at: Callable[[Floats], FluidBatch]
    ln_solid_fugacity: Callable[[FluidBatch, Floats], Floats]
    lowest_T: float = 150.0


@attrs.frozen(eq=False)
class MeltingSolution:
    """`x` is the gas's mole fraction in the melt, and `y` the solid's in the gas.

    `status` is ok, none or failed, and the numbers are NaN unless it is ok. `pure_T` is where the
    pure solid melts, at a low pressure. The line was followed to `end_T` and `end_P`, and `end`
    says why no further: pressure-limit, critical-end-point, pressure-maximum, temperature-limit,
    no-melting or failed.
    """

    T: Floats
    x: Floats
    y: Floats
    status: Texts
    reason: Texts
    pure_T: float = math.nan
    end: str = "pressure-limit"
    end_T: float = math.nan
    end_P: float = math.nan
