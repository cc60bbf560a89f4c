"""What the excess-Gibbs mixing rules share.

Each makes a cubic equation reproduce an activity model in liquids of one packing s = b / v:

    q e = sum_i x_i q_i e_i + GE / (R T) [+ sum_i x_i ln(b / b_i), if that is at zero pressure]
    e = a / (b R T),    q = -(the integral of 1 / ((1 + d1 u)(1 + d2 u)) from u = 0 to s)

So the constant q follows the equation of state. It varies with composition only if d1 and d2 do,
as in a three-parameter cubic. Where a paper prints a rounded q for an equation, that one is used.
"""

import math
from collections.abc import Mapping, Sequence
from typing import ClassVar

import attrs

from scfframe.errors import IncompatibleModelsError
from scfframe.interfaces import (
    ActivityModel,
    Component,
    CubicEoS,
    EoS,
    MixingRule,
    Mixture,
    Model,
    Parameters,
    R,
)
from scfframe.math import Scalar, log
from scfframe_plugins.activity.unifac import Unifac
from scfframe_plugins.mixing.averages import average, linear

PENG_ROBINSON = (1 + 2**0.5, 1 - 2**0.5)
REDLICH_KWONG = (1.0, 0.0)


@attrs.frozen
class Reference:
    """The liquid at which a match is made, and the published q for some (d1, d2)."""

    packing: float
    """1 for a match at infinite pressure. Any other is at zero pressure."""
    published: Mapping[tuple[float, float], float] = attrs.field(factory=dict)
    weight: float = 1.0
    """Its share in e, for a rule that has several."""

    def constant(self, eos: CubicEoS, parameters: Parameters) -> Scalar:
        deltas = eos.deltas(parameters)
        if all(isinstance(delta, float | int) for delta in deltas):
            for known, q in self.published.items():
                if math.dist(sorted(known), sorted(deltas)) < 1e-6:
                    return q
        return -eos.attraction_integral(self.packing, parameters)


@attrs.frozen
class ExcessGibbsRule(MixingRule):
    """A rule that holds an activity model. UNIFAC gets `group_table` unless it names its own."""

    family = "cubic"
    group_table: ClassVar[str] = "psrk"
    references: ClassVar[Mapping[str, Reference]]
    """By the symbols of their constants in `latex`."""

    activity: ActivityModel = attrs.field(
        factory=Unifac, validator=attrs.validators.instance_of(ActivityModel)
    )

    def __attrs_post_init__(self) -> None:
        if isinstance(self.activity, Unifac) and self.activity.table is None:
            with_table = attrs.evolve(self.activity, table=self.group_table)
            object.__setattr__(self, "activity", with_table)

    def mix(self, eos: EoS, T: Scalar, x: Sequence[Scalar], mixture: Mixture) -> Parameters:
        if not isinstance(eos, CubicEoS):
            raise IncompatibleModelsError(
                f"An excess-Gibbs rule needs a subclass of CubicEoS, which '{eos.name}' is not."
            )
        pure = [eos.component_parameters(T, component) for component in mixture.components]
        mixed, excess = linear(x, pure), self.activity.excess_gibbs(T, x, mixture)
        e = 0.0
        for liquid in self.references.values():
            terms = [liquid.constant(eos, own) * own["a"] / (own["b"] * R * T) for own in pure]
            total = average(x, terms) + excess
            if liquid.packing < 1:
                total += log(mixed["b"]) - average(x, (log(own["b"]) for own in pure))
            e += liquid.weight * (total * (1 / liquid.constant(eos, mixed)))
        mixed |= self.covolume(T, x, mixture, pure, e)
        return mixed | {"a": e * mixed["b"] * (R * T)}

    def covolume(
        self, T: Scalar, x: Sequence[Scalar], mixture: Mixture, pure: list[Parameters], e: Scalar
    ) -> Parameters:
        """Its own "b", if that is not linear in x."""
        return {}

    def latex_beside(self, beside: Sequence[Model]) -> str:
        eos = next(model for model in beside if isinstance(model, CubicEoS))
        try:
            known = [f"{q} = {r.constant(eos, {}):.6g}" for q, r in self.references.items()]
        except KeyError:  # The constants of a three-parameter cubic vary with the mixture.
            known = []
        return self.latex + r",\quad ".join(known)

    def notes(self, components: Sequence[Component]) -> tuple[str, ...]:
        if not isinstance(self.activity, Unifac) or self.activity.table == self.name:
            return ()
        table = self.activity.table
        return (
            f"The gas pairs of the '{table}' UNIFAC table were fitted with the {table} rule, so "
            f"their use with {self.name} is not a published model.",
        )
