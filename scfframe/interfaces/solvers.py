"""The solver plugin kind, and the view of a fluid that solvers get.

A solver can step whole arrays with `FluidBatch.phase`. For speed it can instead hand a traced
function of one row to `FluidBatch.run`, which compiles it together with the fluid.
"""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import Any, ClassVar, Generic, Protocol, TypeVar, get_args

import attrs

from scfframe.base.arrays import Flags, Floats, Integers, Texts
from scfframe.interfaces.model import Model
from scfframe.math import Scalar

# Which density root to take. Where only one exists, all three give it.
STABLE, LIQUID, VAPOUR = 0.0, 1.0, -1.0

Problem = TypeVar("Problem")
Solution = TypeVar("Solution")


@attrs.frozen(eq=False)
class Phase:
    """One phase in each row; NaN where no density was found.

    `ln_phi_dn[row, i, j]` is n d(ln phi_i)/d(n_j), and `ln_phi_dlnP[row, i]` is
    d(ln phi_i)/d(ln P). They are None unless derivatives were asked for.
    """

    volume: Floats
    ln_phi: Floats
    ln_phi_dn: Floats | None = None
    ln_phi_dlnP: Floats | None = None


class TracedPhase(Protocol):
    """One phase inside a traced function. Only what is used gets computed."""

    @property
    def packing(self) -> Sequence[Scalar]:
        """Its densities as fractions of their limits, from which `follow` can start."""

    @property
    def volume(self) -> Scalar: ...

    @property
    def ln_phi(self) -> Sequence[Scalar]: ...

    @property
    def ln_phi_dn(self) -> Sequence[Sequence[Scalar]]:
        """[i][j] is n d(ln phi_i)/d(n_j) at constant T and P."""

    def ln_phi_rate(
        self, *, x: Sequence[Scalar] = (), ln_P: Scalar = 0.0, binary: Sequence[Scalar] = ()
    ) -> Sequence[Scalar]:
        """How fast each ln phi changes when these change at the given rates; `x`'s sum to 0."""

    def volume_rate(self, *, binary: Sequence[Scalar]) -> Scalar:
        """How fast the volume changes when the parameters change at the given rates."""


class TracedFluid(Protocol):
    """The fluid of one row, at its temperature and binary parameters."""

    T: Scalar
    size: int
    """The number of components."""
    binary_count: int
    """The binary parameters, and after them any component properties that a fit varies."""
    packing_count: int

    def phase(self, P: Scalar, x: Sequence[Scalar], root: Scalar = STABLE) -> TracedPhase:
        """The phase on the given density root, found with no guess."""

    def follow(self, P: Scalar, x: Sequence[Scalar], packing: Sequence[Scalar]) -> TracedPhase:
        """The phase on the density root next to `packing`: cheaper, for use in an iteration."""


class FluidBatch(Protocol):
    """One mixture model at a temperature for each row."""

    @property
    def T(self) -> Floats: ...

    @property
    def size(self) -> int:
        """The number of components."""

    def take(self, rows: Flags | Integers) -> "FluidBatch": ...

    def phase(
        self, P: Floats | float, x: Floats, root: Floats | float = STABLE, derivatives: bool = False
    ) -> Phase:
        """The phases at mole fractions `x`, of shape (rows, components)."""

    def run(
        self,
        function: Callable[..., Sequence[Scalar]],
        *columns: Floats | float,
        **settings: Hashable,
    ) -> Floats:
        """`function(traced_fluid, *one_row_of_columns, **settings)` as (results, rows).

        It is compiled once for each function and settings, so define it at module level.
        """


class EquilibriumSolver(Model, Generic[Problem, Solution]):
    """A batch of problems in; results out, with a status each. It never names a model."""

    kind = "solver"
    problem: ClassVar[str]
    """The kind of problem that it solves, unless the class of its problem or solution has a `kind`.

    A kind has the name of its usual solver, so a solver that bears that name brings a new kind.
    """

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for base in vars(cls).get("__orig_bases__", ()):
            for part in get_args(base):
                if not hasattr(cls, "problem") and isinstance(getattr(part, "kind", None), str):
                    cls.problem = part.kind

    @abstractmethod
    def solve(self, fluid: FluidBatch, problem: Problem) -> Solution:
        """The problem and the solution have one row for each of the fluid's."""


@attrs.frozen(eq=False)
class SolidFluidProblem:
    """A pure solid in excess, beside a solvent of mole fractions `solvent` (rows, components).

    `solute` is the solid's place among the components, and its column of `solvent` is zero.
    `molten` marks rows at or above the melting point. `sensitivities` asks for the derivatives
    that a fit needs.
    """

    kind: ClassVar[str] = "solid-fluid"
    P: Floats
    solvent: Floats
    solute: int
    ln_solid_fugacity: Floats
    stability: bool = False
    molar_masses: Floats | None = None
    molten: Flags | bool = False
    sensitivities: bool = False


@attrs.frozen(eq=False)
class LiquidFluidProblem:
    """A liquid solute in excess, beside a fluid whose solute-free mole fractions are `solvent`.

    `solvent` is (rows, components), with zeros in the column `solute`. The answer is a
    `SolidFluidSolution` whose tie lines hold the fluid and the saturated liquid. The first of its
    sensitivities is to the solute's ln fugacity in that liquid.
    """

    kind: ClassVar[str] = "liquid-fluid"
    P: Floats
    solvent: Floats
    solute: int
    stability: bool = False
    sensitivities: bool = False


@attrs.frozen(eq=False)
class TieLines:
    """Two coexisting fluids, for those `rows` of a batch that have them.

    `x` is (rows, 2, components) and `volume` is (rows, 2), the solute-lean phase first.
    `share` is the part of the solvent that is in the second phase, where that is determined.
    """

    rows: Integers
    x: Floats
    volume: Floats
    share: Floats


@attrs.frozen(eq=False)
class SolidFluidSolution:
    """`reason` explains each status but `ok` and `unchecked`.

    `sensitivities` is (1 + binary parameters, rows): the derivative of ln `y_lowest_root` with
    respect to the solid's ln fugacity, and then to each of the fluid's `binary_count` parameters.
    """

    y: Floats
    y_lowest_root: Floats
    status: Texts
    reason: Texts
    tie_lines: TieLines | None = None
    sensitivities: Floats | None = None
