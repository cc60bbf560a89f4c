"""What the fitter and the reports need to know of a model and its data."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.notes import Note
from scfframe.equilibria.solubility import Substances
from scfframe.errors import InputError
from scfframe.interfaces import Model
from scfframe.models.curves import Curve
from scfframe.models.learnt import Evidence
from scfframe.thermo.fluid import Fluid
from scfframe.values.components import Component, Property
from scfframe.values.measurements import SolubilityData


def _pair(values: Sequence[float] | None) -> tuple[float, float] | None:
    return None if values is None else (values[0], values[1])


@attrs.frozen
class Unknown:
    """A fitted number. A standard error above `scale` means that the data do not determine it.

    A `logarithmic` one is fitted as its natural logarithm, and reported as itself. An `effective`
    one describes the solute in this fit alone, and is no property of the pure substance.

    `prior` is a mean and a standard deviation of the value as it is fitted. A fit in ln y is drawn
    back to within `flat` of that mean, by as much as its own scatter leaves room for.
    """

    name: str
    bounds: tuple[float, float] = (-math.inf, math.inf)
    scale: float = math.inf
    logarithmic: bool = False
    unit: str = ""
    symbol: str = attrs.field(default=attrs.Factory(lambda self: self.name, takes_self=True))
    meaning: str = ""
    effective: bool = False
    prior: tuple[float, float] | None = attrs.field(default=None, converter=_pair)
    flat: float = 0.0


@attrs.frozen
class Derived:
    """A value that follows from a fit, beside any `reference` that was given or estimated."""

    name: str
    symbol: str
    meaning: str
    unit: str
    value: float
    reference: float = math.nan
    reference_origin: str = ""
    stderr: float = math.nan
    logarithmic: bool = False
    """Whether its error is relative, so that its interval is symmetric in the logarithm."""
    effective: bool = False

    @property
    def factor(self) -> float:
        return self.value / self.reference if self.reference else math.nan


@attrs.frozen
class FittedValue:
    """A number or a function of T that a fit gives its model, with the `unknowns` behind it.

    `series` names the solvent mixture that has it alone, if one does.
    """

    symbol: str
    value: Any
    unknowns: Sequence[str]
    unit: str = ""
    series: str = ""


@attrs.frozen
class ModelInput:
    """A value that a model reads and does not fit, `of` one component or of a pair."""

    name: str
    of: tuple[str, ...]
    symbol: str
    meaning: str
    unit: str
    known: Property


@attrs.frozen
class Observable:
    """What was measured: `column` of the data, which figures draw `against` another column."""

    name: str
    symbol: str
    unit: str
    column: str
    against: str


class FitProblem(ABC):
    """A positive quantity measured at some points, and a model of it with unknown numbers.

    Correlations, equations of state and bubble pressures all look like this to the fitter.
    """

    unknowns: Sequence[Unknown]
    T: Floats
    observed: Floats
    uncertainty: Floats
    evidence: Evidence | None = None
    """For a model with a learnt prior, which takes the place of least squares."""

    @abstractmethod
    def ln_predicted(self, values: Floats) -> tuple[Floats, Floats]:
        """For `values` of shape (trials, unknowns): ln of the prediction as (trials, points),
        NaN where there is none, and its derivatives as (trials, points, unknowns)."""

    @abstractmethod
    def starts(self) -> Floats:
        """Starting values, as (starts, unknowns)."""

    def blur(self, values: Floats) -> Floats:
        """How the derivatives change if the conditions are read a little off: (rows, unknowns)."""
        return np.zeros((0, len(self.unknowns)))

    def solved(self, values: Floats) -> None:  # noqa: B027
        """Called with the best fit, which the models that contain this one can start from."""

    def reporting(self) -> Floats:
        """The matrix that turns the fitted values into the reported ones.

        A line in T is fitted by its two ends, which can be bounded, but reported as a and b.
        """
        return np.eye(len(self.unknowns))

    def statuses(self, values: Floats) -> list[str]:
        """The model's own verdict on each point, where it has one: "ok" or what is wrong."""
        return []

    def derived(self, values: Floats) -> list[tuple[Derived, Floats]]:
        """What follows from these values, each with its gradient."""
        return []

    def warnings(self, values: Floats) -> list[Note]:
        """The assumptions and caveats behind the model."""
        return []

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        lower, upper = np.array([unknown.bounds for unknown in self.unknowns]).reshape(-1, 2).T
        return lower, upper


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Candidate(Substances, ABC):
    """A model to fit to one data set. It is plain data, so it can be sent to another process.

    `subject` is what was measured, such as the solute. `axes` are the choices that a comparison
    varies, such as {"eos": "mmm"}, and `implied` those of them that follow from the others.
    """

    kind: ClassVar[str]
    observable: ClassVar[Observable]
    digits: ClassVar[int] = 4
    """The significant digits that a table must give of its parameters."""
    subject: str
    label: str
    data: Any
    components: tuple[Component, ...]
    """In the order that numbers them in symbols such as k₁₂. The gas is the `solvent`."""
    axes: Mapping[str, str] = attrs.field(factory=dict)
    implied: tuple[str, ...] = ()
    equation: str = ""
    """In plain text, if the model is one equation."""
    latex: str = ""
    """`equation` for a paper, without its units, if the model gives that."""
    has_prior: bool = False
    """Whether it knows enough beforehand to be fitted to any number of points."""
    tied: bool = False
    """Whether melting ties `effective` constants to the solid, as in an effective solute."""

    @property
    @abstractmethod
    def title(self) -> str:
        """The model in words, for use inside a sentence."""

    @property
    @abstractmethod
    def models(self) -> tuple[Model, ...]: ...

    @abstractmethod
    def problem(self, points: Any = None) -> FitProblem:
        """The problem on `data`; or, with the same unknowns, on other `points` of its type."""

    @abstractmethod
    def fingerprint(self) -> object:
        """What its models compute, which can change while their own files do not."""

    @abstractmethod
    def fitted_values(self, values: Floats) -> list[FittedValue]:
        """With `inputs`, all that is needed to calculate the fitted curve again."""

    @abstractmethod
    def inputs(self) -> list[ModelInput]: ...

    @property
    def model_title(self) -> str:
        """`title` without what is fitted."""
        return self.title

    @property
    def family(self) -> str:
        """Equal for the variants of one equation, which differ in inputs or in what is fitted."""
        return self.label

    @property
    def solver(self) -> Model | None:
        """The one that tests the stability of a solid's solubility."""
        return None

    @property
    def axis_titles(self) -> dict[str, str]:
        """`axes`, in words."""
        return dict(self.axes)

    @property
    def citations(self) -> list[str]:
        return [model.citation for model in self.models if model.citation]

    @property
    def effective(self) -> bool:
        """Whether it fits constants of the solute that hold in this model alone."""
        return False

    @property
    def fits_mixtures_apart(self) -> bool:
        """Whether each of several solvent mixtures has parameters of its own, and shares none."""
        return False

    @property
    def solubility(self) -> "SolubilityCandidate | None":
        """Itself, if it describes a solid in a supercritical solvent."""
        return None

    def fluids(self) -> list[Fluid]:
        """The mixtures that it calculates, with the origin of every value in them."""
        return []

    def with_values(self, values: Floats, unidentifiable: Sequence[Sequence[str]] = ()) -> Self:
        """A copy whose components and binary parameters hold these fitted values."""
        return self

    def curve(self, values: Floats, unidentifiable: Sequence[Sequence[str]] = ()) -> Curve:
        """The solubility model that these fitted values make."""
        raise InputError("This model was not fitted to the solubility of a solid in a fluid.")

    def on(self, rows: Flags) -> Self:
        return attrs.evolve(self, data=self.data.take(rows))

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)  # What it has cached stays behind.


@attrs.frozen(eq=False, kw_only=True, slots=False)
class SolubilityCandidate(Candidate):
    """Any model of a solid's solubility. `data` calls the cosolvents by their names here."""

    observable = Observable("solubility", "y", "", "y", "P")
    data: SolubilityData

    @property
    def solubility(self) -> Self:
        return self
