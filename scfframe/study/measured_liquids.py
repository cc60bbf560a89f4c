"""A solid's measured solubilities in a gas-expanded liquid, and the models fitted to them."""

from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.calculations.antisolvent.paths import SolventPath
from scfframe.errors import InputError
from scfframe.fitting.expanded_liquid import ExpandedLiquidCandidate, SaturatedLiquids
from scfframe.fitting.options import FitOptions
from scfframe.readers import Reading
from scfframe.registry import ModelSpec
from scfframe.study import subjects
from scfframe.study.consistency import check_distinct, check_names
from scfframe.study.fluid_phases import chosen_model
from scfframe.study.measured import DataSet, Labels, main_parameters
from scfframe.study.parameter_keys import KeyReader
from scfframe.study.spec import StudySpec
from scfframe.study.substances import find
from scfframe.thermo import defaults
from scfframe.thermo.system import Combination
from scfframe.values.components import Component
from scfframe.values.measurements import LiquidSolubilityData, distinct


@attrs.frozen(eq=False, kw_only=True, slots=False)
class MeasuredLiquid(DataSet):
    """One solute in one liquid that one gas expands."""

    gas: Component
    solute: Component
    solvent: Component

    def candidate(
        self, model: Combination, labels: Labels, options: FitOptions
    ) -> ExpandedLiquidCandidate:
        if "solid" not in model.chosen:
            model = model.replacing(solid=defaults.solid_in_a_liquid(self.solute))
        gas, solvent = (model.complete(c, model.fluid_models) for c in (self.gas, self.solvent))
        solute = model.complete(self.solute, [model.solid, *model.fluid_models])
        components = [gas, solute, solvent]
        reader = KeyReader(self.spec, model, components, solid=True)
        parameters = reader.read(labels, options)
        for name, key in parameters.items():
            if key.name in reader.of_solute:
                raise InputError(
                    f"'{name}' cannot be fitted to an expanded liquid: only binary parameters "
                    "and the constants of the equation of state can."
                )
        return ExpandedLiquidCandidate(
            **self.described(model, labels, options, solid=True),
            gas=gas,
            solute=solute,
            solvent=solvent,
            binaries=(*self.spec.binaries_among(components), *model.regressed(gas, solvent)),
            parameters=parameters,
        )

    def parameter_sets(self, model: Combination) -> Sequence[Labels]:
        return [main_parameters(model)]

    def usual_solids(self) -> Sequence[ModelSpec]:
        return [defaults.solid_in_a_liquid(self.solute)]

    def further_fluids(self) -> Sequence[tuple[ModelSpec, ModelSpec]]:
        """Two that predict with nothing fitted."""
        return [("peng-robinson", "lcvm"), ("soave-redlich-kwong", "psrk")]


def are_expanded(spec: StudySpec, reading: Reading) -> bool:
    """Whether a fit is about the expanded liquids in the data, and not about any other rows."""
    is_meant = spec.antisolvent is not None or not len(reading.data)
    return is_meant and bool(np.any(reading.liquids.x_gas != 0))


def measured_liquids(spec: StudySpec, reading: Reading) -> tuple[list[MeasuredLiquid], list[Note]]:
    """A set for each solute, liquid and gas that the study is about, with its pure liquid."""
    liquids, found = reading.liquids, []
    expanded = liquids.take(liquids.x_gas != 0)
    used: set[int] = set()
    notes = list(reading.warnings)
    for names in dict.fromkeys(zip(expanded.gas, expanded.solute, expanded.solvent, strict=True)):
        if (own := _study_of(spec, *names)) is None:
            continue
        measured = subjects.gas_measurements(own, reading)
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
                f"{spec.where}: the data do not name all three substances. Give the antisolvent, "
                "the solvent and the solute under [system]."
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
