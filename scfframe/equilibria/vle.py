"""Vapour-liquid equilibria of two components: the choice of a model, and what it gives."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe import registry
from scfframe.base import limits, units
from scfframe.base.arrays import Floats, Texts
from scfframe.base.conditions import as_array
from scfframe.base.notes import Note
from scfframe.base.results import Result
from scfframe.compiler.threads import in_chunks
from scfframe.equilibria.solubility import melting_point
from scfframe.equilibria.states import broadcast
from scfframe.errors import InputError
from scfframe.interfaces import Binary, BinaryParameter, ParameterSet
from scfframe.interfaces.fluids import FluidOffer
from scfframe.interfaces.vle import (
    BoundaryProblem,
    BoundarySolution,
    FlashProblem,
    IsothermCurve,
    IsothermProblem,
)
from scfframe.properties import complete, identified
from scfframe.thermo import defaults
from scfframe.thermo.fluid import Fluid
from scfframe.thermo.system import Combination, fluid_warnings
from scfframe.values.components import Component, Origin

_CHUNK, _MAX_ISOTHERMS = 8192, 1000
_ROUGH_PERCENT = 10.0
_FAR = 20.0
"""Kelvin beyond the data."""


@attrs.frozen(eq=False)
class Choice:
    """A model bound to its components. `origin` is that of the fluid pair's parameters."""

    model: Combination
    fluid: Fluid
    label: str
    origin: Origin
    notes: tuple[Note, ...] = ()
    offer: FluidOffer | None = None
    """What made it the default, if the study named no model."""

    @property
    def pair(self) -> str:
        return f"{self.fluid.components[0].name} + {self.fluid.components[-1].name}"

    @property
    def error_percent(self) -> float | None:
        """The mean error to expect in the fluid pair's bubble pressure, if that is known."""
        return self.offer.error_percent if self.offer else None

    def warnings(self, T: Floats) -> list[Note]:
        warnings = [*_frozen_components(self.fluid, T), *self.notes, *fluid_warnings(self.fluid)]
        limits = self.offer and self.offer.T_range
        if limits and np.any((T < limits[0]) | (T > limits[1])):
            text = (
                f"The model of {self.pair} was fitted at {limits[0]:.0f} to {limits[1]:.0f} K only."
            )
            is_far = np.any((T < limits[0] - _FAR) | (T > limits[1] + _FAR))
            note = Note(text, "extrapolated", self.label)
            warnings.append(note if is_far else note.as_routine())
        return warnings

    def accuracy(self) -> list[Note]:
        if self.offer is None or (error := self.offer.error_percent) is None:
            return []
        text = f"Expect the pressures of {self.pair} to be off by about {error:.0f} %."
        note = Note(f"{text} {self.offer.error_basis}".strip(), "expected-error", self.pair)
        return [note if error > _ROUGH_PERCENT else note.as_routine()]


def choose(
    model: Combination, components: Sequence[Component], binaries: Sequence[Binary] = ()
) -> Choice:
    """The model that a study names, or else the best on offer for it.

    The first and last of `components` are the fluid pair. A solute stands between them.
    """
    if len(components) > 2 and "solid" not in model.chosen:
        model = model.replacing(solid=defaults.solid_in_a_liquid(components[1]))
    # Any missing constant is reported here, so a refusal below is about an offer's own needs.
    fluid = model.bind(components, binaries)
    if "eos" in model.chosen or "mixing" in model.chosen:
        return Choice(model, fluid, model.fluid_label, "given", _unused_values(model, fluid))
    names = components[0].name, components[-1].name
    given = any(binary.is_for(BinaryParameter(binary.name), *names) for binary in binaries)
    refusals: list[Note] = []
    for offer in _offers(model, components[0], components[-1]):
        offered = model.replacing(eos=offer.eos, mixing=offer.mixing)
        label = offer.label or offered.fluid_label
        # A study that gives a k means a rule that has one, and its own value.
        if (binaries and not offer.binaries) or given:
            continue
        try:
            bound = offered.bind(components, [*binaries, *offer.binaries])
        except InputError as refusal:
            text = f"The default could not be {label}: {refusal.cause}"
            refusals.append(Note(text, "default-passed-over", label, "routine"))
        else:
            return Choice(offered, bound, label, offer.origin, (*refusals,), offer)
    return Choice(model, fluid, model.fluid_label, "given" if given else "assumed", (*refusals,))


def _offers(model: Combination, *pair: Component) -> Iterator[FluidOffer]:
    for each in registry.available_models(ParameterSet):
        known = list(pair)
        for place, component in enumerate(pair):
            with suppress(InputError):  # The set is asked with as much as can be found out.
                known[place] = identified(component)
                known[place] = complete(known[place], [each], model.estimators)
        yield from each.offers(*known)


def _unused_values(model: Combination, fluid: Fluid) -> tuple[Note, ...]:
    """A model that the study chose gets no regressed value unasked."""
    assumed = {binary.label for binary in fluid.binaries if binary.origin == "assumed"}
    if not assumed:
        return ()
    return tuple(
        binary.note(
            f"= {binary.value} is known ({binary.method}), but it is not used unless it is given.",
            "known-value-unused",
            before="For this model ",
        )
        for binary in model.regressed(fluid.components[0], fluid.components[-1])
        if binary.label in assumed
    )


def _frozen_components(fluid: Fluid, T: Floats) -> Iterator[Note]:
    for component in (fluid.components[0], fluid.components[-1]):
        if np.any(T < (Tm := melting_point(component, 0.0))):
            text = (
                f"Pure {component.name} freezes at {Tm:.5g} K, so a liquid that is rich in "
                f"it may not exist at {np.min(T):g} K. The model knows no frozen solvent."
            )
            yield Note(text, "frozen", component.name)


@attrs.frozen(eq=False)
class _Result(Result):
    page = "vle_points"
    choice: Choice = attrs.field(repr=False)
    T: Floats

    @property
    def component(self) -> str:
        """Whose mole fractions x, y and z are."""
        return self.components[0].name

    @property
    def components(self) -> tuple[Component, ...]:
        return self.choice.fluid.components

    @property
    def binaries(self) -> tuple[Binary, ...]:
        return self.choice.fluid.binaries

    @property
    def model(self) -> str:
        return self.choice.label

    @property
    def error_percent(self) -> float | None:
        """The mean error to expect in a bubble pressure. It is known for a default model only."""
        return self.choice.error_percent

    def own_notes(self) -> Iterator[Note]:
        yield from self.choice.warnings(self.T)
        yield from self.choice.accuracy()

    def to_columns(self) -> dict[str, Any]:
        """A dict of flat columns that pandas accepts."""
        shown = [field.name for field in attrs.fields(type(self)) if field.repr]
        return {name: np.ravel(getattr(self, name)) for name in shown}


@attrs.frozen(eq=False)
class SaturationResult(_Result):
    """A liquid `x` and a vapour `y` at pressure `P`; NaN where `status` says that there is none.

    `P_formal` is what a calculation without a stability test reports, stable or not.
    """

    x: Floats
    P: Floats
    y: Floats
    P_formal: Floats
    status: Texts
    reason: Texts


@attrs.frozen(eq=False)
class FlashResult(_Result):
    """A feed `z` as a denser phase `x` and a lighter one `y`, which holds `share` of its moles.

    A single phase has x = y = z and no share.
    """

    P: Floats
    z: Floats
    x: Floats
    y: Floats
    share: Floats
    status: Texts
    reason: Texts


@attrs.frozen(eq=False)
class VLEResult(_Result):
    """The whole isotherm at each of `T`, and the bubble points that were asked for."""

    page = "vle"
    curves: Sequence[IsothermCurve] = attrs.field(repr=False)
    bubble_points: SaturationResult

    @property
    def critical_points(self) -> list[dict[str, float]]:
        return [
            {"T": T, "x": x, "P": P}
            for T, curve in zip(self.T.tolist(), self.curves, strict=True)
            for x, P in zip(curve.critical_x.tolist(), curve.critical_P.tolist(), strict=True)
        ]

    @property
    def three_phase_points(self) -> list[dict[str, float]]:
        """Where liquids `x1` and `x2` coexist with a vapour `y`."""
        return [
            dict(zip(("T", "P", "x1", "x2", "y"), (T, found.P[0], *found.x[0]), strict=True))
            for T, curve in zip(self.T.tolist(), self.curves, strict=True)
            if (found := curve.three_phase).status[0] == "ok"
        ]

    def own_notes(self) -> Iterator[Note]:
        for T, curve in zip(self.T, self.curves, strict=True):
            if curve.three_phase.status[0] == "failed":
                text = f"At {T:g} K the liquid splits, but {curve.three_phase.reason[0]}."
                yield Note(text, "failed")
        if splits := self.three_phase_points:
            first = splits[0]
            text = (
                f"At {first['T']:g} K the model splits the liquid in two between x = "
                f"{first['x1']:.3f} and {first['x2']:.3f}, where vapour first appears at "
                f"{first['P'] / 1e6:.4g} MPa."
            )
            more = f" It splits at {len(splits)} of the temperatures." if splits[1:] else ""
            yield Note(text + more, "liquid-split")
        yield from super().own_notes()

    def to_columns(self) -> dict[str, Any]:
        return self.bubble_points.to_columns()


def both(x: Floats) -> Floats:
    """The first component's fractions as those of both, in the shape (rows, 2)."""
    return np.stack([x, 1 - x], axis=1)


def temperatures(T: ArrayLike) -> Floats:
    """The distinct temperatures at which to trace whole curves, in the order given."""
    distinct = np.array(list(dict.fromkeys(as_array(T, units.TEMPERATURE, "T").ravel().tolist())))
    if not len(distinct):
        raise InputError("T: give at least one temperature.")
    limits.enforce("Temperatures to trace", len(distinct), _MAX_ISOTHERMS, "Use fewer.")
    return distinct


class FluidPair:
    """Two components under one model. Every mole fraction here is the first component's."""

    def __init__(self, choice: Choice) -> None:
        self.choice, self.fluid = choice, choice.fluid
        self._solver = choice.model.solver_of

    @classmethod
    def default(cls, first: Component, second: Component) -> Self:
        """Under the best model on offer for these two."""
        return cls(choose(Combination().replacing(eos=None), [first, second]))

    def bubble_pressure(
        self, T: ArrayLike, x: ArrayLike, stability: bool = True
    ) -> SaturationResult:
        def solve(T: Floats, x: Floats) -> list[Any]:
            problem = BoundaryProblem(both(x), stability)
            return _columns(T, x, self._solver("bubble-pressure").solve(self.fluid.at(T), problem))

        return SaturationResult(self.choice, *_solve_all(solve, T=T, x=x))

    def dew_pressure(self, T: ArrayLike, y: ArrayLike) -> SaturationResult:
        def solve(T: Floats, y: Floats) -> list[Any]:
            found = self._solver("dew-pressure").solve(self.fluid.at(T), BoundaryProblem(both(y)))
            T, y, P, x, *rest = _columns(T, y, found)
            return [T, x, P, y, *rest]

        return SaturationResult(self.choice, *_solve_all(solve, T=T, y=y))

    def flash(self, T: ArrayLike, P: ArrayLike, z: ArrayLike) -> FlashResult:
        def solve(T: Floats, P: Floats, z: Floats) -> list[Any]:
            found = self._solver("flash").solve(self.fluid.at(T), FlashProblem(P, both(z)))
            return [T, P, z, *found.x[..., 0].T, found.share, found.status, found.reason]

        return FlashResult(self.choice, *_solve_all(solve, T=T, P=P, z=z))

    def isotherms(self, T: ArrayLike, points: SaturationResult | None = None) -> VLEResult:
        """The whole curve at each T. The result lists `points`, or else those of the curves."""
        T = temperatures(T)
        problem = IsothermProblem(solvers={each.problem: each for each in self.choice.model.solver})
        curves = self._solver("isotherm").solve(self.fluid.at(T), problem)
        parts = [
            _columns(np.full(len(curve.x), level), curve.x, curve.bubbles)
            for level, curve in zip(T, curves, strict=True)
        ]
        columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
        on_curve = np.concatenate([curve.bubbles.status != "none" for curve in curves])
        traced = SaturationResult(self.choice, *(column[on_curve] for column in columns))
        return VLEResult(self.choice, T, curves, points or traced)


def _columns(T: Floats, given: Floats, found: BoundarySolution) -> list[Any]:
    P, other = np.where(found.found, [found.P, found.incipient[:, 0]], np.nan)
    formal = np.where(found.found | (found.status == "unstable"), found.P, np.nan)
    return [T, given, P, other, formal, found.status, found.reason]


def _solve_all(solve: Callable[..., Sequence[Any]], **conditions: ArrayLike) -> list[Any]:
    """The columns that `solve` gives, in the shape that the conditions broadcast to."""
    dimensions = {"T": units.TEMPERATURE, "P": units.PRESSURE}
    arrays = [
        as_array(v, dimensions.get(key, units.FRACTION), key) for key, v in conditions.items()
    ]
    shape, flat = broadcast(arrays, list(conditions)[1])
    parts = in_chunks(lambda rows: solve(*(own[rows] for own in flat)), math.prod(shape), _CHUNK)
    return [np.concatenate(column).reshape(shape)[()] for column in zip(*parts, strict=True)]
