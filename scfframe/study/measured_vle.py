"""Joins a study to its measured bubble pressures."""

from collections.abc import Sequence

import numpy as np

from scfframe import registry
from scfframe.errors import InputError
from scfframe.fitting.options import FitOptions
from scfframe.fitting.outcome import FitResult
from scfframe.fitting.vle import BubbleCandidate, MeasuredPair, main_parameters
from scfframe.study.candidates import parameter_labels
from scfframe.study.consistency import check_distinct, check_names
from scfframe.study.fits import fit_each
from scfframe.study.fluid_phases import pair_names
from scfframe.study.spec import StudySpec
from scfframe.study.substances import find
from scfframe.thermo.system import Combination
from scfframe.values.components import Component
from scfframe.values.measurements import VLEData


def fit_vle(spec: StudySpec, data: VLEData) -> FitResult:
    pairs, warnings = measured_pairs(spec, data)
    model, options = spec.combination, spec.fit_options
    names = main_parameters(model) if options.parameters is None else options.parameters
    return fit_each(
        spec, pairs, lambda pair: bubble_candidate(spec, pair, model, names, options), warnings
    )


def measured_pairs(spec: StudySpec, data: VLEData) -> tuple[list[MeasuredPair], list[str]]:
    """The bubble points of each pair that the study is about, and what was left out."""
    pairs, warnings = [], []
    in_data = dict.fromkeys(zip(data.gas.tolist(), data.solvent.tolist(), strict=True))
    for gas, solvent in in_data:
        if (components := _measured_pair(spec, gas, solvent)) is None:
            continue
        own = data.take((data.gas == gas) & (data.solvent == solvent))
        pair = MeasuredPair(components[0], components[1], own.take(np.isfinite(own.x)))
        if left := len(own) - len(pair.data):
            warnings.append(
                f"{pair.name}: {left} points have no liquid composition, and are not used."
            )
        pairs += [pair] * bool(len(pair.data))
    if not pairs:
        held = ", ".join(" + ".join(names) for names in list(in_data)[:10])
        raise InputError(
            f"{spec.where}: the data have no bubble points for its pair. They hold {held}."
        )
    check_names(spec, [component for pair in pairs for component in (pair.gas, pair.solvent)])
    return pairs, warnings


def bubble_candidate(
    spec: StudySpec,
    pair: MeasuredPair,
    model: Combination,
    names: Sequence[str],
    options: FitOptions,
) -> BubbleCandidate:
    """A bare name such as "k" stands for that parameter of the pair."""
    fluid = model.bind([pair.gas, pair.solvent])
    parameters = parameter_labels(spec, names, model, fluid.components, pair.data.T, options)
    axes = {
        "eos": registry.label(model.eos),
        "mixing": registry.label(model.mixing),
        "parameters": ", ".join(names) or "nothing",
    }
    return BubbleCandidate(
        subject=pair.name,
        label=f"{model.fluid_label} [{axes['parameters']}]",
        axes=axes,
        implied=("mixing",) * (axes["mixing"] == model.eos.default_mixing),
        data=pair.data,
        model=model,
        gas=fluid.components[0],
        solvent=fluid.components[1],
        binaries=tuple(spec.binaries_among(fluid.components)),
        parameters=parameters,
        options=options,
    )


def _measured_pair(spec: StudySpec, gas: str, solvent: str) -> list[Component] | None:
    """The components behind two names in the data; None if the study is about others."""
    named = [spec.component(substance) for substance in spec.named]
    own = [spec.component(substance) for substance in pair_names(spec)]
    if not (gas and solvent) and len(own) != 2:
        raise InputError(
            f"{spec.where}: the data do not name both components. Give them under [system], "
            'with the gas as the solvent: solvent = "CO2" and cosolvent = "ethanol".'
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
