"""Measurements of a liquid that a gas dissolves in: its bubble points, or a solid's solubility."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import isotherms
from scfframe.datasets.data_set import DataSet, KeyReader, Labels, main_parameters
from scfframe.datasets.subjects import gas_measurements
from scfframe.equilibria.liquid_paths import SolventPath
from scfframe.equilibria.vle import Choice
from scfframe.errors import InputError
from scfframe.fitting.expanded_liquid import ExpandedLiquidCandidate, SaturatedLiquids
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.options import FitOptions
from scfframe.fitting.terms import binary_parameters
from scfframe.fitting.vle import BubbleCandidate
from scfframe.interfaces import Binary
from scfframe.readers import Reading
from scfframe.registry import ModelSpec
from scfframe.study.fluid_phases import chosen_model, pair_names
from scfframe.study.spec import StudySpec, check_distinct, check_names, find
from scfframe.thermo import defaults
from scfframe.thermo.system import Combination
from scfframe.values.components import Component
from scfframe.values.keys import EFFECTIVE_SOLUTE
from scfframe.values.measurements import LiquidSolubilityData, VLEData, distinct

_PREDICTIVE = (("peng-robinson", "lcvm"), ("soave-redlich-kwong", "psrk"))
"""Two models that predict with nothing fitted."""
_MATCHED = (0.15, 0.65)
"""The fractions of gas at which bubble pressures depend most on the model."""


@attrs.frozen(eq=False, kw_only=True, slots=False)
class MeasuredPair(DataSet):
    """The bubble points of one gas in one solvent."""

    gas: Component
    solvent: Component

    def candidate(self, model: Combination, labels: Labels, options: FitOptions) -> FluidCandidate:
        pair = [model.complete(each, model.fluid_models) for each in (self.gas, self.solvent)]
        return BubbleCandidate(
            **self.described(model, labels, options, None),
            components=tuple(pair),
            binaries=tuple(self.spec.binaries_among(pair)),
            parameters=KeyReader(self.spec, model, pair, solid=False).read(labels, options),
        )

    def parameter_sets(self, model: Combination) -> Sequence[Labels]:
        """The main ones; and all, if the rule holds no activity model."""
        if len(model.mixing.parts()) > 1:
            return [main_parameters(model)]
        return [main_parameters(model), list(binary_parameters(model.mixing))]

    def further_fluids(self) -> Sequence[tuple[ModelSpec, ModelSpec]]:
        """With the most flexible rule."""
        return [*_PREDICTIVE, ("peng-robinson", {"name": "wong-sandler", "activity": "nrtl"})]


@attrs.frozen(eq=False, kw_only=True, slots=False)
class MeasuredLiquid(MeasuredPair):
    """One solute in one liquid that one gas expands."""

    solute: Component

    def candidate(self, model: Combination, labels: Labels, options: FitOptions) -> FluidCandidate:
        if "solid" not in model.chosen:
            model = model.replacing(solid=defaults.solid_in_a_liquid(self.solute))
        gas, solvent = (model.complete(c, model.fluid_models) for c in (self.gas, self.solvent))
        solute = model.complete(self.solute, [model.solid, *model.fluid_models])
        components = (gas, solute, solvent)
        if EFFECTIVE_SOLUTE.name in labels:
            raise InputError("An effective solute can be fitted only in a supercritical solvent.")
        given = [*self.spec.binaries_among(components), *model.regressed(gas, solvent)]
        return ExpandedLiquidCandidate(
            **self.described(model, labels, options, solute),
            components=components,
            bubbles=self._bubbles,
            binaries=(*given, *self._matched(model, given)),
            parameters=KeyReader(self.spec, model, components, solid=True).read(labels, options),
        )

    def usual_solids(self) -> Sequence[ModelSpec]:
        return [defaults.solid_in_a_liquid(self.solute)]

    def further_fluids(self) -> Sequence[tuple[ModelSpec, ModelSpec]]:
        return _PREDICTIVE

    @functools.cached_property
    def _reference(self) -> Choice:
        """The best model of the gas with the liquid, whatever the study chose."""
        return chosen_model(attrs.evolve(self.spec, model=None), [self.gas, self.solvent])

    @functools.cached_property
    def _bubbles(self) -> VLEData:
        pair, parts = self._reference, []
        for T in isotherms(self.data.T)[0].tolist():
            found = SolventPath(pair.model, pair.fluid, T).trace()
            found = found.take(np.isfinite(found.P))
            if not (count := len(found.P)):
                raise InputError(f"The model has no liquid {self.solvent.name} at {T:g} K.")
            blank, level = np.full(count, "", dtype=object), np.full(count, T)
            x, y = found.loading, found.y[:, 0]
            parts.append(VLEData(T=level, P=found.P, x=x, y=y, solvent=blank, gas=blank))
        return VLEData.joined(parts)

    def _matched(self, model: Combination, given: Sequence[Binary]) -> list[Binary]:
        """The fit says nothing of pressure, so the two fluids follow the best model of them."""
        pair, labels = {self.gas.name, self.solvent.name}, main_parameters(model)
        is_known = any(set(binary.pair) == pair for binary in given)
        if is_known or not labels or self._reference.origin == "assumed":
            return []
        x = self._bubbles.x
        points = self._bubbles.take((x > _MATCHED[0]) & (x < _MATCHED[1]))
        measured = attrs.evolve(self, data=points)
        candidate = MeasuredPair.candidate(measured, model, labels, FitOptions())
        method = f"matched to the bubble pressures of {self._reference.model.fluid_title}"
        return [
            attrs.evolve(binary, origin="estimated", method=method)
            for binary in candidate.with_values(candidate.best_values()).binaries
        ]


def measured_pairs(spec: StudySpec, data: VLEData) -> tuple[list[MeasuredPair], list[Note]]:
    """The bubble points of each pair that the study is about, and what was left out."""
    pairs, notes = [], []
    in_data = dict.fromkeys(zip(data.gas.tolist(), data.solvent.tolist(), strict=True))
    for names in in_data:
        if (components := _measured_pair(spec, *names)) is None:
            continue
        gas, solvent = components
        name = f"{gas.name} + {solvent.name}"
        own = data.take((data.gas == names[0]) & (data.solvent == names[1]))
        bubbles = own.take(np.isfinite(own.x))
        if left := len(own) - len(bubbles):
            text = f"{name}: {left} points have no liquid composition, and are not used."
            notes.append(Note(text, "points-not-used", name, "routine"))
        if len(bubbles):
            pairs.append(MeasuredPair(spec=spec, name=name, data=bubbles, gas=gas, solvent=solvent))
    if not pairs:
        held = ", ".join(" + ".join(names) for names in list(in_data)[:10])
        raise InputError(
            f"{spec.where}: the data have no bubble points for its pair. They hold {held}."
        )
    check_names(spec, [component for pair in pairs for component in (pair.gas, pair.solvent)])
    return pairs, notes


def _measured_pair(spec: StudySpec, gas: str, solvent: str) -> list[Component] | None:
    """The components behind two names in the data; None if the study is about others."""
    named = [spec.component(substance) for substance in spec.named]
    own = [spec.component(substance) for substance in pair_names(spec)]
    if not (gas and solvent) and len(own) != 2:
        raise InputError(
            "the data do not name both components.",
            remedy="Name the gas as the solvent, and the liquid as the cosolvent.",
            typed='Under [system], that is solvent = "CO2" and cosolvent = "ethanol".',
            place=spec.where,
        )
    if (gas and find(spec.component(gas), own[1:])) or (
        solvent and find(spec.component(solvent), own[:1])
    ):
        own.reverse()
    pair = [spec.component(name) if name else own[i] for i, name in enumerate((gas, solvent))]
    matches = [find(component, named) for component in pair]
    if sum(match is not None for match in matches) < min(len(named), 2):
        return None
    pair = [match or component for match, component in zip(matches, pair, strict=True)]
    check_distinct(spec, pair)
    return pair


def are_expanded(spec: StudySpec, reading: Reading) -> bool:
    """Whether a fit is about the expanded liquids in the data, and not about any other rows."""
    is_meant = spec.antisolvent is not None or not len(reading.data)
    return is_meant and bool(np.any(reading.liquids.x_gas != 0))


def measured_liquids(spec: StudySpec, reading: Reading) -> tuple[list[MeasuredLiquid], list[Note]]:
    """A set for each solute, liquid and gas that the study is about, with its pure liquid."""
    liquids = reading.liquids
    found: list[MeasuredLiquid] = []
    expanded = liquids.take(liquids.x_gas != 0)
    used: set[int] = set()
    notes = list(reading.warnings)
    for names in dict.fromkeys(zip(expanded.gas, expanded.solute, expanded.solvent, strict=True)):
        if (own := _study_of(spec, *names)) is None:
            continue
        measured = gas_measurements(own, reading)
        gas, solvent = own.component(own.antisolvent or ""), own.component(own.solvent[0])
        check_distinct(spec, [gas, measured.solute, solvent])
        data, doubts = _saturated(spec, gas, solvent, measured.liquids)
        name = f"{measured.solute.name} in {solvent.name} + {gas.name}"
        if name not in [each.name for each in found]:
            parts = {"gas": gas, "solute": measured.solute, "solvent": solvent}
            found.append(MeasuredLiquid(spec=spec, name=name, data=data, **parts))
        used.update(data.row.tolist())
        notes += doubts
    if not found:
        held = ", ".join(distinct(expanded.solute + " in " + expanded.solvent)[:10])
        raise InputError(
            f"{spec.where}: the data have no expanded liquid of its [system]. They hold {held}."
        )
    if left := len({*liquids.row.tolist(), *reading.data.row.tolist()} - used):
        text = f"{left} points of other substances, or in a supercritical fluid, are not used."
        notes.append(Note(text, "points-unused"))
    check_names(spec, [c for each in found for c in (each.gas, each.solute, each.solvent)])
    return found, notes


def _study_of(spec: StudySpec, gas: str, solute: str, solvent: str) -> StudySpec | None:
    """The study narrowed to three names in the data; None if it is about others."""
    chosen = []
    for name, named in (
        (gas, [spec.antisolvent] if spec.antisolvent else []),
        (solute, [spec.solute] if spec.solute else []),
        (solvent, spec.solvent),
    ):
        among = [spec.component(substance) for substance in named]
        if not name and len(among) != 1:
            raise InputError(
                "the data do not name all three substances.",
                remedy="Give the antisolvent, the solvent and the solute.",
                typed="They go under [system].",
                place=spec.where,
            )
        own = spec.component(name) if name else among[0]
        if (match := find(own, among) if among else own) is None:
            return None
        chosen.append(match)
    return attrs.evolve(spec, antisolvent=chosen[0], solute=chosen[1], solvent=chosen[2])


def _saturated(
    spec: StudySpec, gas: Component, solvent: Component, points: LiquidSolubilityData
) -> tuple[SaturatedLiquids, list[Note]]:
    loading, notes = points.x_gas / (1 - points.x_solute), []
    if (missing := np.isnan(loading)).any():
        loading[missing] = _loading_at(spec, gas, solvent, points.T[missing], points.P[missing])
        text = (
            f"At {missing.sum()} points the liquid's fraction of {gas.name} was not measured. It "
            "is that of the model without the solute, which holds for a dilute solution."
        )
        if lost := int(np.isnan(loading).sum()):
            text += f" {lost} of them, where that model has no boiling liquid, are not used."
        notes.append(Note(text, "loading-calculated", solvent.name))
    data = SaturatedLiquids(
        T=points.T,
        P=points.P,
        solvent=points.solvent,
        row=points.row,
        x_solute_free=loading,
        x_solute=points.x_solute,
        x_solute_uncertainty=points.x_uncertainty,
    )
    return data.take(np.isfinite(loading)), notes


def _loading_at(
    spec: StudySpec, gas: Component, solvent: Component, T: Floats, P: Floats
) -> Floats:
    pair, loading = chosen_model(spec, [gas, solvent]), np.empty(len(T))
    for level in np.unique(T).tolist():
        found = SolventPath(pair.model, pair.fluid, level).at_pressure(P[T == level])
        loading[T == level] = np.where(found.stable, found.loading, np.nan)
    return loading
