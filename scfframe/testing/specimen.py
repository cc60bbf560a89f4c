"""A fluid model on the sample substances, and the states at which it is tried."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from hypothesis import strategies as st
from numpy.typing import ArrayLike

from scfframe.base.arrays import Floats
from scfframe.interfaces import (
    LIQUID,
    STABLE,
    VAPOUR,
    BinaryParameter,
    EoS,
    MixingRule,
    Mixture,
    Parameters,
)
from scfframe.interfaces.solvers import Phase
from scfframe.testing import samples
from scfframe.thermo.fluid import Fluid, binary_slots
from scfframe.thermo.fluid.bound import Batch

EVERY = (0, 1, 2)
"""The places of the three sample substances."""

_ROOTS = {"stable": STABLE, "liquid": LIQUID, "vapour": VAPOUR}


@attrs.frozen
class SampleState:
    T: float
    P: float
    amounts: tuple[int, ...]
    root: str
    binary: Mapping[str, float]
    """By label, for those parameters that differ from their defaults."""

    @property
    def x(self) -> Floats:
        return np.array([amount / sum(self.amounts) for amount in self.amounts])

    def __str__(self) -> str:
        amounts = " + ".join(map("{} {}".format, self.amounts, samples.NAMES))
        binary = "".join(f", {label} = {value:.3g}" for label, value in self.binary.items())
        return f"T = {self.T:g} K, P = {self.P:.4g} Pa, {amounts}, {self.root} root{binary}"


class Specimen:
    """`places` says which samples make up a mixture. One may come twice."""

    def __init__(self, eos: EoS, mixing: MixingRule, extras: samples.Extras) -> None:
        self.eos, self.mixing = eos, mixing
        self.components = samples.components([eos, *mixing.parts()], extras)
        self._fluids: dict[Sequence[int], Fluid] = {}

    def states(self) -> st.SearchStrategy[SampleState]:
        """From 1 kPa to 50 MPa, shrinking towards 1 MPa and default binary parameters."""
        slots = {self._label(*slot): slot[0] for slot in binary_slots(self.mixing, len(EVERY))}

        def near_defaults(steps: Mapping[str, int]) -> dict[str, float]:
            return {
                label: float(np.clip(slots[label].default + step / 100, *slots[label].bounds))
                for label, step in sorted(steps.items())
                if step
            }

        return st.builds(
            SampleState,
            T=st.integers(280, 500).map(float),
            P=st.integers(-60, 34).map(lambda step: 10 ** (6 + step / 20)),
            amounts=st.tuples(*[st.integers(1, 50)] * len(EVERY)),
            root=st.sampled_from(list(_ROOTS)),
            binary=st.fixed_dictionaries(dict.fromkeys(slots, st.integers(-10, 10))).map(
                near_defaults
            ),
        )

    def fluid(self, places: Sequence[int] = EVERY) -> Fluid:
        if places not in self._fluids:
            self._fluids[places] = Fluid(
                self.eos, self.mixing, [self.components[i] for i in places]
            )
        return self._fluids[places]

    def batch(self, state: SampleState, rows: int, places: Sequence[int] = EVERY) -> Batch:
        fluid = self.fluid(places)
        binary = [self._value(state, p, places[i], places[j]) for p, i, j in fluid.slots]
        return fluid.at(np.full(rows, state.T), binary)

    def phases(
        self,
        state: SampleState,
        x: ArrayLike,
        places: Sequence[int] = EVERY,
        P: Floats | None = None,
    ) -> Phase:
        """A phase with its derivatives for each row of `x`."""
        rows = np.atleast_2d(np.asarray(x, dtype=float))
        batch = self.batch(state, len(rows), places)
        return batch.phase(state.P if P is None else P, rows, _ROOTS[state.root], derivatives=True)

    def mixed(self, state: SampleState, x: Floats) -> Parameters:
        """The mixing rule's result in plain numbers."""
        binary = {
            parameter.name: [[self._value(state, parameter, i, j) for j in EVERY] for i in EVERY]
            for part in self.mixing.parts()
            for parameter in part.binary_parameters
        }
        return self.mixing.mix(self.eos, state.T, list(x), Mixture(self.components, binary))

    def _value(self, state: SampleState, parameter: BinaryParameter, i: int, j: int) -> float:
        first, second = sorted((i, j)) if parameter.symmetric else (i, j)
        return state.binary.get(self._label(parameter, first, second), parameter.default)

    def _label(self, parameter: BinaryParameter, i: int, j: int) -> str:
        return f"{parameter.name}:{self.components[i].name}/{self.components[j].name}"
