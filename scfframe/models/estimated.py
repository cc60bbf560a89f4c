"""The effect of a cosolvent that was not measured, estimated from the two structures.

It multiplies the solubility of any fitted model, or of a prediction.
"""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self, cast

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Flags, Floats
from scfframe.base.english import listing
from scfframe.base.notes import Note, as_note
from scfframe.equilibria.solubility import Solubilities
from scfframe.equilibria.states import States
from scfframe.errors import InputError
from scfframe.interfaces import Correlation, Model
from scfframe.interfaces.correlations import LearntCorrelation, ParameterPrior
from scfframe.models.band import Uncertainty
from scfframe.models.correlation import CorrelationCurve
from scfframe.models.curves import OUT_OF_RANGE, UNDETERMINED, Curve, CurveNumbers, Shift, rates_of
from scfframe.models.learnt import as_cosolvent
from scfframe.models.literature import is_solvent
from scfframe.properties import identified, identify
from scfframe.thermo.correlation import BoundCorrelation
from scfframe.values.components import Component, name_key

_MOST_COSOLVENT = 0.1
_SOLID_ABOVE = 303.0
SEVERAL = "the effect of several cosolvents together is not estimated"


@attrs.frozen(eq=False, slots=False)
class CosolventEffect:
    """ln E, by which each of `cosolvents` raises ln y. Its values run cosolvent by cosolvent."""

    bound: BoundCorrelation
    cosolvents: tuple[Component, ...]

    @classmethod
    def of(
        cls,
        solvent: Component,
        solute: Component,
        cosolvents: Iterable[Component],
        correlation: Correlation | None = None,
    ) -> Self:
        correlation = _learnt(correlation)
        if not is_solvent(correlation.solvent, solvent):
            raise InputError(
                f"The effect of a cosolvent that was not measured is not known in {solvent.name}.",
                remedy="Measure some points with it, and fit them.",
            )
        bound = BoundCorrelation.of(correlation, solvent, solute)
        return cls(bound, tuple(map(as_cosolvent, cosolvents)))

    @property
    def learnt(self) -> LearntCorrelation:
        return cast(LearntCorrelation, self.bound.correlation)

    @functools.cached_property
    def labels(self) -> list[str]:
        own = self.bound.cosolvent_parameters()
        return [f"{name}:{cosolvent.name}" for cosolvent in self.cosolvents for name in own]

    @functools.cached_property
    def prior(self) -> ParameterPrior:
        return self.learnt.cosolvent_prior(self.bound.solute, self.cosolvents)

    def at(self, values: Floats, states: States) -> tuple[Floats, Floats]:
        """ln E, and its derivatives as (states, values)."""
        ln_E, rates = np.zeros(len(states.T)), np.zeros((len(states.T), len(values)))
        blocks = np.arange(len(values)).reshape(len(self.cosolvents), -1)
        for cosolvent, block in zip(self.cosolvents, blocks, strict=True):
            fraction = states.fractions[cosolvent.name]
            if (rows := fraction > 0).any():
                parameters = np.zeros(len(self._own))
                parameters[self._own] = values[block]
                T, P, density = states.T[rows], states.P[rows], states.density[rows]
                mixed, pure = (
                    self.bound.ln_y(self.bound.state(T, P, x, density), list(parameters))
                    for x in (fraction[rows], np.zeros(len(T)))
                )
                ln_E[rows] += mixed[0] - pure[0]
                rates[np.ix_(rows, block)] = mixed[1:][self._own].T
        return ln_E, rates

    def notes(self, unmeasured: Sequence[str]) -> Iterator[Note]:
        solute = self.bound.solute
        if unmeasured:
            text = (
                f"The effect of {', '.join(unmeasured)} was not measured, but estimated from the "
                "structures. One point with the cosolvent would narrow the band greatly."
            )
            yield Note(text, "estimated-cosolvent", ", ".join(unmeasured))
        for cosolvent in self.cosolvents:
            if cosolvent.name in unmeasured:
                yield from map(as_note, self.learnt.cosolvent_warnings(solute, cosolvent))
                yield from cosolvent.notes

    @functools.cached_property
    def _own(self) -> Flags:
        return np.isin(self.learnt.parameters, self.bound.cosolvent_parameters())


@attrs.frozen(eq=False, slots=False, kw_only=True)
class EstimatedCurve(Curve):
    """A `fitted` curve, times the `effect` of further cosolvents with these `values`."""

    fitted: Curve
    effect: CosolventEffect
    values: Floats

    @property
    def models(self) -> tuple[Model, ...]:
        return tuple(dict.fromkeys((*self.fitted.models, self.effect.learnt)))

    @property
    def warnings(self) -> list[Note]:
        names = [cosolvent.name for cosolvent in self.effect.cosolvents]
        return [*self.effect.notes(names), *self.fitted.warnings]

    def roughness(self, states: States) -> Floats:
        return self.fitted.roughness(states)

    def solubility(self, states: States, stability: bool) -> Solubilities:
        plain = self.fitted.solubility(states.with_only(self.fitted.cosolvents), stability)
        gain = np.exp(self._ln_E(states))
        found = Solubilities(plain.y * gain, plain.y_lowest_root * gain, plain.status, plain.reason)
        found.mark(np.isnan(gain), UNDETERMINED, SEVERAL)
        too_high = (gain != 1) & (found.y >= 1)
        found.mark(too_high, OUT_OF_RANGE, "the estimate gives no mole fraction below 1")
        found.y[too_high] = found.y_lowest_root[too_high] = np.nan
        return found

    def ln_y(self, states: States) -> Floats:
        ln_y = self.fitted.ln_y(states.with_only(self.fitted.cosolvents))
        are_in = self.effect.cosolvents[0].name in states.cosolvents
        return ln_y + self._ln_E(states) if are_in else ln_y

    def slopes(self, shifts: Sequence[Shift], states: States) -> Floats:
        own = np.hstack([rates_of(shifts, label) for label in self.effect.labels])
        fitted = self.fitted.slopes(shifts, states.with_only(self.fitted.cosolvents))
        return np.asarray(fitted + own @ self.effect.at(self.values, states)[1].T)

    def _ln_E(self, states: States) -> Floats:
        ln_E = self.effect.at(self.values, states)[0]
        count = np.sum([fraction > 0 for fraction in states.fractions.values()], axis=0)
        return np.where((count > 1) & (ln_E != 0), np.nan, ln_E)


def too_much(states: States) -> Iterator[Note]:
    most = max((float(own.max(initial=0)) for own in states.fractions.values()), default=0.0)
    if most > _MOST_COSOLVENT:
        text = (
            f"A cosolvent's effect was learnt at 2 to 4 mol %, and is a guess at {100 * most:.3g}."
        )
        yield Note(text, "much-cosolvent")


def cosolvent_named(cosolvents: Sequence[Component], name: str) -> Component:
    """The one of `cosolvents` that `name` means, however it is spelt; or else a new substance."""
    for cosolvent in cosolvents:
        if name_key(cosolvent.name) == name_key(name):
            return cosolvent
    new = identify(name)
    return next((c for c in cosolvents if new.cas and identified(c).cas == new.cas), new)


def by_own_names(cosolvents: Sequence[Component], fractions: Mapping[str, Any]) -> dict[str, Any]:
    named = {cosolvent_named(cosolvents, name).name: x for name, x in fractions.items()}
    if len(named) < len(fractions):
        raise InputError(f"Two of {listing(fractions)} are one substance. Name it once.")
    return named


def can_estimate(solvent: Component) -> bool:
    return is_solvent(_learnt(None).solvent, solvent)


def _learnt(own: Correlation | None) -> LearntCorrelation:
    """A model that has no prior of its own borrows the built-in one."""
    is_learnt = isinstance(own, LearntCorrelation)
    return cast(LearntCorrelation, own if is_learnt else registry.get(Correlation, "learnt"))


def with_estimated(
    curve: Curve, uncertainty: Uncertainty, cosolvents: Sequence[Component]
) -> tuple[EstimatedCurve, Uncertainty]:
    """A fit with further cosolvents. If its own have a prior, they inform the new ones."""
    if isinstance(curve, EstimatedCurve):  # The last of its deviations are the estimate's alone.
        own = uncertainty.deviations[: -len(curve.values)]
        plain = attrs.evolve(uncertainty, deviations=own)
        return with_estimated(curve.fitted, plain, [*curve.effect.cosolvents, *cosolvents])
    for cosolvent in cosolvents:
        require_cosolvent(cosolvent, curve.solvent, curve.solute)
    correlation = curve.correlation if isinstance(curve, CorrelationCurve) else None
    effect = CosolventEffect.of(curve.solvent, curve.solute, cosolvents, correlation)
    numbers = curve.numbers
    informs = effect.learnt is correlation and all(len(own) == 1 for own in numbers.values())
    known = tuple(map(as_cosolvent, curve.cosolvents)) if informs else ()
    both = CosolventEffect(effect.bound, (*known, *effect.cosolvents))
    labels = both.labels[: -len(effect.labels)]

    # With a triangular root, the known values fix the first u, and the rest stay as they were.
    mean, size = both.prior.mean, len(labels)
    root = np.linalg.cholesky(both.prior.root @ both.prior.root.T)
    gain = root[size:, :size] @ np.linalg.inv(root[:size, :size])

    def column(own: CurveNumbers) -> Floats:
        return np.array([own[label][0] if label in own else 0.0 for label in labels])

    def with_rates(shift: Shift, new: Any) -> Shift:
        own = dict(zip(effect.labels, new[:, None], strict=True))
        return attrs.evolve(shift, rates={**shift.rates, **own})

    deviations = [with_rates(each, gain @ column(each.rates)) for each in uncertainty.deviations]
    deviations += [with_rates(Shift({}), new) for new in root[size:, size:].T]
    values = mean[size:] + gain @ (column(numbers) - mean[:size])
    components = (*curve.components, *effect.cosolvents)
    extended = EstimatedCurve(components=components, fitted=curve, effect=effect, values=values)
    return extended, attrs.evolve(uncertainty, deviations=deviations)


def require_cosolvent(cosolvent: Component, solvent: Component, solute: Component) -> None:
    """Refuses what cannot have an estimated effect."""
    own = as_cosolvent(cosolvent)
    if not own.smiles:
        raise InputError(
            f"The effect of {cosolvent.name} cannot be estimated without its structure.",
            remedy="Check its name, or give its SMILES.",
        )
    for role, other in (("solvent", solvent), ("solute", solute)):
        if own.cas and own.cas == identified(other).cas:
            raise InputError(f"{cosolvent.name} is the {role}, and cannot be a cosolvent too.")
    is_gas = "Tc" in own and own["Tc"] < LearntCorrelation.gas_below
    kind = "a gas, which may lower the solubility" if is_gas else "a solid"
    if is_gas or ("Tm" in own and own["Tm"] > _SOLID_ABOVE):
        raise InputError(
            f"{cosolvent.name} is {kind}, and only a liquid's effect can be estimated.",
            remedy="Measure a point with it, or use an equation of state.",
        )
