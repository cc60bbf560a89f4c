"""A density correlation, as something to fit to solubilities.

With cosolvents, a plain correlation gets its own parameters for each cosolvent and fraction, as
papers give it. A cosolvent form shares whatever acts on the cosolvent-free points too.
"""

import functools
import math
from typing import Any, cast

import attrs
import numpy as np

from scfframe.base.arrays import Floats, Texts
from scfframe.compiler.derivatives import partial
from scfframe.compiler.graph import variables
from scfframe.compiler.kernel import Kernel, compile_kernel
from scfframe.errors import plugin_faults
from scfframe.fitting.problem import Candidate, FitProblem, Unknown
from scfframe.interfaces import Correlation, CorrelationState, Model
from scfframe.properties.reference_density import reference_density
from scfframe.values.components import Component
from scfframe.values.measurements import SolubilityData, distinct

_STATE_SIZE = 6
# Any fixed fraction turns a form that needs cosolvent into a plain correlation.
_STAND_IN_FRACTION = 1e-9


@attrs.frozen(eq=False, kw_only=True)
class CorrelationCandidate(Candidate):
    """The components have the molar masses that the correlation reads."""

    kind = "correlation"
    data: SolubilityData
    correlation: Correlation
    solvent: Component
    solute: Component

    @property
    def models(self) -> tuple[Model, ...]:
        return (self.correlation,)

    def problem(self, points: SolubilityData | None = None) -> "_Problem":
        return _Problem(self, self.data if points is None else points)


class _Problem(FitProblem):
    def __init__(self, candidate: CorrelationCandidate, points: SolubilityData) -> None:
        correlation = self.correlation = candidate.correlation
        self.solute = candidate.solute
        self.T, self.observed, self.uncertainty = points.T, points.y, points.y_uncertainty
        fraction = points.cosolvent_fraction
        if not correlation.without_cosolvent:
            fraction = np.where(fraction > 0, fraction, _STAND_IN_FRACTION)
        self.state = np.broadcast_arrays(
            points.T,
            points.P,
            reference_density(candidate.solvent, points.T, points.P),
            fraction,
            candidate.solvent["molar_mass"],
            self.solute["molar_mass"] if "molar_mass" in self.solute else math.nan,
        )
        names = {series: self._names(series) for series in distinct(self._series(candidate.data))}
        listed = list(dict.fromkeys(name for own in names.values() for name in own if name))
        self.unknowns = [Unknown(name) for name in listed]
        # Each point's row says which unknown stands for each parameter. The last two are 0 and NaN.
        places = {name: place for place, name in enumerate([*listed, ""])}
        rows = {series: [places[name] for name in own] for series, own in names.items()}
        unfitted = [len(places)] * len(correlation.parameters)
        self.places = np.array([rows.get(series, unfitted) for series in self._series(points)])

    def ln_predicted(self, values: Floats) -> tuple[Floats, Floats]:
        trials, count = len(values), len(self.T)
        padded = np.hstack([values, np.broadcast_to([0.0, np.nan], (trials, 2))])
        columns = [np.tile(column, trials) for column in self.state]
        columns += [padded[:, place].ravel() for place in self.places.T]
        ln_y, *rates = _kernel(self.correlation)(trials * count, columns).reshape(-1, trials, count)
        slopes = np.zeros((trials, count, padded.shape[1]))
        for place, rate in zip(self.places.T, rates, strict=True):
            slopes[:, np.arange(count), place] = rate
        return ln_y, slopes[..., :-2]

    def starts(self) -> Floats:
        return np.zeros((1, len(self.unknowns)))

    def warnings(self, values: Floats) -> list[str]:
        mass = self.solute.properties.get("molar_mass")
        if mass is None or mass.origin != "assumed":
            return list(self.correlation.caveats)
        note = "The solute's molar mass is not known, which shifts the constant term but not y."
        return [*self.correlation.caveats, note]

    def _series(self, points: SolubilityData) -> Texts:
        if self.correlation.with_cosolvent:
            return points.cosolvent
        pairs = zip(points.cosolvent, points.cosolvent_fraction, strict=True)
        return np.array([name and f"{name} {100 * x:.6g} %" for name, x in pairs], dtype=object)

    def _names(self, series: str) -> list[str]:
        """The unknown behind each parameter in one series; "" for one that does nothing there."""
        correlation = self.correlation
        shared = correlation.with_cosolvent and correlation.without_cosolvent
        idle = _cosolvent_parameters(correlation) if shared else ()
        if not series:
            return ["" if name in idle else name for name in correlation.parameters]
        own = idle if shared else correlation.parameters
        return [f"{name}:{series}" if name in own else name for name in correlation.parameters]


def _cosolvent_parameters(correlation: Correlation) -> list[str]:
    """The parameters that have no effect without cosolvent, found at a typical state."""
    typical = [313.0, 2e7, 840.0, 0.0, 0.044, 0.2, *[1e-3] * len(correlation.parameters)]
    rates = _kernel(correlation)(1, typical)[1:, 0]
    return [name for name, rate in zip(correlation.parameters, rates, strict=True) if rate == 0]


@functools.cache
def _kernel(correlation: Correlation) -> Kernel:
    state, parameters = variables(_STATE_SIZE), variables(len(correlation.parameters))
    named = dict(zip(correlation.parameters, parameters, strict=True))
    with plugin_faults(f"'{correlation.name}'"):
        ln_y = correlation.ln_y(CorrelationState(*cast(Any, state)), named)
    return compile_kernel(
        [*state, *parameters], [ln_y, *(partial(ln_y, value) for value in parameters)]
    )
