"""Turns a subject and a choice of models into something that can be fitted."""

from collections.abc import Sequence

from scfframe import registry
from scfframe.base.arrays import Floats
from scfframe.errors import InputError, MissingPropertyError, did_you_mean
from scfframe.fitting.correlation_candidate import CorrelationCandidate
from scfframe.fitting.eos_candidate import EosCandidate, with_placeholder
from scfframe.fitting.options import FitOptions
from scfframe.fitting.terms import VARYING, binary_parameters, binary_term
from scfframe.interfaces import Correlation
from scfframe.properties import identified, resolve
from scfframe.study.spec import StudySpec
from scfframe.study.subjects import Subject
from scfframe.study.substances import find
from scfframe.thermo.system import Combination
from scfframe.values.components import CURVES, Component, Property


def usual_parameters(subject: Subject, model: Combination) -> list[str]:
    """The rule's main parameters, and the sublimation pressure unless it was given."""
    names = [name for name, p in binary_parameters(model.mixing).items() if not p.optional]
    return names + [n for n in curves_of(model) if n not in subject.solute or not names]


def curves_of(model: Combination) -> list[str]:
    return [name for name in model.solid.requires if name in CURVES]


def eos_candidate(
    spec: StudySpec, subject: Subject, model: Combination, names: Sequence[str], options: FitOptions
) -> EosCandidate:
    """A bare name such as "k" stands for the solute's pairs, which are then fitted in stages."""
    curves = [name for name in names if name in curves_of(model)]
    solute = with_placeholder(subject.solute, curves)
    solute = model.complete(solute, [model.solid, *model.fluid_models])
    solvent, *cosolvents = (
        model.complete(component, model.fluid_models)
        for component in (subject.solvent, *subject.cosolvents)
    )
    components = [solvent, solute, *cosolvents]
    parameters = parameter_labels(spec, names, model, components, subject.data.T, options, curves)
    staged = not any(":" in name for name in names)
    binaries = spec.binaries_among(components)
    for cosolvent in cosolvents if staged else ():
        binaries += model.regressed(solvent, cosolvent)
    axes = {
        "eos": registry.label(model.eos),
        "mixing": registry.label(model.mixing),
        "solid": registry.label(model.solid),
        "estimator": " + ".join(map(registry.label, model.estimators)) or "default",
        "parameters": ", ".join("Psub" if name in curves else name for name in names) or "nothing",
    }
    parts = [model.fluid_label, axes["solid"], *map(registry.label, model.estimators)]
    return EosCandidate(
        subject=subject.name,
        label=f"{' + '.join(parts)} [{axes['parameters']}]",
        axes=axes,
        implied=("mixing",) if axes["mixing"] == model.eos.default_mixing else (),
        data=subject.data,
        model=model,
        solvent=solvent,
        solute=solute,
        cosolvents=tuple(cosolvents),
        binaries=tuple(binaries),
        parameters=parameters,
        options=options,
        staged=staged,
    )


def correlation_candidate(subject: Subject, correlation: Correlation) -> CorrelationCandidate:
    if correlation.with_cosolvent and not subject.cosolvents:
        raise InputError("It describes the effect of a cosolvent, and the data have none.")
    needed_by = f"'{correlation.name}'"
    solute = subject.solute
    for name in correlation.requires:
        try:
            solute = resolve(solute, {name: needed_by})
        except MissingPropertyError:
            if name not in correlation.defaults:
                raise
            assumed = Property(correlation.defaults[name], "assumed", "not known")
            solute = solute.with_properties(**{name: assumed})
    solvent = resolve(subject.solvent, {"molar_mass": needed_by})
    return CorrelationCandidate(
        subject=subject.name,
        label=registry.label(correlation),
        data=subject.data,
        correlation=correlation,
        solvent=identified(solvent),
        solute=solute,
    )


def parameter_labels(
    spec: StudySpec,
    names: Sequence[str],
    model: Combination,
    components: Sequence[Component],
    T: Floats,
    options: FitOptions,
    curves: Sequence[str] = (),
) -> dict[str, str]:
    """The name to report for each thing in `names`, with its label in the components' own names."""
    labels: list[tuple[str, str]] = []
    for name in names:
        if name in curves:
            labels.append((name, name))
        elif name in CURVES:
            raise InputError(f"{spec.where}: this model has no {name} to fit.")
        else:
            labels += _expand(spec, name, model, components, T, options).items()
    if len({label.replace(VARYING, "", 1) for _, label in labels}) < len(labels):
        raise InputError(f"{spec.where}: the parameters {list(names)} name one of them twice.")
    known = {*dict(labels), *binary_parameters(model.mixing), *CURVES}
    for name in options.bounds.keys() - known:
        hint = did_you_mean(name, known)
        raise InputError(f"{spec.where}, [fit] bounds: '{name}' is not fitted. {hint}")
    return dict(labels)


def _expand(
    spec: StudySpec,
    name: str,
    model: Combination,
    components: Sequence[Component],
    T: Floats,
    options: FitOptions,
) -> dict[str, str]:
    names = [component.name for component in components]
    solvent, solute, *cosolvents = names
    plain = name.removesuffix(VARYING)
    if (parameter := binary_parameters(model.mixing).get(plain)) is not None:
        pairs = [(solvent, solute), *((solute, c) for c in cosolvents if not parameter.optional)]
        pairs += [] if parameter.symmetric else [pair[::-1] for pair in pairs]
        # Data with a cosolvent seldom span enough temperatures to give its parameter a slope.
        return {
            f"{plain}:{'/'.join(pair)}": f"{name if solvent in pair else plain}:{'/'.join(pair)}"
            for pair in pairs
        }

    def own_name(text: str) -> str:
        found = find(spec.component(text), components) if text else None
        return text if found is None else found.name

    term = binary_term(name, model.mixing, names, T, options, own_name)
    pair = sorted(term.pair, key=names.index) if term.parameter.symmetric else term.pair
    return {term.name: f"{name.partition(':')[0].strip()}:{'/'.join(pair)}"}
