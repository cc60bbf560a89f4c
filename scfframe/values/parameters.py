"""Binary parameters: what a model declares, and the values that a study gives them."""

from typing import Literal, get_args

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import as_floats, interpolation_weights
from scfframe.errors import InputError, did_you_mean
from scfframe.values.components import Origin, name_key

Form = Literal["constant", "linear", "inverse", "table"]
_FORMS = get_args(Form)


@attrs.frozen
class BinaryParameter:
    """A parameter that a model has for each pair of components.

    One that is not `symmetric` has a value for each order of the pair. An `optional` one is a
    refinement: it is not fitted unless asked for, and its default draws no warning.
    """

    name: str
    default: float = 0.0
    bounds: tuple[float, float] = (-1.0, 1.0)
    symmetric: bool = True
    optional: bool = False
    symbol: str = ""
    """How it is written for people, before the subscripts of its pair; else as its name."""
    meaning: str = ""
    usual: tuple[float, float] | None = None
    """Its range in real mixtures, which a default comparison leaves only if the data insist."""


@attrs.frozen
class TemperatureFunction:
    """`constant` a, `linear` a + b T, `inverse` a + b / T, or a `table` of values at each `T`."""

    coefficients: tuple[float, ...] = attrs.field(converter=as_floats)
    form: Form = "constant"
    T: tuple[float, ...] = attrs.field(default=(), converter=as_floats)

    def __attrs_post_init__(self) -> None:
        if self.form not in _FORMS:
            raise InputError(f"'{self.form}' is not a form. {did_you_mean(self.form, _FORMS)}")
        expected = {"constant": 1, "table": len(set(self.T))}.get(self.form, 2)
        if not self.coefficients or len(self.coefficients) != expected:
            need = "one value for each T, and no T twice" if self.form == "table" else expected
            raise InputError(f"The {self.form} form needs {need}.")

    def basis(self, T: Floats) -> Floats:
        """The derivative with respect to each coefficient, in the last axis."""
        if self.form == "table":
            return interpolation_weights(np.array(self.T), T)
        slope = {"constant": [], "linear": [T], "inverse": [1 / T]}[self.form]
        return np.stack([np.ones_like(T), *slope], axis=-1)

    def __call__(self, T: Floats) -> Floats | float:
        if self.form == "constant":
            return self.coefficients[0]
        return np.asarray((self.basis(T) * self.coefficients).sum(axis=-1))

    def __str__(self) -> str:
        if self.form == "table":
            pairs = zip(self.T, self.coefficients, strict=True)
            return "; ".join(f"{value:.5g} at {T:g} K" for T, value in pairs)
        if self.form == "constant":
            return f"{self.coefficients[0]:.5g}"
        a, b = self.coefficients
        variable = "T/K" if self.form == "linear" else "K/T"
        return f"{a:.5g} {'-' if b < 0 else '+'} {abs(b):.5g} {variable}"


def _as_function(value: "float | TemperatureFunction") -> TemperatureFunction:
    return value if isinstance(value, TemperatureFunction) else TemperatureFunction((value,))


@attrs.frozen
class Binary:
    """The value of one binary parameter: `Binary(("CO2", "anthracene"), "k", 0.1)`."""

    pair: tuple[str, str]
    name: str
    value: TemperatureFunction = attrs.field(converter=_as_function)
    origin: Origin = "given"
    method: str = "given"
    notes: tuple[str, ...] = ()
    """Caveats that results must show."""
    models: tuple[str, ...] = attrs.field(default=(), eq=False, repr=False)
    """The parameter set that gave it, such as "parameters.co2-vle"."""

    @property
    def label(self) -> str:
        return f"{self.name}:{self.pair[0]}/{self.pair[1]}"

    @property
    def words(self) -> str:
        return f"{self.name} of {self.pair[0]} with {self.pair[1]}"

    def note(self, rest: str, code: str, before: str = "") -> Note:
        """A caution that names this parameter, and goes on with `rest`."""
        words = f"{before}{self.words} {rest}"
        return Note(f"{before}{self.label} {rest}", code, self.label, words=words)

    def is_for(self, parameter: BinaryParameter, first: str, second: str) -> bool:
        own, asked = [name_key(name) for name in self.pair], [name_key(first), name_key(second)]
        same_pair = own == asked or (parameter.symmetric and own == asked[::-1])
        return self.name == parameter.name and same_pair
