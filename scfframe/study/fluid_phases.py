"""The fluids of a study's vapour-liquid equilibria, and the model that is chosen for them."""

from collections.abc import Sequence

from scfframe.equilibria.vle import Choice, FluidPair, choose
from scfframe.errors import InputError, ScfframeError
from scfframe.study.spec import StudySpec, Substance, check_distinct


def pair_names(spec: StudySpec) -> list[Substance]:
    """Mole fractions are those of the first."""
    if spec.antisolvent is not None:
        return [spec.antisolvent, *spec.solvent]
    return [*spec.solvent, *(spec.cosolvent or ([spec.solute] if spec.solute else []))]


def fluid_pair(spec: StudySpec) -> FluidPair:
    names = pair_names(spec)
    if len(names) != 2:
        raise InputError(
            f"{spec.where}: vapour-liquid equilibria need two components, and it has {len(names)}. "
            'Under [system] give one solvent and one cosolvent, such as "CO2" and "ethanol".'
        )
    return FluidPair(chosen_model(spec, names))


def chosen_model(spec: StudySpec, substances: Sequence[Substance]) -> Choice:
    components = [spec.component(substance) for substance in substances]
    check_distinct(spec, components)
    try:
        return choose(spec.combination, components, spec.binaries_among(components))
    except ScfframeError as error:
        raise spec.locate(error) from error
