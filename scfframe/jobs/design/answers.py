"""The answers to the design questions, in SI. A number that cannot be had is NaN."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats, Texts
from scfframe.base.notes import Note
from scfframe.base.results import Result
from scfframe.models.cosolvents import CosolventRanking
from scfframe.study.process_tables import TypedUnits
from scfframe.values.measurements import SolubilityData

Range = tuple[float, float]
Record = TypeVar("Record")


def records(kind: Callable[..., Record], /, **columns: Any) -> list[Record]:
    """One for each place in these arrays, which broadcast. Its fields are plain values."""
    cells = (column.ravel().tolist() for column in np.broadcast_arrays(*columns.values()))
    return [kind(**dict(zip(columns, row, strict=True))) for row in zip(*cells, strict=True)]


@attrs.frozen(eq=False)
class Found:
    """Arrays of one shape. The numbers are NaN wherever the `status` gives no solubility."""

    y: Floats
    y_low: Floats
    y_high: Floats
    status: Texts
    extrapolated: Flags


@attrs.frozen(kw_only=True)
class Dissolved:
    """A solubility with its 90 % band, from the model with the label `model`.

    `extrapolated` is None if the model has no measurements.
    """

    P: float
    cosolvent: str
    cosolvent_fraction: float
    y: float
    y_low: float = math.nan
    y_high: float = math.nan
    extrapolated: bool | None = None
    model: str = ""


@attrs.frozen(kw_only=True)
class State(Dissolved):
    """The solubility at one state. It is NaN unless `status` is "ok".

    `mass_ratio` is kg for each kg of solute-free fluid, and `mass_per_volume` is kg/m3, or g/L.
    `solvent_per_product` is the kg of solvent, without cosolvent, that dissolve one kg.
    """

    T: float
    status: str
    mass_fraction: float = math.nan
    mass_ratio: float = math.nan
    mass_per_volume: float = math.nan
    solvent_per_product: float = math.nan


@attrs.frozen(kw_only=True)
class Crossover(Dissolved):
    """Two isotherms meet at `P`. Above an "upper" one, and below a "lower", heating raises y."""

    T_low: float
    T_high: float
    kind: str
    P_low: float = math.nan
    P_high: float = math.nan


@attrs.frozen
class Contradiction:
    """A measured point on the wrong side of the target, given an answer."""

    T: float
    P: float
    cosolvent_fraction: float
    y: float
    y_target: float


@attrs.frozen(kw_only=True)
class Threshold(State):
    """The least pressure or cosolvent fraction at which y is at least the target.

    `status` is "reached"; "exceeded", if the search's first value is already enough;
    "phase-boundary", if y jumps past the target where the phases change; "miscible", if a liquid
    mixes with the solvent in any ratio before that; or "not-reached". In the last case the sought
    value is NaN, and `y` is the highest stable one that was met.
    The top of the band reaches the target at the sought value `low`, and its foot at `high`.
    """

    low: float = math.nan
    high: float = math.nan
    contradicted_by: Contradiction | None = None


@attrs.frozen(eq=False, kw_only=True)
class Sweep(Found):
    """y against the fraction of one cosolvent."""

    T: float
    P: float
    cosolvent: str
    cosolvent_fraction: Floats
    model: str

    @property
    def stretches(self) -> list[tuple[float, float, str]]:
        """The first and last fraction of each run of one status other than "ok"."""
        found = []
        for status, run in itertools.groupby(range(len(self.y)), self.status.__getitem__):
            fractions = self.cosolvent_fraction[list(run)].tolist()
            if status != "ok":
                found.append((fractions[0], fractions[-1], status))
        return found


@attrs.frozen(eq=False, kw_only=True)
class Map(Found):
    """The solubility in one fluid. Tables have a row for each of `T` and a column for each `P`.

    `phases` is an equation of state's status, and empty if there is none. `target` is the target
    as a mole fraction. `best` is the most soluble state that is not extrapolated, if any is not.
    """

    T: Floats
    P: Floats
    cosolvent: str
    cosolvent_fraction: float
    mass_ratio: Floats
    phases: Texts
    target: Floats
    best: State | None


@attrs.frozen(kw_only=True)
class Recovery:
    """The share of the dissolved solute that a separator drops, with both fluids saturated.

    `status` is "ok"; "none", if the separator dissolves as much as the extractor; "bound", if only
    `recovery_low` is known; or "no-footing", with no number. With the last two, `nearest` is the
    recovery at the least separator pressure that has one. `solvent_per_product` is kg through
    the extractor for each kg recovered, and with a bound it is the most.
    """

    extractor: State
    separator: State
    status: str
    reason: str = ""
    recovery: float = math.nan
    recovery_low: float = math.nan
    recovery_high: float = math.nan
    solvent_per_product: float = math.nan
    extrapolated: bool | None = None
    nearest: "Recovery | None" = None


@attrs.frozen(kw_only=True)
class Separation:
    """Where `favoured` gains most on the other solid: `selectivity` is its y over the other's."""

    favoured: str
    state: State
    selectivity: float
    selectivity_low: float
    selectivity_high: float
    extrapolated: bool | None


@attrs.frozen(kw_only=True)
class Together:
    """Both solids as measured in one cell, beside the selectivity calculated for them apart."""

    T: float
    P: float
    y: float
    y_other: float
    measured: float
    calculated: float
    calculated_low: float
    calculated_high: float


@attrs.frozen(eq=False, kw_only=True)
class Selectivity:
    """y of the solute over y of the `other` solid, in tables like those of a `Map`.

    `best` has the best conditions for each solid that is anywhere the more soluble.
    """

    other: str
    other_model: str
    T: Floats
    P: Floats
    selectivity: Floats
    selectivity_low: Floats
    selectivity_high: Floats
    extrapolated: Flags
    best: Sequence[Separation]
    together: Sequence[Together] = ()


@attrs.frozen(eq=False, kw_only=True)
class Experiments:
    """The `states` to measure next, the most telling first, with the solubility to expect.

    `narrowing` is the share of the curve's uncertainty over the range of interest that they
    should remove, and NaN if nothing has been measured yet.
    """

    states: Sequence[State]
    narrowing: float
    T_range: Range
    P_range: Range


@attrs.frozen(eq=False, kw_only=True)
class Design(Result):
    """All the answers for one solute, on the isotherms `T` and between the pressures `P_range`.

    `target` is the mole fraction in the pure solvent, and None for a target per volume.
    """

    page = "design"
    solute: str = ""
    solvent: str = ""
    model: str = ""
    eos_model: str | None = None
    T: Sequence[float] = ()
    P_range: Range = (math.nan, math.nan)
    target: float | None = None
    target_text: str = ""
    crossovers: Sequence[Crossover] = ()
    can_cross: bool = attrs.field(default=False, repr=False)
    """Whether two of the isotherms have a solubility."""
    sweeps: Sequence[Sweep] = ()
    least_pressures: Sequence[Threshold] = ()
    least_cosolvents: Sequence[Threshold] = ()
    map: Map | None = None
    recovery: Recovery | None = None
    selectivity: Selectivity | None = None
    experiments: Experiments | None = None
    cosolvent_ranking: CosolventRanking | None = None
    notes: Sequence[Note] = attrs.field(default=(), repr=False)
    units: TypedUnits = attrs.field(factory=TypedUnits, repr=False)
    measured: SolubilityData | None = attrs.field(default=None, repr=False)
    titles: dict[str, str] = attrs.field(factory=dict, repr=False)
    """Each model in words, by its label."""
    citations: Sequence[str] = attrs.field(default=(), repr=False)

    def own_notes(self) -> Sequence[Note]:
        return self.notes

    def noting(self, *notes: Note) -> "Design":
        return attrs.evolve(self, notes=[*self.notes, *notes])

    def to_columns(self) -> dict[str, Any]:
        """One row for each state that is an answer, with the `question` that it answers."""
        recovery, best = self.recovery, self.map and self.map.best
        answers: dict[str, Sequence[Dissolved]] = {
            "least pressure": self.least_pressures,
            "least cosolvent": self.least_cosolvents,
            "most soluble": [best] if best else [],
            "extractor": [recovery.extractor] if recovery else [],
            "separator": [recovery.separator] if recovery else [],
            "selectivity": [e.state for e in self.selectivity.best] if self.selectivity else [],
            "crossover": self.crossovers,
            "experiment": self.experiments.states if self.experiments else [],
        }
        rows = [
            {"question": question, **attrs.asdict(each)}
            for question, states in answers.items()
            for each in states
        ]
        for row in rows:
            if "T_low" in row:
                row |= {"T": (row["T_low"] + row["T_high"]) / 2, "status": "ok"}
        names = dict.fromkeys(["question", "T", *attrs.fields_dict(State)])
        return {name: [row.get(name, math.nan) for row in rows] for name in names}
