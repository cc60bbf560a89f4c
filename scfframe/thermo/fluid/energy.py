"""Traces a model's Gibbs energy, and derives fugacities from it."""

import functools
from collections.abc import Callable, Sequence

import attrs

from scfframe.base.units import R
from scfframe.compiler.derivatives import differentiate, partial
from scfframe.compiler.graph import Node, as_node, fingerprint, variables
from scfframe.compiler.implicit import keeping_failures
from scfframe.errors import InputError, plugin_faults
from scfframe.interfaces.fluids import EoS, MixingRule, Mixture, OwnMixing
from scfframe.math import Scalar, log
from scfframe.values.components import Component
from scfframe.values.parameters import BinaryParameter

Slot = tuple[BinaryParameter, int, int]
"""A binary parameter, and the places of its two components."""
Varied = tuple[str, int]
"""A property that differs from row to row, and the place of its component."""


@attrs.frozen(eq=False)
class ImplicitDensity:
    """A density that is fixed by `excess` = 0, where `excess` rises with the model's pressure."""

    density: Node
    excess: Node
    ideal: Node
    limit: Node


class Energy:
    """g = G(residual) / (R T) of one mole, over variables that stand for any state.

    g is stationary in each implicit density, so its first derivatives hold the densities fixed.
    """

    def __init__(
        self,
        eos: EoS,
        mixing: MixingRule,
        components: Sequence[Component],
        slots: Sequence[Slot],
        varied: Sequence[Varied] = (),
    ) -> None:
        self.T, self.P = variables(2)
        self.x = variables(len(components))
        self.binary = variables(len(slots) + len(varied))
        self._varied = dict(zip(varied, self.binary[len(slots) :], strict=True))
        self.constants: list[Node] = []
        self.constant_values: list[float] = []
        self.implicit: list[ImplicitDensity] = []
        self.g = self._trace(eos, mixing, components, slots)
        self.densities = [implicit.density for implicit in self.implicit]
        self.state = [self.T, self.P, *self.x, *self.binary, *self.densities]
        limits = [implicit.limit for implicit in self.implicit]
        self.fingerprint = (
            len(components),
            len(self.binary),
            fingerprint([*self.state, *self.constants], [self.g, *limits]),
        )

    @functools.cached_property
    def ln_phi(self) -> list[Node]:
        # Moving against the last component keeps every derivative on the simplex.
        last = self.x[-1]
        slopes: list[Scalar] = [
            differentiate([self.g], [fraction, last], [1.0, -1.0])[0] for fraction in self.x[:-1]
        ]
        base = self.g - sum(x * slope for x, slope in zip(self.x, slopes, strict=False))
        return [*(base + slope for slope in slopes), base]

    @functools.cached_property
    def volume(self) -> Node:
        volume: Node = R * self.T * (1 / self.P + partial(self.g, self.P))
        return volume

    @functools.cached_property
    def isotherms(self) -> list[list[Node]]:
        """For each density: its `excess`, and that function's slope and curvature."""
        slopes = [partial(implicit.excess, implicit.density) for implicit in self.implicit]
        return [
            [implicit.excess, slope, partial(slope, implicit.density)]
            for implicit, slope in zip(self.implicit, slopes, strict=True)
        ]

    def rate(
        self, results: Sequence[Node], moving: Sequence[Node], rates: Sequence[Scalar]
    ) -> list[Node]:
        """The change of `results` with the `moving` variables, as the densities follow them."""
        pushes = differentiate([implicit.excess for implicit in self.implicit], moving, rates)
        follow = [
            -push * (1 / slope) for push, (_, slope, _) in zip(pushes, self.isotherms, strict=True)
        ]
        return differentiate(results, [*moving, *self.densities], [*rates, *follow])

    def _trace(
        self, eos: EoS, mixing: MixingRule, components: Sequence[Component], slots: Sequence[Slot]
    ) -> Node:
        parts = (eos, *mixing.parts())
        declared = dict.fromkeys(name for p in parts for name in (*p.requires, *p.defaults))
        traced = [
            self._trace_component(component, place, list(declared), eos.structural_properties)
            for place, component in enumerate(components)
        ]
        parameters = [parameter for part in mixing.parts() for parameter in part.binary_parameters]
        matrices: dict[str, list[list[Scalar]]] = {
            parameter.name: [[parameter.default] * len(traced) for _ in traced]
            for parameter in parameters
        }
        for (parameter, i, j), value in zip(slots, self.binary, strict=False):
            matrices[parameter.name][i][j] = value
            if parameter.symmetric:
                matrices[parameter.name][j][i] = value
        rule = "" if isinstance(mixing, OwnMixing) else f" with '{mixing.name}'"
        with plugin_faults(f"'{eos.name}'{rule}"):
            mixed = mixing.mix(eos, self.T, self.x, Mixture(traced, matrices, self._constant))
            energy = eos.residual_gibbs(self.T, self.P, self.x, mixed, self._pure_fluid)
            return keeping_failures(energy * (1 / (R * self.T)))

    def _trace_component(
        self, component: Component, place: int, names: Sequence[str], structural: Sequence[str]
    ) -> Component:
        properties = {}
        for name in names:
            known = component.properties[name]
            value = known.value
            if (name, place) in self._varied:
                if name in structural:
                    raise InputError(
                        f"{name} of {component.name} cannot be fitted, since it sets the form of "
                        "the equation. Give it under [components], and compare its values."
                    )
                value = self._varied[name, place]
            elif isinstance(value, float | int) and name not in structural:
                value = self._constant(value)
            properties[name] = attrs.evolve(known, value=value)
        return Component(component.name, component.smiles, component.cas, **properties)

    def _constant(self, value: float) -> Node:
        self.constants += variables(1)
        self.constant_values.append(float(value))
        return self.constants[-1]

    def _pure_fluid(
        self, helmholtz: Callable[[Scalar], Scalar], ideal_density: Scalar, max_density: Scalar
    ) -> Scalar:
        (density,) = variables(1)
        energy = keeping_failures(helmholtz(density))
        excess = density * (1 + density * partial(energy, density)) - ideal_density
        self.implicit.append(
            ImplicitDensity(density, excess, as_node(ideal_density), keeping_failures(max_density))
        )
        Z = ideal_density * (1 / density)
        return energy + Z - 1 - log(Z)
