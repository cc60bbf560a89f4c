"""A correlation, compiled with its derivatives and bound to a solvent and a solute."""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.compiler.derivatives import partial
from scfframe.compiler.graph import Node, ancestry, fingerprint, variables
from scfframe.compiler.implicit import keeping_failures
from scfframe.compiler.kernel import Kernel, compile_kernel
from scfframe.errors import InputError, MissingPropertyError, plugin_faults
from scfframe.interfaces import Correlation, CorrelationState, LearntCorrelation, PropertyEstimator
from scfframe.properties import complete, identified, resolve
from scfframe.properties.reference_density import reference_density
from scfframe.thermo.system import caveats
from scfframe.values.components import Component, PressureCurve, Property
from scfframe.values.declared import DeclaredValues

FIELDS = tuple(name for name in attrs.fields_dict(CorrelationState) if name != "solute")
_CRITICAL = {"critical_T": "Tc", "critical_P": "Pc", "critical_density": "Vc"}
# Any fixed fraction turns a form that needs cosolvent into a plain correlation.
_STAND_IN_FRACTION = 1e-9
_ANY_MOLAR_MASS = Note(
    "The true value is not known. This stand-in shifts S and the constant term, but not y.",
    "assumed",
    severity="routine",
)


class TracedCorrelation:
    """Its `inputs` are the `FIELDS`, the solute's `properties`, and the parameters."""

    def __init__(self, correlation: Correlation) -> None:
        self.properties = tuple(dict.fromkeys((*correlation.requires, *correlation.defaults)))
        fields, solute = variables(len(FIELDS)), variables(len(self.properties))
        self.parameters = variables(len(correlation.parameters))
        self.inputs = [*fields, *solute, *self.parameters]
        state = CorrelationState(
            **dict(zip(FIELDS, fields, strict=True)),
            solute=DeclaredValues(zip(self.properties, solute, strict=True)),
        )
        named = dict(zip(correlation.parameters, self.parameters, strict=True))
        with plugin_faults(f"'{correlation.name}'"):
            self.ln_y: Node = keeping_failures(correlation.ln_y(state, named))
        used = {node.serial for node in ancestry([self.ln_y])}
        self.reads = {
            name for name, node in zip(FIELDS, fields, strict=True) if node.serial in used
        }
        self.unused = [name for name, node in named.items() if node.serial not in used]

    @property
    def fingerprint(self) -> object:
        """Equal for equal arithmetic, however the correlation's source is laid out."""
        return fingerprint(self.inputs, [self.ln_y])

    @functools.cached_property
    def kernel(self) -> Kernel:
        """ln y, and its derivative with respect to each parameter."""
        rates = [partial(self.ln_y, value) for value in self.parameters]
        return compile_kernel(self.inputs, [self.ln_y, *rates])


traced = functools.cache(TracedCorrelation)


def starts(correlation: Correlation) -> Floats:
    """As (starts, parameters), inside the bounds."""
    columns = [np.ravel(correlation.starts.get(name, 0.0)) for name in correlation.parameters]
    count = max(map(len, columns), default=1)
    rows = np.array([np.resize(column, count) for column in columns]).reshape(-1, count).T
    lower, upper = np.array(bounds(correlation)).reshape(-1, 2).T
    return np.asarray(np.clip(rows, lower, upper), dtype=float)


def bounds(correlation: Correlation) -> list[tuple[float, float]]:
    return [correlation.bounds.get(name, (-math.inf, math.inf)) for name in correlation.parameters]


@attrs.frozen(eq=False)
class BoundCorrelation:
    """The components have all that the correlation reads. `of` sees to that."""

    correlation: Correlation
    solvent: Component
    solute: Component

    @classmethod
    def of(
        cls,
        correlation: Correlation,
        solvent: Component,
        solute: Component,
        estimators: Sequence[PropertyEstimator] = (),
    ) -> "BoundCorrelation":
        needed_by = f"'{correlation.name}'"
        if isinstance(correlation, LearntCorrelation):
            if identified(solvent).cas != correlation.solvent.cas:
                raise InputError(
                    f"{needed_by} knows solids in {correlation.solvent.name} alone, and what it "
                    f"has learnt is not tested in {solvent.name}."
                )
            solute = resolve(identified(solute), {}, optional=["Tm"])
        for name in set(correlation.requires) & correlation.defaults.keys():
            try:
                solute = resolve(solute, {name: needed_by}, estimators)
            except MissingPropertyError:
                notes = (_ANY_MOLAR_MASS,) if name == "molar_mass" else ()
                assumed = Property(correlation.defaults[name], "assumed", "not known", notes=notes)
                solute = solute.with_properties(**{name: assumed})
        critical = [name for field, name in _CRITICAL.items() if field in traced(correlation).reads]
        solvent = resolve(solvent, dict.fromkeys(("molar_mass", *critical), needed_by))
        return cls(correlation, identified(solvent), complete(solute, [correlation], estimators))

    def state(
        self, T: Floats, P: Floats, cosolvent_fraction: Floats, density: Floats | None = None
    ) -> list[Floats]:
        """The columns that `ln_y` takes before the parameters."""
        fraction = cosolvent_fraction
        if not self.correlation.without_cosolvent:
            fraction = np.where(fraction > 0, fraction, _STAND_IN_FRACTION)
        Tc, Pc, Vc = (_value(self.solvent, name, T) for name in _CRITICAL.values())
        mass = self.solvent["molar_mass"]
        if density is None:
            density = reference_density(self.solvent, T, P)
        fields = [T, P, density, fraction, mass]
        fields += [_value(self.solute, "molar_mass", T), Tc, Pc, mass / Vc]
        solute = [_value(self.solute, name, T) for name in traced(self.correlation).properties]
        return list(np.broadcast_arrays(*fields, *solute))

    def ln_y(self, state: Sequence[Floats], parameters: Sequence[Floats | float]) -> Floats:
        """Rows of ln y, and then of its derivative with respect to each parameter."""
        return traced(self.correlation).kernel(len(state[0]), [*state, *parameters])

    def cosolvent_parameters(self) -> list[str]:
        """Those that have no effect without cosolvent, found at a typical state."""
        model = traced(self.correlation)
        T = np.array([313.0])
        fields: list[Floats | float] = [T, 2e7, 840.0, 0.0, 0.044, 0.2, 304.0, 7.4e6, 468.0]
        solute = [_value(self.solute, name, T) for name in model.properties]
        rates = model.kernel(1, [*fields, *solute, *(starts(self.correlation)[-1] + 1e-3)])[1:, 0]
        return [n for n, rate in zip(self.correlation.parameters, rates, strict=True) if rate == 0]

    def warnings(self) -> list[Note]:
        read = {name: self.solute.properties[name] for name in traced(self.correlation).properties}
        own = Component(self.solute.name, None, None, **read)
        return [*caveats([self.correlation]), *own.notes]


def _value(component: Component, name: str, T: Floats) -> Floats | float:
    """A curve is its pressure at T."""
    value = component[name] if name in component else math.nan
    if isinstance(value, PressureCurve):
        return np.exp(value.ln_pressure(T))
    return value if isinstance(value, float | int) else math.nan
