"""The models and values behind a vle or gas result."""

from collections.abc import Mapping, Sequence

from scfframe.base.document import Section, Table, Worded
from scfframe.equilibria.vle import Choice
from scfframe.interfaces import Model
from scfframe.report.pages.wording import span, tabled, transposed
from scfframe.thermo.fluid import Fluid
from scfframe.values.components import PressureCurve, Property, unit_of


def model_sentence(choices: Sequence[Choice]) -> str:
    titles = dict.fromkeys(
        f"{choice.model.fluid_title}, with parameters fitted by this project"
        if choice.origin == "fitted"
        else choice.model.fluid_title
        for choice in choices
    )
    errors = [choice.error_percent for choice in choices if choice.error_percent]
    text = f"Model: {'; '.join(titles)}."
    if len(errors) < len(choices):
        return text
    return f"{text} Expect its pressures to be off by about {span(map(round, errors))} %."


def inputs_section(choices: Sequence[Choice]) -> Section:
    return fluid_inputs([choice.fluid for choice in choices])


def fluid_inputs(fluids: Sequence[Fluid]) -> Section:
    return Section("Inputs", fluid_tables(fluids))


def fluid_tables(fluids: Sequence[Fluid], printed: Sequence[str] = ()) -> list[Table]:
    """The properties and binary parameters, with their origins. `printed` is of the latter."""
    properties = dict.fromkeys(
        (own.name, Worded(name, name.replace("_", " ")), _spelled(name, p), p.origin, p.method)
        for fluid in fluids
        for own in fluid.components
        for name, p in own.properties.items()
        if name != "identity"
    )
    every = (binary for fluid in fluids for binary in fluid.binaries)
    binaries = {(Worded(b.label, b.words), str(b.value), b.origin, b.method): None for b in every}
    pure = transposed(("component", "property", "value", "origin", "source"), properties)
    pairs = transposed(("parameter", "value", "origin", "source"), binaries)
    tables = tabled("properties", "Component properties.", pure)
    return tables + tabled("binary-parameters", "Binary parameters.", pairs, printed)


def citations(choices: Sequence[Choice], *others: Model) -> list[str]:
    models = [*(model for choice in choices for model in choice.model.fluid_models), *others]
    return [model.citation for model in models]


def _spelled(name: str, known: Property) -> str:
    value = known.value
    if isinstance(value, Mapping):
        return ", ".join(f"{count:g} {group}" for group, count in value.items())
    if isinstance(value, PressureCurve | str):
        return str(value)
    return f"{value:.6g} {unit_of(name, known)}".strip()
