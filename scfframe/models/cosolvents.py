"""Ranks cosolvents by how much they raise a solubility at one state."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, Self

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.english import listing
from scfframe.base.notes import Note, as_note
from scfframe.errors import InputError
from scfframe.models.estimated import cosolvent_named
from scfframe.models.evidence import BAND_DEVIATIONS, with_range
from scfframe.models.model import SolubilityModel

USUAL_COSOLVENTS = ("methanol", "ethanol", "2-propanol", "acetone", "ethyl acetate")
USUAL_FRACTION = 0.03
_TIE = 0.01
_DOUBTS = ("solvent-splits", "unusual-for-cosolvents", "unusual-cosolvent")
"""The codes of the notes that bear on a ranking."""


@attrs.frozen
class RankedCosolvent:
    """`enhancement` is y with it over y without. Both ranges are of 90 %. Equals share a rank."""

    rank: int
    name: str
    enhancement: float
    low: float
    high: float
    y: float
    y_low: float
    y_high: float
    measured: bool


@attrs.frozen(eq=False)
class CosolventRanking:
    """`contenders` are the best, and those that the bands cannot tell from it."""

    T: float
    P: float
    fraction: float
    rows: Sequence[RankedCosolvent]
    contenders: Sequence[str]
    notes: Sequence[Note] = ()

    @classmethod
    def of(
        cls,
        state: tuple[float, float, float],
        names: Sequence[str],
        measured: Collection[str],
        ln_y: Floats,
        effects: Floats,
        reach: Floats,
        notes: Iterable[str],
    ) -> Self:
        """The arrays have a row for the pure solvent, and then one for each of `names`."""
        gains, own = ln_y[1:] - ln_y[0], effects[1:] - effects[0]
        spread = BAND_DEVIATIONS * np.linalg.norm(own, axis=1)
        order = [i for i in np.argsort(-gains.round(6), kind="stable") if np.isfinite(gains[i])]
        if not order:
            raise InputError("The model has no solubility at this state to rank cosolvents by.")
        rows = [
            RankedCosolvent(
                1 + int(np.sum(gains > gains[i] + _TIE)),
                names[i],
                *with_range(gains[i], spread[i]),
                *with_range(ln_y[i + 1], min(reach[i + 1], 700)),
                names[i] in measured,
            )
            for i in order
        ]
        rows = [attrs.evolve(row, y_high=min(row.y_high, 1.0)) for row in rows]
        doubt = BAND_DEVIATIONS * np.linalg.norm(own - own[order[0]], axis=1)
        contenders = [names[i] for i in order if gains[order[0]] - gains[i] <= doubt[i]]
        return cls(*state, rows, contenders, [n for n in map(as_note, notes) if n.code in _DOUBTS])

    @property
    def decisive(self) -> bool:
        return len(self.contenders) == 1

    @property
    def state(self) -> str:
        return f"{self.T:.5g} K and {self.P / 1e6:.4g} MPa"

    @property
    def verdict(self) -> str:
        return self.verdict_at(self.state)

    def verdict_at(self, state: str) -> str:
        """With T and P in other words."""
        best, first = self.rows[0], [row.name for row in self.rows if row.rank == 1]
        where = f"With {100 * self.fraction:.3g} mol % at {state}"
        gain = (
            f"about {best.enhancement:.2g} times the solubility ({best.low:.2g} to {best.high:.2g})"
        )
        if self.decisive:
            return f"{where}, {best.name} helps most: {gain}."
        if len(first) == len(self.rows):
            return f"{where}, each should give {gain}. The bands are too wide to choose one."
        return (
            f"{where}, {listing(first, 8, 'or')} is likeliest to help most: {gain}. "
            f"The bands are too wide to choose among {listing(self.contenders, 8)}; one point with "
            "each would narrow them."
        )

    def to_columns(self) -> dict[str, list[Any]]:
        names = attrs.fields_dict(RankedCosolvent)
        return {name: [getattr(row, name) for row in self.rows] for name in names}

    def to_dict(self) -> dict[str, Any]:
        state = {"T": self.T, "P": self.P, "fraction": self.fraction}
        rows = [attrs.asdict(row) for row in self.rows]
        return {**state, "decisive": self.decisive, "verdict": self.verdict, "cosolvents": rows}


def one_by_one(names: Sequence[str], fraction: float) -> dict[str, Floats]:
    """The fractions of the rows that `CosolventRanking.of` takes."""
    return dict(zip(names, fraction * np.eye(len(names), len(names) + 1, 1), strict=True))


def rank_cosolvents(
    model: SolubilityModel,
    T: float,
    P: float,
    fraction: float = USUAL_FRACTION,
    names: Sequence[str] = USUAL_COSOLVENTS,
) -> CosolventRanking:
    """These and the model's own cosolvents, less any that it cannot follow to `fraction`."""
    model = model.with_cosolvents(names)
    asked = (cosolvent_named(model.cosolvents, name).name for name in names)
    own = list(dict.fromkeys([*asked, *model.cosolvent_names]))
    fractions = one_by_one(own, fraction)
    found = model.solubility(T, P, fractions, stability=False)
    return CosolventRanking.of(
        (T, P, fraction),
        own,
        set() if model.measured is None else set(model.measured.cosolvent),
        np.log(found.y),
        model.sensitivities(T, P, fractions).T,
        np.log(found.y / found.y_low),
        found.warnings,
    )
