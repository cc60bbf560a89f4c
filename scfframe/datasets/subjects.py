"""Divides a study's solubility data by solute, and joins them to its components."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import attrs
import numpy as np

from scfframe.base.arrays import Integers, Texts
from scfframe.base.notes import Note, as_note
from scfframe.errors import InputError, did_you_mean
from scfframe.models.guard import USUAL_DROP
from scfframe.properties import resolve
from scfframe.readers import Reading, above_melting_point, examine, usable
from scfframe.readers.account import row_list
from scfframe.study.spec import StudySpec, check_names, find
from scfframe.values.components import Component, Property
from scfframe.values.measurements import LiquidSolubilityData, SolubilityData, distinct

UNNAMED = "the solute"
_USUAL_SOLVENT = "CO2"
_NO_SOLID = "never-solid"
_SEVERAL_VALUES = Note(
    "The data give several values, and their median is used.", "constant-changes"
)

Solids = TypeVar("Solids", SolubilityData, LiquidSolubilityData)


@attrs.frozen(eq=False)
class Subject:
    """One solute in one solvent. `data` calls the cosolvents by their components' names."""

    name: str
    solute: Component
    solvent: Component
    cosolvents: tuple[Component, ...]
    data: SolubilityData


def read(spec: StudySpec) -> Reading:
    if spec.data is None:
        typed = 'Add [data] with file = "your-data.csv".'
        raise InputError(f"{spec.where} has no data.", typed=typed)

    def component(name: str) -> Component:
        return spec.component(name or spec.solute or UNNAMED)

    options = spec.data_options
    if spec.solute is not None and options.solute is None and (options.smiles or options.Tm):
        # They describe the study's solute, whichever others the file has.
        options = attrs.evolve(options, solute=spec.component(spec.solute).name)
    if options.cosolvent is None and len(spec.cosolvent) == 1:
        options = attrs.evolve(options, cosolvent=spec.component(spec.cosolvent[0]).name)
    if spec.solute is not None and spec.component(spec.solute).may_melt:
        options = attrs.evolve(options, liquid=True)
    liquid = None
    if spec.antisolvent is not None and spec.solute is not None:
        liquid = spec.component(spec.solvent[0]).name if len(spec.solvent) == 1 else ""
    expected = None if spec.solute is None else spec.component(spec.solute).name
    return usable(examine(spec.data, options, component, liquid, solute=expected))


def subjects(spec: StudySpec, reading: Reading) -> tuple[list[Subject], list[str]]:
    """The subjects, and what a user should know about how they were formed."""
    data = reading.data
    if not len(data):
        raise InputError(
            f"{reading.name} holds solubilities in liquids, not in a supercritical fluid.",
            remedy="They calibrate a gas-antisolvent study.",
            typed="See `scfframe gas`.",
        )
    if not isinstance(data, SolubilityData):
        raise InputError(f"{reading.name} holds vapour-liquid equilibria, not solubilities.")
    if len(spec.solvent) > 1 or spec.antisolvent is not None:
        raise InputError("solubility data need one solvent and no antisolvent.", place=spec.where)
    warnings: list[str] = list(reading.warnings)
    if len(reading.liquids):
        unused = f"The solubilities in liquids, in {row_list(reading.liquids.row)}, are not used."
        warnings.append(Note(unused, "points-unused"))
    solvents = _components_of(spec, reading.name, "solvent", data.solvent, spec.solvent)
    cosolvents = _components_of(spec, reading.name, "cosolvent", data.cosolvent, spec.cosolvent)
    if "" in data.solvent and not spec.solvent:
        solvents[""] = spec.component(_USUAL_SOLVENT)
        assumed = f"{reading.name} names no solvent, so it is taken to be CO2."
        warnings.append(Note(assumed, "solvent-assumed", severity="routine"))
    names = np.where(data.cosolvent_fraction > 0, _renamed(data.cosolvent, cosolvents), "")
    data, solvent_names = attrs.evolve(data, cosolvent=names), _renamed(data.solvent, solvents)
    kept = (solvent_names != "") & ((names != "") | (data.cosolvent_fraction == 0))
    # Of several spellings of one substance, the first stands for all.
    solvents = {each.name: each for each in reversed(solvents.values())}
    cosolvents = {each.name: each for each in reversed(cosolvents.values())}
    found = []
    for rows in _chosen_solutes(spec, reading.name, data):
        if left := int((~kept[rows]).sum()):
            unused = f"{left} points with other solvents or cosolvents are not used."
            warnings.append(Note(unused, "points-unused"))
        own = rows[kept[rows]]
        for solvent in (in_solvents := distinct(solvent_names[own])):
            part = data.take(own[solvent_names[own] == solvent])
            solute, notes = _with_state(spec, _solute(spec, part), part)
            if solute.is_liquid or any(note.code == _NO_SOLID for note in notes):
                guess = ("above-melting-point", part.solute[0])  # The reader knew no state.
                warnings = [w for w in map(as_note, warnings) if (w.code, w.subject) != guess]
            warnings += notes
            name = f"{solute.name} in {solvent}" if len(in_solvents) > 1 else solute.name
            present = tuple(cosolvents[each] for each in distinct(part.cosolvent) if each)
            found.append(Subject(name, solute, solvents[solvent], present, part))
    if not found:
        cause = f"{reading.name} has no points in the solvent and cosolvents of the study."
        raise InputError(cause)
    if spec.cosolvent and not any(subject.cosolvents for subject in found):
        text = "The study names a cosolvent, but no point has any, so all count as cosolvent-free."
        typed = "If they had some, set cosolvent and cosolvent_fraction under [data]."
        warnings.append(Note(text, "cosolvent-unstated", typed=typed))
    everything = {c.name: c for s in found for c in (s.solute, s.solvent, *s.cosolvents)}
    check_names(spec, list(everything.values()))
    return found, list(dict.fromkeys(warnings))


def _with_state(
    spec: StudySpec, solute: Component, data: SolubilityData
) -> tuple[Component, list[Note]]:
    """The solute is a liquid if the user says so, or if it melts below all of its data."""
    Tm = solute.properties.get("Tm")
    if spec.data_options.liquid:
        notes = []
        if Tm and Tm.origin != "estimated" and data.T.min() < Tm.value - USUAL_DROP:
            text = (
                f"{solute.name} is taken as a liquid, but melts at {Tm.value:.5g} K, far above "
                "some of the points. Check that it was molten in the cell."
            )
            notes.append(Note(text, "supercooled", solute.name))
        return solute.with_properties(state="liquid"), notes
    if solute.may_melt or Tm is None or Tm.origin == "estimated":
        return solute, []
    if Tm.value > data.T.min():
        return solute, above_melting_point(data, {data.solute[0]: Tm.value})
    why = f"it melts at {Tm.value:.5g} K ({Tm.method}), below every point"
    if "state" in solute:
        text = f"{solute.name} is given as a solid, but {why}. Check its melting point."
        return solute, [Note(text, _NO_SOLID, solute.name)]
    text = f"{solute.name} is taken as a liquid: {why}. If it is a solid, give its melting point."
    # A typed melting point that is this low may be one in Celsius that lacks its unit.
    is_doubtful = Tm.origin == "given" and Tm.value < 273.15
    note = Note(text, "taken-as-liquid", solute.name, "caution" if is_doubtful else "routine")
    return solute.with_properties(state=Property("liquid", Tm.origin, why)), [note]


@attrs.frozen(eq=False)
class GasMeasurements:
    """What a gas study's data say of its solute. Substances have their components' names."""

    solute: Component
    liquids: LiquidSolubilityData
    in_gas: SolubilityData
    """In the pure antisolvent."""
    warnings: tuple[Note, ...]


def gas_measurements(spec: StudySpec, reading: Reading) -> GasMeasurements:
    """The points of the study's solute in its liquids and in its antisolvent."""
    gas = spec.component(spec.antisolvent or _USUAL_SOLVENT)
    solvents = [spec.component(substance) for substance in spec.solvent]
    liquids, fluid = reading.liquids, reading.data
    if not isinstance(fluid, SolubilityData):
        fluid = SolubilityData.joined([])

    def as_gas(column: Texts) -> Texts:
        return _renamed(column, _matches(spec, column, [gas]) | {"": gas})

    liquids, fluid = _of_the_solute(spec, liquids), _of_the_solute(spec, fluid)
    liquids = attrs.evolve(
        liquids,
        solvent=_renamed(liquids.solvent, _matches(spec, liquids.solvent, solvents)),
        gas=np.where(liquids.x_gas == 0, "", as_gas(liquids.gas)),
    )
    liquids = liquids.take((liquids.solvent != "") & ((liquids.x_gas == 0) | (liquids.gas != "")))
    fluid = attrs.evolve(fluid, solvent=as_gas(fluid.solvent))
    fluid = fluid.take((fluid.solvent != "") & (fluid.cosolvent_fraction == 0))
    warnings = list(reading.warnings)
    every = np.concatenate([reading.data.row, reading.liquids.row])
    if len(unused := np.setdiff1d(every, np.concatenate([liquids.row, fluid.row]))):
        text = (
            f"Not used from {reading.name}: {row_list(unused)}. Only the solubility of the "
            "study's solute in its solvents or its antisolvent is read."
        )
        warnings.append(Note(text, "points-unused"))
    return GasMeasurements(_solute(spec, liquids, fluid), liquids, fluid, tuple(warnings))


def _of_the_solute(spec: StudySpec, data: Solids) -> Solids:
    wanted = spec.component(spec.solute or UNNAMED)
    structures = dict(zip(data.solute.tolist(), data.smiles.tolist(), strict=True))
    own = {
        name
        for name, smiles in structures.items()
        if not name or find(wanted, [Component(name, smiles or None)])
    }
    return data.take(np.array([name in own for name in data.solute], dtype=bool))


def _components_of(
    spec: StudySpec, file: str, role: str, column: Texts, named: Sequence[str | Component]
) -> dict[str, Component]:
    """The component behind each name in a column, less any that the study leaves out."""
    chosen, in_file = list(map(spec.component, named)), list(filter(None, distinct(column)))
    if not chosen:
        return {name: spec.component(name) for name in in_file}
    found = _matches(spec, column, chosen)
    if in_file and not found:
        hint = did_you_mean(chosen[0].name, in_file)
        raise InputError(f"{file} has no points with the {role} '{chosen[0].name}'. {hint}")
    return found | {"": chosen[0]} if len(chosen) == 1 else found


def _matches(spec: StudySpec, column: Texts, among: Sequence[Component]) -> dict[str, Component]:
    names = filter(None, distinct(column))
    return {name: own for name in names if (own := find(spec.component(name), among))}


def _renamed(column: Texts, components: Mapping[str, Component]) -> Texts:
    """The components' own names, and "" where there is none."""
    return np.array([components[n].name if n in components else "" for n in column], dtype=object)


def _chosen_solutes(spec: StudySpec, file: str, data: SolubilityData) -> list[Integers]:
    """The rows of each solute that the study is about."""
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(data.solute.tolist()):
        rows.setdefault(name, []).append(row)
    if spec.solute is None or list(rows) == [""]:
        return [np.array(each) for each in rows.values()]
    wanted = spec.component(spec.solute)
    in_file = [Component(name, data.smiles[own[0]] or None) for name, own in rows.items() if name]
    match = find(wanted, in_file)
    if match is None:
        hint = did_you_mean(wanted.name, [component.name for component in in_file])
        raise InputError(f"{file} has no points for the solute '{wanted.name}'. {hint}")
    return [np.array(rows[match.name])]


def _solute(spec: StudySpec, *parts: SolubilityData | LiquidSolubilityData) -> Component:
    """The study's description of the solute, filled in from the data's own columns."""
    names = (name for part in parts for name in part.solute[:1])
    described = spec.component(spec.solute or next(filter(None, names), UNNAMED))
    from_file = {}
    for name in ("Tm", "fusion_enthalpy"):
        column = np.concatenate([getattr(part, name) for part in parts])
        stated = np.unique(column[np.isfinite(column)])
        if len(stated):
            notes = (_SEVERAL_VALUES,) if len(stated) > 1 else ()
            from_file[name] = Property(float(np.median(stated)), "given", "data file", notes=notes)
    structures = (smiles for part in parts for smiles in part.smiles)
    smiles = spec.data_options.smiles or described.smiles or next(filter(None, structures), None)
    properties = {**from_file, **described.properties}
    if (Tm := spec.data_options.melting_point) is not None:
        properties["Tm"] = Property(Tm)
    solute = Component(described.name, smiles, described.cas, **properties)
    try:
        return resolve(solute, {}, optional=["Tm"])
    except InputError:  # A bad SMILES stops only the models that need one, and they report it.
        return solute
