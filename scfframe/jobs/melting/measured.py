"""Gathers what a study's files say of one solid under one gas."""

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Texts
from scfframe.base.notes import Note
from scfframe.datasets.subjects import UNNAMED
from scfframe.errors import InputError
from scfframe.readers import DataOptions, Reading, examine, usable
from scfframe.study.spec import StudySpec, Substance, check_distinct, check_names, find
from scfframe.values.components import Component, Property
from scfframe.values.measurements import MeltingData, SolubilityData, VLEData, distinct

_ONE_BAR = 1.5e5
"""In Pa. A melting point measured below this is the pure solid's."""


@attrs.frozen(eq=False)
class MeasuredMelt:
    """`bubbles` are of the melt, and `solubilities` are in the pure gas."""

    gas: Component
    solute: Component
    melting_points: MeltingData
    bubbles: VLEData
    solubilities: SolubilityData
    notes: tuple[str, ...] = ()

    @property
    def fixes_the_melt(self) -> bool:
        return bool(len(self.melting_points) or len(self.bubbles))


def measured_melt(spec: StudySpec) -> MeasuredMelt:
    if len(spec.solvent) > 1 or spec.antisolvent is not None:
        raise InputError(
            "A melting line is of one solid under one gas.",
            typed="Under [system], give one solvent and no antisolvent.",
        )
    options, readings = spec.data_options, _readings(spec)
    melting = MeltingData.joined([reading.melting_points for reading in readings])
    tables = [table for reading in readings for table in (reading.data, reading.bubble_points)]
    if spec.fitted is not None and spec.data is None:
        tables.append(spec.fitted.measured)
    bubbles = VLEData.joined([table for table in tables if isinstance(table, VLEData)])
    solubilities = SolubilityData.joined([t for t in tables if isinstance(t, SolubilityData)])

    gases = [*solubilities.solvent, *bubbles.gas, *melting.solvent]
    gas = _the_one(spec, "solvent", next(iter(spec.solvent), options.solvent), gases)
    gas = gas or spec.component("CO2")
    solids = [*solubilities.solute, *bubbles.solvent, *melting.solute]
    named = _the_one(spec, "solute", spec.solute or options.solute, solids)
    if named is None and not (options.smiles or any(melting.smiles) or any(solubilities.smiles)):
        raise InputError(
            "The solid is not named.",
            remedy="Give its name or its SMILES.",
            typed="That is --solute, or solute under [system].",
        )
    solute = named or spec.component(UNNAMED)
    check_distinct(spec, [gas, solute])
    check_names(spec, [gas, solute])

    def are(names: Texts, wanted: Component) -> Flags:
        same = [n for n in distinct(names) if not n or find(spec.component(n), [wanted])]
        return np.isin(names, same)

    total = len(melting) + len(bubbles) + len(solubilities)
    melting = melting.take(are(melting.solvent, gas) & are(melting.solute, solute))
    is_mixed, is_pure = (bubbles.x > 0) & (bubbles.x < 1), solubilities.cosolvent_fraction == 0
    bubbles = bubbles.take(is_mixed & are(bubbles.gas, gas) & are(bubbles.solvent, solute))
    is_ours = are(solubilities.solvent, gas) & are(solubilities.solute, solute)
    solubilities = solubilities.take(is_pure & is_ours)
    notes = [note for reading in readings for note in reading.warnings]
    used = len(melting) + len(bubbles) + len(solubilities)
    which = f"{solute.name} in pure {gas.name}"
    if total and not used:
        raise InputError(f"The data have no points of {which}.")
    if used < total:
        text = f"{total - used} points are not of {which}, and are not used."
        notes.append(Note(text, "points-unused", solute.name, "routine"))
    if spec.cosolvent or options.cosolvent:
        text = f"The line is for pure {gas.name}. A cosolvent can melt the solid sooner."
        notes.append(Note(text, "cosolvent-left-out", solute.name))
    solute = _described(solute, options, melting, solubilities)
    at_one_bar = melting.P <= _ONE_BAR
    if at_one_bar.any() and abs((Tm := melting.T[at_one_bar].mean()) - solute["Tm"]) > 1:
        text = (
            f"The data melt at {Tm:.1f} K with no pressure, but the line starts from the melting "
            f"point that was given, {solute['Tm']:.1f} K."
        )
        notes.append(Note(text, "two-melting-points", solute.name))
    return MeasuredMelt(gas, solute, melting.take(~at_one_bar), bubbles, solubilities, tuple(notes))


def _readings(spec: StudySpec) -> list[Reading]:
    """How to read columns and units is said of `data` alone."""
    own = spec.data_options
    wanted = spec.component(spec.solute).name if spec.solute else own.solute

    def component(name: str) -> Component:
        return spec.component(name or spec.solute or UNNAMED)

    sources = [(spec.data, attrs.evolve(own, solute=None, smiles=None, Tm=None))]
    sources += [(source, DataOptions()) for source in spec.melting_data]
    return [
        usable(examine(source, options, component, solute=wanted, melting=True), melting=True)
        for source, options in sources
        if source is not None
    ]


def _the_one(
    spec: StudySpec, role: str, named: Substance | None, in_data: list[str]
) -> Component | None:
    """The substance that the study names, or else the only one in the data."""
    if named is not None:
        return spec.component(named)
    found: list[Component] = []
    for name in filter(None, distinct(in_data)):
        if not find(spec.component(name), found):
            found.append(spec.component(name))
    if len(found) > 1:
        listed = ", ".join(component.name for component in found[:5])
        raise InputError(
            f"The data name more than one {role}: {listed}.",
            remedy="Choose one.",
            typed=f"Give --{role}, or name it under [system].",
        )
    return found[0] if found else None


def _described(
    solute: Component, options: DataOptions, melting: MeltingData, solubilities: SolubilityData
) -> Component:
    """With the structure and the constants that the flags and the files give, and as a solid."""
    stated = {
        "Tm": np.concatenate([melting.T[melting.P <= _ONE_BAR], solubilities.Tm]),
        "fusion_enthalpy": solubilities.fusion_enthalpy,
    }
    properties = {name: known for name, known in solute.properties.items() if name != "state"}
    for name, values in stated.items():
        is_given = name in solute and solute.properties[name].origin == "given"
        if np.isfinite(values).any() and not is_given:
            properties[name] = Property(float(np.nanmedian(values)), "given", "data file")
    if options.melting_point is not None:
        properties["Tm"] = Property(options.melting_point)
    structures = (options.smiles, solute.smiles, *melting.smiles, *solubilities.smiles)
    return Component(solute.name, next(filter(None, structures), None), solute.cas, **properties)
