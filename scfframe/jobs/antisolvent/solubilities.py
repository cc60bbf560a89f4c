"""The solubilities that a gas study holds, from its data file and as typed."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import attrs
import numpy as np

from scfframe.base.notes import Note
from scfframe.datasets import subjects
from scfframe.equilibria.amounts import Scales, in_liquid
from scfframe.errors import InputError, did_you_mean
from scfframe.study.process_tables import TypedSolubility, TypedUnits, read_measured
from scfframe.study.spec import StudySpec, check_names, find, identity
from scfframe.values.components import Component
from scfframe.values.concentration import Concentration
from scfframe.values.measurements import LiquidSolubilityData, SolubilityData

_COMPRESSED = 1e6


@attrs.frozen(eq=False)
class Measured(subjects.GasMeasurements):
    """`amounts` has, for each liquid, an amount in the unit that its solubility was given in."""

    amounts: dict[str, Concentration]
    units: TypedUnits
    gas_source: str = "measured"
    """Or "predicted", if a prediction stands in for the points `in_gas`."""


def measurements(spec: StudySpec) -> Measured:
    antisolvent, solute = (spec.component(each or "") for each in (spec.antisolvent, spec.solute))
    solvents = [spec.component(each) for each in spec.solvent]
    liquids: list[LiquidSolubilityData] = []
    in_gas: list[SolubilityData] = []
    notes: list[Note] = []
    amounts: dict[str, Concentration] = {}
    if spec.data is not None:
        check_names(spec)
        found = subjects.gas_measurements(spec, reading := subjects.read(spec))
        solute, liquids, in_gas = found.solute, [found.liquids], [found.in_gas]
        notes += found.warnings
        for column in reading.columns:
            with suppress(InputError):  # Only a column of amounts has such a unit.
                if "solubility" in column.meaning and column.unit:
                    amount = Concentration.parse(f"0.001 {column.unit}", "")
                    amounts |= dict.fromkeys(found.liquids.solvent, amount)
    for point in read_measured(spec.measured, f"{spec.where}, [[measured]]"):
        solvent = _solvent_of(point, spec, solvents, antisolvent)
        if solvent is None:
            text = (
                f"The solubility in {point.solvent} is not used, as it is not among the solvents."
            )
            notes.append(Note(text, "points-unused", point.place))
        elif solvent is antisolvent:
            if point.P is None:
                raise InputError(f"A solubility in {solvent.name} needs its P.", place=point.place)
            at = np.array(point.T), np.array(point.P)
            y = float(Scales(solvent, solute).mole_fraction(point.solubility, *at, {}))
            in_gas.append(SolubilityData(**_row(point, solvent, y=y, cosolvent_fraction=0.0)))
        elif point.P is not None and point.P > _COMPRESSED:
            raise InputError(
                f"A value in {solvent.name} is for the pure liquid, so leave out its pressure.",
                remedy="Solubilities in expanded liquids go in a data file.",
                place=point.place,
            )
        else:
            x, doubts = in_liquid(point.solubility, solute, solvent, point.T)
            liquids.append(LiquidSolubilityData(**_row(point, solvent, x_solute=x, x_gas=0.0)))
            amounts[solvent.name] = point.solubility
            notes += doubts
    joined = LiquidSolubilityData.joined(liquids), SolubilityData.joined(in_gas)
    return Measured(solute, *joined, tuple(notes), amounts, TypedUnits.of(spec.measured))


def in_unit_of(
    like: Concentration, x: float, solute: Component, solvent: Component, T: float
) -> tuple[float, str]:
    """A mole fraction in a pure liquid, as a number in the unit of another amount."""
    if like.basis == "mole fraction":
        return x, "mol/mol"
    number, unit = like.text.split(" ", 1)
    own = in_liquid(like, solute, solvent, T)[0]
    times = x / (1 - x) * (1 - own) / own
    if like.basis == "mass fraction":
        times /= 1 + like.value * (times - 1)
    return times * float(number), unit


def _solvent_of(
    point: TypedSolubility, spec: StudySpec, solvents: Sequence[Component], antisolvent: Component
) -> Component | None:
    """None for a real solvent that the study leaves out."""
    if point.solvent is None:
        if len(solvents) > 1 or (point.P or 0) > _COMPRESSED:
            raise InputError(
                "Say what it was measured in.", typed='Give solvent = "...".', place=point.place
            )
        return solvents[0]
    named, among = spec.component(point.solvent), [*solvents, antisolvent]
    found = find(named, among)
    if found is None and not identity(named):
        hint = did_you_mean(point.solvent, [component.name for component in among])
        raise InputError(f"There is no solvent '{point.solvent}'.", remedy=hint, place=point.place)
    return found


def _row(point: TypedSolubility, solvent: Component, **values: float) -> dict[str, Any]:
    """The columns of one point."""
    numbers = {"T": point.T, "P": point.P or math.nan, **values}
    columns = {name: np.array([value]) for name, value in numbers.items()}
    return columns | {"solvent": np.array([solvent.name], dtype=object)}
